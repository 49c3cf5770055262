package partition

import (
	"cmp"
	"slices"

	"citylod/internal/aabb"
	"citylod/internal/spill"
	"citylod/internal/topo"
	"citylod/shading"
)

// Item is a weighted point that stands for a part, a triangle or a tile.
type Item struct {
	Centre        shading.Point
	Index, Weight uint32
}

// ItemsOf returns an item for each entry.
func ItemsOf(entries []Entry) []Item {
	items := make([]Item, len(entries))
	for i := range entries {
		items[i] = Item{Centre: entries[i].Centre, Index: uint32(i), Weight: entries[i].weight}
	}
	return items
}

// TotalWeight adds up the weights of some items.
func TotalWeight(items []Item) (total int) {
	for _, item := range items {
		total += int(item.Weight)
	}
	return total
}

// CeilDiv returns n / size, rounded up.
func CeilDiv(n, size int) int { return (n + size - 1) / size }

// belowCut says whether an item belongs to the first groups/2 of some groups that share a total weight equally.
// The item goes where the middle of its own weight falls, after items that weigh weightBefore.
func belowCut(weightBefore int, weight uint32, total, groups int) bool {
	return weightBefore+int(weight)/2 < total*(groups/2)/groups
}

// SplitEvenly reorders items, and cuts them into at most n compact groups of about equal weight. If it cuts at all,
// each group is sorted along the axis of its last cut.
func SplitEvenly(items []Item, n int) (groups [][]Item) {
	splitEvenly(items, n, noAxis, func(group []Item, axis int) {
		sortAlong(group, axis)
		groups = append(groups, group)
	})
	return groups
}

const noAxis = -1

// splitEvenly visits the groups, unsorted, each with the axis of its last cut. That of items so far is given.
func splitEvenly(items []Item, n, axis int, visit func(group []Item, axis int)) {
	n = min(n, len(items))
	if n <= 1 {
		visit(items, axis)
		return
	}
	centres := aabb.Empty
	for i := range items {
		centres.Add(items[i].Centre)
	}
	axis = centres.LongestAxis()
	cut := bisect(items, axis, n)
	splitEvenly(items[:cut], n/2, axis, visit)
	splitEvenly(items[cut:], n-n/2, axis, visit)
}

func sortAlong(items []Item, axis int) {
	if axis != noAxis {
		slices.SortFunc(items, func(a, b Item) int { return cmp.Compare(a.rank(axis), b.rank(axis)) })
	}
}

// rank orders items along an axis, and then by their indices.
func (item *Item) rank(axis int) int64 { return int64(item.Centre[axis])<<32 | int64(item.Index) }

// bisect moves the items of the first n/2 of n groups to the front, and returns how many they are. It is Hoare's
// quickselect, with weights.
func bisect(items []Item, axis, n int) (cut int) {
	total := TotalWeight(items)
	weightBefore := 0
	for end := len(items); cut < end; {
		open := items[cut:end]
		last := len(open) - 1
		// The result is the same for any pivot. An irregular choice is quick however the items are ordered.
		chosen := topo.Scramble(uint32(cut+end)) % uint64(len(open))
		open[chosen], open[last] = open[last], open[chosen]
		pivot := open[last].rank(axis)
		lower := 0
		for i := range last {
			rank := open[i].rank(axis)
			open[i], open[lower] = open[lower], open[i]
			if rank < pivot {
				lower++
			}
		}
		open[lower], open[last] = open[last], open[lower]
		beforePivot := weightBefore + TotalWeight(open[:lower])
		if belowCut(beforePivot, open[lower].Weight, total, n) {
			weightBefore = beforePivot + int(open[lower].Weight)
			cut += lower + 1
		} else {
			end = cut + lower
		}
	}
	return min(max(cut, 1), len(items)-1)
}

// entryList is entries that may not fit in memory.
type entryList = spill.List[Entry]

// splitList is [SplitEvenly] for a list. It closes the list, and passes visit each group in turn to close.
func splitList(list *entryList, n int, room spill.Room, visit func(*entryList) error) error {
	n = min(n, list.Len())
	if n <= 1 {
		return visit(list)
	}
	low := spill.NewList[Entry](spill.Room{Dir: room.Dir})
	defer low.Close()
	high := spill.NewList[Entry](spill.Room{Dir: room.Dir})
	defer high.Close()
	if err := bisectList(list, n, room, low, high); err != nil {
		return err
	}
	if err := splitList(low, n/2, room, visit); err != nil {
		return err
	}
	return splitList(high, n-n/2, room, visit)
}

// bisectList moves the entries of the first n/2 of n groups to low, and the rest to high. It closes the list.
func bisectList(list *entryList, n int, room spill.Room, low, high *entryList) error {
	defer list.Close()
	count := list.Len()
	centres, total, err := measureList(list)
	if err != nil {
		return err
	}
	axis := centres.LongestAxis()
	sorter := spill.NewSorter(room, func(a, b Entry) int {
		if a.Centre[axis] != b.Centre[axis] {
			return cmp.Compare(a.Centre[axis], b.Centre[axis])
		}
		return cmp.Compare(a.order, b.order)
	})
	defer sorter.Close()
	err = list.Each(func(e *Entry) error {
		sorter.Add(*e)
		return nil
	})
	if err := cmp.Or(err, list.Close()); err != nil {
		return err
	}
	var inLow, weightBefore int
	err = sorter.Each(func(e *Entry) error {
		mayGoLow := high.Size() == 0 && inLow < count-1
		if inLow == 0 || mayGoLow && belowCut(weightBefore, e.weight, total, n) {
			low.Add(*e)
			inLow++
			weightBefore += int(e.weight)
		} else {
			high.Add(*e)
		}
		return nil
	})
	return cmp.Or(err, low.Err(), high.Err(), sorter.Close())
}

// measureList returns the bounds of some entries' centres, and their weight.
func measureList(list *entryList) (centres aabb.Box, weight int, err error) {
	centres = aabb.Empty
	err = list.Each(func(e *Entry) error {
		centres.Add(e.Centre)
		weight += int(e.weight)
		return nil
	})
	return centres, weight, err
}
