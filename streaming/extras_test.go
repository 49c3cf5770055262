package streaming

import (
	"bytes"
	"image"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"citylod/streaming/internal/contentset"
	"citylod/tiles"
)

// extrasCarried lists what the visible pieces of a frame carry.
func extrasCarried(f *Frame) (carried [][2]int64) {
	for _, p := range f.Pieces {
		if p.Visible {
			carried = append(carried, [2]int64{int64(len(p.extras)), p.bytes})
		}
	}
	return carried
}

func TestTexturedFlightsThroughFaultsAndChangesOfContent(t *testing.T) {
	city := texturedCity()
	flights := 200
	contents := []Content{
		{},
		{Arrays: []string{"up", "yearOfConstruction", "z"}},
		{Filter: "yearOfConstruction < 1950", NoTextures: true},
	}
	var limited, textured int
	for seed := range uint64(flights) {
		random := rand.New(rand.NewPCG(seed, 4))
		path := city.flight(random, 2+random.IntN(4))
		last := path[len(path)-1]
		final := contents[random.IntN(len(contents))]
		o := viewerOptions(int64(1 << 20 * math.Pow(100, random.Float64())))
		o.Transitions = seed%3 > 0
		o.Connections = 1 + random.IntN(8)
		storage := AtlasStorage(random.IntN(int(CompressedAtlases) + 1))

		s := simulate(t, city, o, seed)
		s.e.sizes.atlases = storage
		s.link.Latency = time.Duration(random.IntN(300)) * time.Millisecond
		s.faults = s.randomFaults(0.5 * random.Float64())
		for _, c := range path {
			s.update(c)
			if random.IntN(20) == 0 {
				s.e.requestContent(contentset.Spec(contents[random.IntN(len(contents))]), nil)
			}
		}
		s.faults = nil
		s.e.requestContent(contentset.Spec(final), nil)
		got := s.settle(last)
		s.stayStill(10, last)

		clean := simulate(t, city, o, seed)
		clean.e.sizes.atlases = storage
		clean.e.requestContent(contentset.Spec(final), nil)
		want := clean.settle(last)
		if !slices.Equal(got, want) || !slices.Equal(extrasCarried(s.frame), extrasCarried(clean.frame)) {
			s.fatalf("the picture differs from that of a direct run:\n%v %v\n%v %v",
				got, extrasCarried(s.frame), want, extrasCarried(clean.frame))
		}
		for _, p := range s.frame.Pieces {
			lacks := p.Visible && p.tile.Levels[p.Level].Texture != nil && !final.NoTextures && p.atlas == nil
			if p.contentVersion != s.e.sizes.contentVersion || lacks && !s.e.stats.BudgetLimited {
				s.fatalf("piece %d is not as it was requested", p.ID)
			}
		}
		if s.e.stats.BudgetLimited {
			limited++
		}
		if slices.ContainsFunc(s.frame.Pieces, func(p *Piece) bool { return p.atlas != nil }) {
			textured++
		}
	}
	if min(limited, flights-limited, textured) < flights/10 {
		t.Errorf("of %d flights, %d were limited and %d textured", flights, limited, textured)
	}
}

func TestFirstPictureOfATexturedCityTakesOneRequest(t *testing.T) {
	url, _ := serve(t, texturedCity())
	c := mustOpen(t, url, Options{})
	if f := c.Update(); len(f.Pieces) != 1 || f.Pieces[0].Triangles == 0 || c.Stats().Requests != 1 {
		t.Errorf("%d pieces after %d requests", len(f.Pieces), c.Stats().Requests)
	}
}

func TestApproachNeverTurnsATexturePlain(t *testing.T) {
	city := texturedCity()
	s := simulate(t, city, viewerOptions(0), 1)
	view := city.overview()
	s.settle(view)
	for range 200 {
		for k := range view.Eye {
			view.Eye[k] += 0.02 * (view.Target[k] - view.Eye[k])
		}
		wasPlain := slices.ContainsFunc(s.frame.Pieces, func(p *Piece) bool { return p.Visible && p.atlas == nil })
		for _, p := range s.update(view).Added {
			if p.Visible && p.atlas == nil && p.tile.Levels[p.Level].Texture != nil && !wasPlain {
				s.fatalf("piece %d comes without its texture", p.ID)
			}
		}
	}
	if !slices.ContainsFunc(s.frame.Pieces, func(p *Piece) bool { return p.atlas != nil && p.tile.Leaf() }) {
		t.Error("the approach reached no textured leaf")
	}
}

func TestLevelsWithOneImageShareIt(t *testing.T) {
	city := texturedCity()
	c := mustOpen(t, city.file(t), Options{})
	view := city.overview()
	shared := 0
	before := map[tiles.Chunk]*image.RGBA{}
	for view.PixelError = 30; view.PixelError > 0.2; view.PixelError *= 0.85 {
		now := map[tiles.Chunk]*image.RGBA{}
		f := mustSettle(t, c, view)
		for _, p := range f.Pieces {
			if p.Mesh.Texture == nil {
				continue
			}
			chunk := p.tile.Levels[p.Level].Texture.Image
			now[chunk] = p.Mesh.Texture.Image
			if former := before[chunk]; former != nil && slices.Contains(f.Added, p) {
				shared++
				if former != now[chunk] {
					t.Errorf("piece %d has decoded its image again", p.ID)
				}
			}
		}
		before = now
	}
	if shared == 0 {
		t.Error("no two levels had the same image")
	}
}

