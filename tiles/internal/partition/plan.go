package partition

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"slices"

	"citylod/internal/spill"
	"citylod/tiles/internal/workfile"
)

const (
	// defaultLeafTriangles trades the cost of tiles (requests, index, pinned seams) against how closely
	// detail can follow the view: a tile has one level throughout.
	defaultLeafTriangles = 20_000
	// Fanout is the most children that a planned cell has.
	Fanout = 4
)

// Plan divides the parts of some batches into a tree, numbers the features, and writes the
// [TreeFile]. If keep is set, it says which features of each batch to take.
func Plan(ctx context.Context, s workfile.Store, o Options, batches int, keep func(batch, feature int) bool) error {
	tree, err := newTree(s, batches)
	if err != nil {
		return err
	}
	tree.LeafTriangles = cmp.Or(max(o.LeafTriangles, 0), defaultLeafTriangles)

	list := spill.NewList[Entry](o.Memory.Room(32))
	defer list.Close()
	reader := Reader{Store: s, Frame: &tree.Frame}
	var parts, weight int
	for batch := range batches {
		err := reader.EachEntry(batch, func(e *Entry) {
			if keep == nil || keep(batch, int(e.Feature)) {
				e.order = uint32(parts)
				list.Add(*e)
				parts++
				weight += int(e.weight)
			}
		})
		if err := cmp.Or(ctx.Err(), err, list.Err()); err != nil {
			return err
		}
	}
	if parts == 0 {
		return ErrEmpty
	}
	if int64(parts) > math.MaxUint32 {
		return errors.New("the city has more than 4,294,967,295 parts; import it as several")
	}

	maxLeaves := 1
	for maxLeaves*tree.LeafTriangles < weight {
		maxLeaves *= Fanout
	}
	return s.Write(TreeFile, func(w io.Writer) error {
		p := planner{
			room:          o.Memory.Room(8),
			leafTriangles: tree.LeafTriangles,
			out:           workfile.NewWriter(w),
			numbers:       map[batchFeature]uint32{},
		}
		if tree.Root, err = p.planList(ctx, list, maxLeaves); err != nil {
			return err
		}
		return workfile.WriteTrailer(p.out, tree)
	})
}

// newTree returns a tree with the frame that suits all the batches.
func newTree(s workfile.Store, batches int) (*Tree, error) {
	tree := &Tree{}
	var common *Lattice
	for i := range batches {
		batch, err := workfile.LoadTrailer[batchSummary](s, BatchFile(i))
		if err != nil {
			return nil, err
		}
		if batch.Features == 0 {
			continue
		}
		own := batch.Lattice
		if common == nil {
			common = &own
		}
		if common.Origin != own.Origin || common.StepM != own.StepM {
			return nil, errors.New("the batches differ in their origin or their grid")
		}
		common.StepsPerUnit = gcd(common.StepsPerUnit, own.StepsPerUnit)
		common.Extent = common.Extent.union(own.Extent)
		tree.Textured = tree.Textured || batch.Textured
		tree.Aerial = tree.Aerial || batch.Aerial
		tree.Arrays.Merge(batch.Arrays...)
	}
	if common == nil {
		return nil, ErrEmpty
	}
	tree.Frame = newFrame(*common)
	return tree, common.checkSpan()
}

// planner writes the leaves of a tree, in order.
type planner struct {
	room          spill.Room
	leafTriangles int
	out           *workfile.Writer
	// Features are numbered as the leaves come to them. So neighbours have nearby numbers, which saves bytes.
	nextNumber uint32
	numbers    map[batchFeature]uint32 // of the features that have several parts
}

type batchFeature struct{ batch, feature uint32 }

// childCount returns how many children a subtree of some weight needs, if it has room for maxLeaves.
func (p *planner) childCount(weight, maxLeaves int) int {
	childWeight := maxLeaves / Fanout * p.leafTriangles
	return min(CeilDiv(weight, childWeight), Fanout)
}

// planList plans a subtree that has room for maxLeaves, a power of the fanout. It closes the list.
func (p *planner) planList(ctx context.Context, list *entryList, maxLeaves int) (*Cell, error) {
	defer list.Close()
	if err := cmp.Or(ctx.Err(), p.out.Err()); err != nil {
		return nil, err
	}
	if maxLeaves == 1 || list.Size() <= int64(p.room.Bytes) {
		entries := make([]Entry, 0, list.Len())
		err := list.Each(func(e *Entry) error {
			entries = append(entries, *e)
			return nil
		})
		if err != nil {
			return nil, err
		}
		slices.SortFunc(entries, func(a, b Entry) int { return cmp.Compare(a.order, b.order) })
		return p.planItems(entries, ItemsOf(entries), maxLeaves), nil
	}
	_, weight, err := measureList(list)
	if err != nil {
		return nil, err
	}
	var children []*Cell
	err = splitList(list, p.childCount(weight, maxLeaves), p.room, func(group *entryList) error {
		child, err := p.planList(ctx, group, maxLeaves/Fanout)
		children = append(children, child)
		return err
	})
	if err != nil {
		return nil, err
	}
	return NewCell(children...), nil
}

// planItems does the same in memory, for the entries that some items stand for.
func (p *planner) planItems(entries []Entry, items []Item, maxLeaves int) *Cell {
	if maxLeaves == 1 {
		leaf := InSpatialOrder(entries, items)
		for i := range leaf {
			p.number(&leaf[i])
		}
		return WriteLeaf(p.out, leaf)
	}
	var children []*Cell
	splitEvenly(items, p.childCount(TotalWeight(items), maxLeaves), noAxis, func(group []Item, _ int) {
		children = append(children, p.planItems(entries, group, maxLeaves/Fanout))
	})
	return NewCell(children...)
}

// number gives an entry its feature's number in the archive.
func (p *planner) number(e *Entry) {
	if e.severalParts {
		key := batchFeature{batch: e.Batch, feature: e.Feature}
		if number, known := p.numbers[key]; known {
			e.Feature = number
			return
		}
		p.numbers[key] = p.nextNumber
	}
	e.Feature = p.nextNumber
	e.FirstOfFeature = true
	p.nextNumber++
}
