package pmesh

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"citylod/internal/branchless"
	"citylod/internal/vec"
)

// The test compares a function with itself where there is no vector code.
func TestVectorPricingAgreesWithThePortableCode(t *testing.T) {
	var allowed, forbidden, crowded int
	for seed := range uint64(30) {
		r := rand.New(rand.NewPCG(seed, 2))
		m := tangle(r)
		if seed%10 == 0 {
			m = hub(40, false)
		}
		o := randomOptions(r, m)
		o.Provisional = seed%3 == 1
		o.KeepCover = slices.Repeat([]bool{true}, len(m.Triangles))
		s := NewSimplifier(m, o)
		s.Reduce(math.Inf(1), len(m.Triangles)*2/3)
		for a := range uint32(len(s.vertices)) {
			for _, corner := range s.star(a) {
				b, _ := s.rim(corner)
				toB := vec.Offset(&s.positions[a], &s.positions[b])
				elsewhere := vec.F{X: float32(r.IntN(99)), Y: float32(r.IntN(99)), Z: float32(r.IntN(99))}
				got := &s.pricing
				got.setPair(a, b, &s.positions[a], toB, elsewhere, r.IntN(2) == 0)
				want := *got
				s.price(s.star(a), s.star(b))
				want.pricePortably(s.star(a), s.star(b), s.triangles, s.positions)
				for _, p := range []*pricing{got, &want} {
					p.cost[placements], p.coverGain[placements] = 0, 0
					p.smoothArea[atA][placements], p.smoothArea[atB][placements] = 0, 0
				}
				if *got != want {
					t.Fatalf("seed %d, pair %d and %d:\n%v, want\n%v", seed, a, b, *got, want)
				}
				var estimates [blockSize]float32
				s.estimateAll([]candidate{{a: b, b: a}, {a: a, b: b}}, &estimates)
				if estimates[0] != s.estimate(b, a) || estimates[1] != s.estimate(a, b) {
					t.Fatalf("seed %d, pair %d and %d: the estimate is %v, want %v",
						seed, a, b, estimates[1], s.estimate(a, b))
				}
				allowed += int(branchless.Bit(want.cost[atB] < infinity))
				forbidden += int(branchless.Bit(want.cost[atB] == infinity))
				crowded += int(branchless.Bit(len(s.star(a)) > maxPatches && !o.Provisional))
			}
		}
	}
	if min(allowed, forbidden, crowded) < 10 {
		t.Errorf("the pairs miss a case: %d allowed, %d forbidden, %d crowded", allowed, forbidden, crowded)
	}
}

func TestResetSimplifierIsAsGoodAsNew(t *testing.T) {
	var reused Simplifier
	for seed := range uint64(20) {
		r := rand.New(rand.NewPCG(seed, 3))
		m := tangle(r)
		o := randomOptions(r, m)
		reused.Reset(m, o)
		var chunks [2][]Chunk
		for i, s := range []*Simplifier{NewSimplifier(m, o), &reused} {
			s.Reduce(math.Inf(1), len(m.Triangles)/3)
			var err error
			if chunks[i], err = s.Encode(); err != nil {
				t.Fatal(err)
			}
		}
		if !reflect.DeepEqual(chunks[0], chunks[1]) {
			t.Fatalf("with seed %d the chunks differ", seed)
		}
	}
}