func TestUploadLimitCountsTextures(t *testing.T) {
	const limit = 300 << 10
	o := viewerOptions(0)
	o.UploadBytes = limit
	o.Transitions = false
	s := simulate(t, texturedCity(), o, 1)
	view := texturedCity().overview()
	most := int64(0)
	for view.PixelError = 0.3; !s.update(view).Settled; {
		var bytes int64
		for _, p := range s.frame.Added {
			bytes += p.bytes
			shared := slices.ContainsFunc(s.frame.Removed, func(old *Piece) bool { return old.atlas == p.atlas })
			if p.atlas != nil && !shared {
				bytes += int64(len(p.atlas.Image().Pix))
			}
		}
		most = max(most, bytes)
		if bytes > limit && len(s.frame.Removed) > 1 {
			s.fatalf("%d changes add %d bytes at once", len(s.frame.Removed), bytes)
		}
	}
	if most < limit/2 {
		t.Errorf("no update added more than %d bytes", most)
	}
}

func TestTextureLargerThanTheHeadroomIsStillShown(t *testing.T) {
	city := texturedCity()
	view := city.street(3, 0)
	view.Eye[2] += 40
	view.Target = view.Eye
	view.PixelError = 0
	view.FovYDeg = 1
	view.Target[2] -= 30
	s := simulate(t, city, viewerOptions(0), 1)
	s.e.sizes.headroom = 400 << 10
	s.settle(view)
	large := slices.ContainsFunc(s.frame.Pieces,
		func(p *Piece) bool { return p.atlas != nil && p.atlas.bytes > s.e.sizes.headroom })
	if !large || s.e.stats.BudgetLimited || s.e.stats.PixelError > 0 {
		t.Errorf("a large texture is shown: %t; %+v", large, s.e.stats)
	}
}

func TestLostTextureCostsOnlyItsOwnColours(t *testing.T) {
	city := texturedCity()
	view := texturedCity().street(3, 1)
	clean := simulate(t, city, viewerOptions(0), 1)
	want := clean.settle(view)
	victim := clean.frame.Pieces[slices.IndexFunc(clean.frame.Pieces,
		func(p *Piece) bool { return p.Visible && p.atlas != nil })]
	lost := victim.tile.Levels[victim.Level].Texture.Image
	for _, undecodable := range []bool{false, true} {
		s := simulate(t, city, viewerOptions(0), 1)
		if undecodable {
			s.undecodable = lost
		} else {
			s.faults = func(r *request) fault { return map[bool]fault{true: notFound}[asksFor(r, lost)] }
		}
		for s.now < 30*time.Second {
			s.update(view)
		}
		got := picture(s.frame)
		isVictim := func(d drawn) bool { return d.tile == keyOf(victim.tile, victim.Depth) }
		others := func(all []drawn) []drawn { return slices.DeleteFunc(slices.Clone(all), isVictim) }
		if len(got) != len(want) || !slices.Equal(others(got), others(want)) || !s.e.givenUp(0) {
			s.fatalf("the picture is %v, not %v: %+v", got, want, s.e.stats)
		}
	}
}

func TestHeapWithTexturesStaysWithinTheBudget(t *testing.T) {
	const budget = 12 << 20
	city := texturedCity()
	path := city.file(t)
	before := liveHeap()
	c := mustOpen(t, path, Options{Budget: budget, Workers: 1, Content: Content{Arrays: []string{"z", "type"}}})
	var most float64
	for i := range 12 {
		view := city.street(5*i, float64(i))
		view.PixelError = 0
		mustSettle(t, c, view)
		c.Update(view) // lets go of the removed pieces
		most = max(most, liveHeap()-before)
	}
	if s := c.Stats(); most > 1.15*budget || most < budget/2 || s.PeakResidentBytes > budget {
		t.Errorf("the heap grew by %.0f bytes, for a budget of %d: %+v", most, budget, s)
	}
}

func TestDownloadChecksTexturesAndArrays(t *testing.T) {
	city := texturedCity()
	var copied bytes.Buffer
	_, err := Download(t.Context(), &copied, city.file(t), DownloadOptions{})
	if err != nil || !bytes.Equal(copied.Bytes(), city.data) {
		t.Fatalf("copied %d of %d bytes: %v", copied.Len(), len(city.data), err)
	}
	for _, c := range append(city.leaves[0].Extras(), city.archive.Table, city.archive.Upkeep) {
		damaged := &testCity{data: bytes.Clone(city.data)}
		damaged.data[c.Offset] ^= 1
		if _, err := Download(t.Context(), io.Discard, damaged.file(t), DownloadOptions{}); err == nil {
			t.Errorf("damage at byte %d goes unnoticed", c.Offset)
		}
	}
}
