package streaming

import (
	"math"
	"testing"

	"citylod/internal/vec"
	"citylod/shading"
	"citylod/streaming/internal/screenspace"
)

// placed is a piece as one frame draws it.
type placed struct {
	piece *Piece
	blend float64
	cover float32
}

func (p placed) vertex(v int) vec.V {
	own := vec.OfGrid(p.piece.Mesh.Positions[v])
	if p.piece.Morph != nil {
		own = own.Add(vec.OfGrid(p.piece.Morph[v]).Sub(own).Scale(p.blend))
	}
	return own.Scale(p.piece.Grid).Add(vec.Of(p.piece.Origin))
}

// project returns a point's place in the picture, from its centre, and whether it is in it.
func project(c Camera, p vec.V) (x, y float64, inside bool) {
	forward := c.pose().Heading
	right := forward.Cross(vec.V{Z: 1}).Unit()
	d := p.Sub(vec.Of(c.Eye))
	scale := float64(c.Height) / 2 / math.Tan(math.Pi/6) / d.Dot(forward)
	x = d.Dot(right) * scale
	y = d.Dot(right.Cross(forward)) * scale
	return x, y, scale > 0 && math.Abs(x) <= float64(c.Width)/2 && math.Abs(y) <= float64(c.Height)/2
}

func TestNoVertexJumpsAtAnySpeed(t *testing.T) {
	t.Run("slow", func(t *testing.T) { approach(t, 1500, 3) })
	t.Run("fast", func(t *testing.T) { approach(t, 150, 0) })
}

// approach flies in and out, and wants at least so many geomorphs each way.
func approach(t *testing.T, frames, morphs int) {
	city := village()
	centre, radius := city.extent()
	s := simulate(t, city, Options{Transitions: true, Content: Content{NoTextures: true}}, 1) // textures only fade
	s.builder = newBuilder(s.e.options)
	at := func(i int) Camera { // in, and out again
		distance := 6 * radius * math.Pow(0.1, 1-math.Abs(1-2*float64(i)/float64(frames)))
		return camera(centre.Add(vec.V{Y: -0.8, Z: 0.6}.Scale(distance)), centre)
	}
	s.settle(at(0))
	former := map[tileKey]placed{}
	var refined, coarsened, faded int
	var farthest float64
	for i := range frames {
		view := at(i)
		current := map[tileKey]placed{}
		for _, p := range s.update(view).Pieces {
			key := keyOf(p.tile, p.Depth)
			now := placed{p, float64(p.Blend), p.Cover[1]}
			if p.Cover[0] > 0 {
				continue // on its way out, and frozen
			}
			current[key] = now
			was, ok := former[key]
			jumped := p.Cover[1]-was.cover > 1.01*float32(frameTime)/float32(fadeTime)
			if ok && was.piece == p && morphs > 0 && p.Visible && jumped {
				s.fatalf("a fade is cut short at %v", was.cover)
			}
			switch {
			case !p.Visible || was == now || i == 0:
			case was.piece != p && p.Cover[1] == 1 && (!ok || morphs > 0):
				s.fatalf("a piece appears without fading in, so its colours pop")
			case !ok || was.piece != p && p.Cover[1] < 1 && !p.fade.withGeomorph:
				faded++
			case was.piece == p:
				for v := range p.Mesh.Positions {
					if x, y, inside := project(view, now.vertex(v)); inside {
						x0, y0, _ := project(view, was.vertex(v))
						farthest = max(farthest, math.Hypot(x-x0, y-y0))
					}
				}
			case p.Level > was.piece.Level:
				refined++
				checkJoin(s, now, was)
			default:
				coarsened++
				checkJoin(s, was, now)
			}
		}
		former = current
	}
	t.Logf("%d refinements, %d coarsenings, %d fades; vertices moved up to %.2f pixels",
		refined, coarsened, faded, farthest)
	if farthest > at(0).PixelError/2 || faded == 0 || min(refined, coarsened) < morphs || morphs > 0 && farthest == 0 {
		t.Error("want some of each, and moves of at most half the pixel error")
	}
}

// checkJoin checks that a fine piece, as drawn, has the coarse one's vertices.
func checkJoin(s *simulator, fine, coarse placed) {
	if fine.blend != 1 || coarse.blend != 0 || fine.piece.Level != coarse.piece.Level+1 {
		s.fatalf("level %d at blend %v meets level %d at blend %v",
			fine.piece.Level, fine.blend, coarse.piece.Level, coarse.blend)
	}
	places := map[shading.Point]bool{}
	for _, q := range fine.piece.Morph {
		places[q] = true
	}
	for _, q := range coarse.piece.Mesh.Positions {
		if !places[q] {
			s.fatalf("no vertex morphs to %v", q)
		}
	}
}

func TestBoxesWithAPointInThePictureAreVisible(t *testing.T) {
	city := town()
	hidden := 0
	for i := range 100 {
		c := city.street(7*i, float64(i))
		views := []screenspace.View{screenspace.NewView(screenspace.Camera(c), &city.archive.Info)}
		for _, leaf := range city.leaves {
			if screenspace.Measure(leaf, views).Visible() {
				continue
			}
			hidden++
			for n := range 64 {
				low := vec.OfGrid(leaf.Min)
				size := vec.OfGrid(leaf.Max).Sub(vec.OfGrid(leaf.Min)).Scale(1.0 / 3)
				p := low.Add(vec.V{X: size.X * float64(n&3), Y: size.Y * float64(n>>2&3), Z: size.Z * float64(n>>4)})
				if _, _, inside := project(c, p.Scale(city.archive.Grid).Add(vec.Of(city.archive.Origin))); inside {
					t.Fatalf("camera %+v sees %v, in a tile held to be invisible", c, p)
				}
			}
		}
	}
	if hidden < 50*len(city.leaves) {
		t.Errorf("only %d of %d tiles are out of view", hidden, 100*len(city.leaves))
	}
}
