package appearance

import (
	"math/rand/v2"
	"slices"
	"testing"

	"citylod/internal/vec"
	"citylod/shading"
	shape "citylod/tiles/internal/testshape"
)

func fit(fine, coarse *shading.Mesh, errorUnits float64, freedom Freedom) ([]shading.Material, shading.Material) {
	colours, walls := fitBoth(fine, coarse, errorUnits, freedom)
	return colours.Stored, walls
}

func fitBoth(fine, coarse *shading.Mesh, errorUnits float64, freedom Freedom) (Colours, shading.Material) {
	n := len(coarse.Triangles)
	f := &Fitter{Mesh: coarse, Freedom: slices.Repeat([]Freedom{freedom}, n), Terrain: make([]bool, n), Finer: fine}
	f.RateLevels = true
	f.cameras = fitViews.cameras(fine, n)
	colours, walls := f.Fit([]Level{{coarse.Positions, coarse.Triangles, errorUnits}})
	return colours[0], walls
}

func TestAMeanNotWorthStoringIsPassedOn(t *testing.T) {
	own, greener := shading.RGB(150, 150, 150), shading.RGB(150, 151, 150)
	got, _ := fitBoth(shape.Mesh(ground(0, 1000, greener)), shape.Mesh(ground(0, 1000, own)), 900, MeanColour)
	if got.Stored[0] != own || got.Target[0] != greener {
		t.Errorf("got %x", got)
	}
}

func TestTheKernelsOfThisProcessorAgreeWithThePortableOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	random := func() wideLook {
		var l lanes
		for i := range l {
			l[i] = r.Float32() - 0.5
		}
		return l.wideLook()
	}
	var gaps gapLooks
	for view := range gaps {
		gaps[view] = random()
	}
	residuals := make([]wideLook, 40)
	for i := range residuals {
		residuals[i] = random()
	}
	portable := slices.Clone(residuals)
	terms := make([]term, 0, 50+prefetchTerms)
	for range 50 {
		terms = append(terms, term{cell: r.Uint32N(uint32(len(residuals)) << viewBits), share: r.Float32()})
		var got, want termSums
		sumTerms(&got, terms, residuals, &gaps)
		sumTermsPortably(&want, terms, portable, &gaps)
		change, moreGaps := random(), r.Float32()
		applyChange(&change, moreGaps, terms, residuals, &gaps)
		applyChangePortably(&change, moreGaps, terms, portable, &gaps)
		if got != want || !slices.Equal(residuals, portable) {
			t.Fatalf("they differ with %d terms", len(terms))
		}
	}
}

// near allows for the rounding of a stored colour, and a little more.
func near(m shading.Material, want [3]int) bool {
	r, g, b := m.RGB()
	for k, x := range [3]uint8{r, g, b} {
		if max(int(x)-want[k], want[k]-int(x)) > 20 {
			return false
		}
	}
	return true
}

func TestASheetTakesTheMeanOfItsStripesInLinearLight(t *testing.T) {
	red := shading.RGB(200, 0, 0)
	var stripes []shape.Quad
	for i := range int32(20) {
		stripes = append(stripes, ground(50*i, 50*i+50, [2]shading.Material{red, shading.RGB(0, 0, 200)}[i%2])...)
	}
	coarse := shape.Mesh(ground(0, 1000, red))
	got, _ := fit(shape.Mesh(stripes), coarse, 100, Colour)
	if !near(got[0], [3]int{141, 0, 141}) || !near(got[1], [3]int{141, 0, 141}) {
		t.Errorf("got %x", got)
	}
	if got, _ := fit(shape.Mesh(stripes), coarse, 100, Fixed); got[0] != red {
		t.Errorf("a fixed triangle became %x", got[0])
	}
}

// houses returns a grid of boxes with grey roofs and yellow walls, which cover about half of a square of 1,000.
func houses() (quads []shape.Quad) {
	for i := range int32(100) {
		lo := shading.Point{i%10*100 + 15, i/10*100 + 15, 0}
		hi := shading.Point{lo[0] + 70, lo[1] + 70, 20}
		box := shape.Box(lo, hi, shading.Face{Material: shading.RGB(230, 220, 120)})
		box[shape.Top].Face.Material = shading.RGB(150, 150, 150)
		quads = append(quads, box...)
	}
	return quads
}

