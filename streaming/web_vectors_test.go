package streaming

import (
	"encoding/json"
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"citylod/internal/archive"
	"citylod/shading"
	"citylod/streaming/internal/screenspace"
)

var updateVectors = flag.Bool("update", false, "rewrite the test vectors of the browser client")

const selectionVectorsPath = "../web/testdata/selection.json"

// selectionVectors holds the browser's selection to this one. The budget is ample, since the two clients' meshes
// differ in size.
type selectionVectors struct {
	Origin [3]float64   `json:"origin"`
	Grid   float64      `json:"grid"`
	Root   vectorTile   `json:"root"`
	Steps  []vectorStep `json:"steps"`
}

type vectorTile struct {
	Min      shading.Point `json:"min"`
	Max      shading.Point `json:"max"`
	ErrorsM  []float32     `json:"errorsM"`
	Children []vectorTile  `json:"children,omitempty"`
	// HasPage stands for children in an index page that is not resident.
	HasPage bool `json:"hasPage,omitempty"`
}

type vectorCamera struct {
	Eye        [3]float64 `json:"eye"`
	Target     [3]float64 `json:"target"`
	Up         [3]float64 `json:"up"`
	FovYDeg    float64    `json:"fovYDeg"`
	Width      int        `json:"width"`
	Height     int        `json:"height"`
	PixelError float64    `json:"pixelError"`
}

// vectorStep is one of a sequence of selections. Unless it is at rest, it depends on the one before.
type vectorStep struct {
	Camera  vectorCamera `json:"camera"`
	Resting bool         `json:"resting"`
	// Order has the depth-first numbers of the selected tiles, as they were added.
	Order []int `json:"order"`
	// States has a letter for each: o if it is open, p if it awaits its page, - if it is out of view, or its level.
	States string `json:"states"`
}

func randomTile(random *rand.Rand, x, y, side int32, errorM float32, depth int) vectorTile {
	t := vectorTile{Min: shading.Point{x, y, 0}, Max: shading.Point{x + side, y + side, 500 + random.Int32N(9000)}}
	for range 1 + random.IntN(4) {
		t.ErrorsM = append(t.ErrorsM, errorM)
		errorM = float32(math.Ceil(float64(errorM)*float64(40+random.IntN(24)))) / 64
	}
	ends := depth == 4 || (depth >= 2 && random.IntN(3) == 0)
	t.HasPage = ends && random.IntN(4) == 0
	if ends && !t.HasPage {
		t.ErrorsM[len(t.ErrorsM)-1] = 0
	}
	for i := int32(0); i < 4 && !ends; i++ {
		child := randomTile(random, x+i%2*side/2, y+i/2*side/2, side/2, errorM, depth+1)
		t.Max[2] = max(t.Max[2], child.Max[2])
		t.Children = append(t.Children, child)
	}
	return t
}

func newSelectionVectors() selectionVectors {
	random := rand.New(rand.NewPCG(1, 0))
	v := selectionVectors{Origin: [3]float64{136000, 455000, -5}, Grid: 0.01}
	v.Root = randomTile(random, -200_000, -200_000, 400_000, 24, 0)
	point := func(height int) [3]float64 {
		x, y, z := random.IntN(6000)-3000, random.IntN(6000)-3000, random.IntN(height)
		return [3]float64{v.Origin[0] + float64(x), v.Origin[1] + float64(y), float64(z)}
	}
	for i := range 16 {
		c := vectorCamera{Eye: point(30 << (i % 8)), Target: point(10), Up: [3]float64{0, 0, 1}}
		c.FovYDeg = float64(20 + random.IntN(80))
		c.Width, c.Height = 300+random.IntN(1700), 300+random.IntN(900)
		c.PixelError = []float64{2, 1, 4, 0, 2, 16, 0.5}[i%7]
		switch i % 5 {
		case 1:
			c.Target = [3]float64{c.Eye[0], c.Eye[1], -100} // along the up vector
		case 2:
			c.Up = [3]float64{1, 0, 2}
		}
		// The camera backs away, so that hysteresis keeps detail, and then rests.
		for step := range 4 {
			v.Steps = append(v.Steps, vectorStep{Camera: c, Resting: step == 3})
			c.Eye[2] += 200
		}
	}
	return v
}

// toTile converts a tile, and gives it and those below it their depth-first numbers.
func (v vectorTile) toTile(numbers map[*archive.Tile]int) *archive.Tile {
	t := &archive.Tile{Min: v.Min, Max: v.Max}
	numbers[t] = len(numbers)
	for _, errorM := range v.ErrorsM {
		t.Levels = append(t.Levels, archive.Level{ErrorM: errorM})
	}
	for _, child := range v.Children {
		t.Children = append(t.Children, child.toTile(numbers))
	}
	if v.HasPage {
		t.Page.Size = 1
	}
	return t
}

func (c *choice) letter() byte {
	switch {
	case c.open:
		return 'o'
	case c.awaitsPage:
		return 'p'
	case !c.scale.Visible():
		return '-'
	}
	return '0' + byte(c.level)
}

// selected returns the vectors' steps with the results of this client.
func (v selectionVectors) selected() []vectorStep {
	sizes := newSizes(Options{Budget: 1 << 30})
	numbers := map[*archive.Tile]int{}
	root, indexBytes := newNodes(v.Root.toTile(numbers), 0, &sizes)
	s := selector{sizes: &sizes, purpose: current}
	var steps []vectorStep
	for i, step := range v.Steps {
		view := screenspace.NewView(screenspace.Camera(step.Camera), &archive.Info{Origin: v.Origin, Grid: v.Grid})
		s.views = []screenspace.View{view}
		s.selectCut(root, indexBytes, uint64(i+2), step.Resting)
		result := vectorStep{Camera: step.Camera, Resting: step.Resting}
		for _, n := range s.nodes {
			result.Order = append(result.Order, numbers[n.tile])
			result.States += string(n.choices[current].letter())
		}
		steps = append(steps, result)
	}
	return steps
}

func TestWebVectors(t *testing.T) {
	if *updateVectors {
		v := newSelectionVectors()
		v.Steps = v.selected()
		must(0, os.WriteFile(selectionVectorsPath, append(must(json.Marshal(v)), '\n'), 0o666))
	}
	var v selectionVectors
	must(0, json.Unmarshal(must(os.ReadFile(selectionVectorsPath)), &v))
	if len(v.Steps) == 0 {
		t.Fatal("there are no vectors")
	}
	for i, got := range v.selected() {
		if want := v.Steps[i]; got.States != want.States || !slices.Equal(got.Order, want.Order) {
			t.Errorf("step %d selects %v, not %v; change web/src/streaming too, and use -update", i, got, want)
		}
	}
}
