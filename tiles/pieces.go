package tiles

import (
	"cmp"
	"slices"

	"citylod/internal/spill"
	"citylod/internal/topo"
)

// pieces finds where the pieces of one feature meet. A part that goes on in another
// piece is a patch of a larger surface, whatever it looks like alone.
type pieces struct {
	count  uint32
	rims   *spill.Sorter[rimPoint]
	solids bool // some part on a rim is no sheet
}

// rimPoint is a vertex on an open edge of a piece.
type rimPoint struct {
	at           [3]int64
	piece, entry uint32
}

func newPieces(room spill.Room) *pieces {
	return &pieces{rims: spill.NewSorter(room, func(a, b rimPoint) int { return slices.Compare(a.at[:], b.at[:]) })}
}

// add notes the rim of a piece, whose parts get the entries from first on.
func (p *pieces) add(whole *part, parts []part, first int) {
	var rim topo.Welder
	rim.Reset(len(whole.positions))
	edges := topo.NewEdges(len(whole.positions), whole.triangles)
	for from := range uint32(len(whole.positions)) {
		for _, e := range edges.From(from) {
			if edges.Between(e.To, from) < 0 {
				rim.Index(whole.positions[from])
				rim.Index(whole.positions[e.To])
			}
		}
	}
	for i := range parts {
		for _, at := range parts[i].positions {
			if _, open := rim.Find(at); open {
				p.rims.Add(rimPoint{whole.anchor.plus(at), p.count, uint32(first + i)})
				p.solids = p.solids || !parts[i].sheet
			}
		}
	}
	p.count++
}

// finish calls torn with the entry of each part that meets another piece, perhaps more than once.
func (p *pieces) finish(torn func(entry int)) (err error) {
	var here []rimPoint
	settle := func() {
		if slices.ContainsFunc(here, func(r rimPoint) bool { return r.piece != here[0].piece }) {
			for _, r := range here {
				torn(int(r.entry))
			}
		}
		here = here[:0]
	}
	if p.solids {
		err = p.rims.Each(func(r *rimPoint) error {
			if len(here) > 0 && here[0].at != r.at {
				settle()
			}
			here = append(here, *r)
			return nil
		})
	}
	settle()
	return cmp.Or(err, p.rims.Close())
}
