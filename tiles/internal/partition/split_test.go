package partition

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"citylod/shading"
)

// Lists that do not fit in memory are cut by sorting them, and must be cut in the same place.
func TestBisectCutsWhereSortingDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		items := make([]Item, 2+random.IntN(60))
		for i := range items {
			weight := random.Uint32N(1 << random.IntN(12))
			items[i] = Item{Centre: shading.Point{random.Int32N(20) - 10}, Index: uint32(i), Weight: weight}
		}
		groups := 2 + random.IntN(4)
		byPlace := func(a, b Item) int {
			return cmp.Or(cmp.Compare(a.Centre[0], b.Centre[0]), cmp.Compare(a.Index, b.Index))
		}
		sorted := slices.SortedFunc(slices.Values(items), byPlace)
		total := TotalWeight(items)
		want := 1
		for want < len(items)-1 && belowCut(TotalWeight(sorted[:want]), sorted[want].Weight, total, groups) {
			want++
		}
		cut := bisect(items, 0, groups)
		if got := slices.SortedFunc(slices.Values(items[:cut]), byPlace); !slices.Equal(got, sorted[:want]) {
			t.Fatalf("got %v, want the first %d of %v", got, want, sorted)
		}
	}
}