func TestAMeshThatIsItsTargetKeepsItsColours(t *testing.T) {
	m := shape.Mesh(houses())
	got, _ := fit(m, m, 30, ColourAndGaps)
	for i, face := range m.Faces {
		if got[i] != face.Material {
			t.Fatalf("triangle %d changed from %x to %x", i, face.Material, got[i])
		}
	}
}

func TestOneRoofOverManyHousesGetsTheirGapsAndKeepsItsColour(t *testing.T) {
	roof := shape.Mesh(shape.Rectangle(0, 0, 1000, 1000, 20, shading.Face{Material: shading.RGB(150, 150, 150)}))
	got, walls := fit(shape.Mesh(houses()), roof, 100, ColourAndGaps)
	if !near(walls, [3]int{230, 220, 120}) {
		t.Errorf("the walls are %x", walls)
	}
	for _, m := range got {
		// The houses leave half of the ground open, of which less is seen from the side.
		if m.Gaps() < 0.25 || m.Gaps() > 0.5 || !near(m, [3]int{150, 150, 150}) {
			t.Errorf("the roof is %x, with gaps of %g", m, m.Gaps())
		}
	}
}

func TestGroundThatHasLostItsHousesTakesTheMeanOfWhatItCovers(t *testing.T) {
	green := shading.RGB(100, 180, 60)
	town := shape.Mesh(append(houses(), ground(0, 1000, green)...))
	got, _ := fit(town, shape.Mesh(ground(0, 1000, green)), 100, MeanColour)
	for _, m := range got {
		// Each primary lies between the least and the most of the ground's, the roofs' and the walls'.
		r, g, b := m.RGB()
		if r < 120 || r > 210 || g < 150 || g > 210 || b < 80 || b > 150 || m.Gaps() > 0 {
			t.Errorf("the ground is %x", m)
		}
	}
}

func TestGapsShowTheTerrainFromAbove(t *testing.T) {
	green := shading.RGB(100, 180, 60)
	m := shape.Mesh(ground(0, 1000, green))
	above := vec.V{Z: 1}
	got := lookOfGaps(above, linearColour{}, lookOfGround(m, []bool{true, true}))
	got.colour.luma += backgroundLight
	if got.colour.material() != green {
		t.Errorf("over terrain they are %x", got.colour.material())
	}
	if got := lookOfGaps(above, linearColour{}, lookOfGround(m, []bool{false, false})); got != (look{}) {
		t.Errorf("without terrain they are %v, and not the background", got)
	}
}

// slabs are squares of 30 on a grid of 100, moved east by some distance.
func slabs(east int32, colour shading.Material) *shading.Mesh {
	var quads []shape.Quad
	for i := range int32(100) {
		x, y := i%10*100+east, i/10*100
		quads = append(quads, shape.Rectangle(x, y, x+30, y+30, 0, shading.Face{Material: colour})...)
	}
	return shape.Mesh(quads)
}

func TestALevelThatStandsBesideItsTargetCanKeepItsMean(t *testing.T) {
	white := shading.RGB(220, 220, 220)
	fine, coarse := slabs(0, white), slabs(15, white)
	n := len(coarse.Triangles)
	meanLight := func(keepMean bool) (light float32) {
		f := &Fitter{Mesh: coarse, Finer: fine, Terrain: make([]bool, n), KeepMean: keepMean}
		f.Freedom = slices.Repeat([]Freedom{ColourAndGaps}, n)
		f.PlaceCameras(n)
		colours, _ := f.Fit([]Level{{coarse.Positions, coarse.Triangles, 10}})
		for _, m := range colours[0].Stored {
			light += linearColourOf(m).luma * float32(1-m.Gaps()) / float32(n)
		}
		return light / linearColourOf(white).luma
	}
	if plain, kept := meanLight(false), meanLight(true); plain > 0.8 || kept < 0.85 || kept > 1.1 {
		t.Errorf("it has %.2f of the target's light, and %.2f with KeepMean", plain, kept)
	}
}

func TestTheVisibleErrorGrowsAsALevelMovesOffItsTarget(t *testing.T) {
	white := shading.RGB(220, 220, 220)
	var errors []float64
	for _, east := range []int32{0, 4, 15} {
		colours, _ := fitBoth(slabs(0, white), slabs(east, white), 10, Colour)
		errors = append(errors, colours.VisibleError)
	}
	if errors[0] > 1 || errors[1] <= 2*errors[0] || errors[2] <= 1.5*errors[1] {
		t.Errorf("the errors are %.2f", errors)
	}
}
