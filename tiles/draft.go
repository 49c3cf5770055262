package tiles

import (
	"errors"

	"citylod/internal/buried"
	"citylod/internal/deviation"
	"citylod/internal/sight"
	"citylod/pmesh"
	"citylod/shading"
)

// distantTier is the height above the leaves from which tiles, at a sixteenth of the
// triangles or less, are judged by how they look from the air.
const distantTier = 2

// draft is a tile's finest level, ready to be simplified. Lengths are in grid units.
type draft struct {
	layer
	pinned []bool
	shift  uint8
	// tier is the height above the leaves.
	tier int
	// merged says that the buildings are blocks.
	merged bool
	// fullPlan and fullCover are the cover of the buildings at full detail.
	fullPlan, fullCover float64
	// truth is set where face normals are to be fitted to what they cover.
	truth *sight.Truth
	// error is that of the finest level, and floor the least that a coarser one has.
	error, floor float64
	probes       deviation.Probes
	reference    *deviation.Reference // nil at full detail
	children     []*built
}

func (d *draft) options() pmesh.Options {
	o := pmesh.Options{Visibility: d.weight, Pinned: d.pinned, Shift: d.shift, Buildings: make([]bool, len(d.sheet))}
	for t, sheet := range d.sheet {
		o.Buildings[t] = !sheet
	}
	switch {
	case d.merged:
		o.Placement, o.EdgesOnly, o.Loose = pmesh.Optimal, true, true
	case d.tier == 0:
		o.Placement, o.EdgesOnly, o.Hasty = pmesh.Subset, true, true
	}
	return o
}

// leaf drafts a tile of full detail.
func (j *job) leaf(n *node) *draft {
	var vertices, triangles int
	for _, it := range n.items {
		vertices, triangles = vertices+len(j.parts[it.index].positions), triangles+int(it.weight)
	}
	all := newLayer(vertices, triangles, false)
	m := all.mesh
	// Parts that lack normals come first, so that one pass finds all their creases.
	for _, hasNormals := range []bool{false, true} {
		for _, it := range n.items {
			p := &j.parts[it.index]
			if (p.normals != nil) != hasNormals {
				continue
			}
			base := uint32(len(m.Positions))
			for _, at := range p.positions {
				m.Positions = append(m.Positions, shading.Point{at[0] / j.common, at[1] / j.common, at[2] / j.common})
			}
			for i, t := range p.triangles {
				m.Triangles = append(m.Triangles, shading.Triangle{base + t[0], base + t[1], base + t[2]})
				m.Faces = append(m.Faces, shading.Face{Feature: j.number[p.feature], Material: p.materials[i]})
				all.sheet = append(all.sheet, p.sheet)
			}
			m.CornerNormals = append(m.CornerNormals, p.normals...)
			*p = part{}
		}
		if !hasNormals {
			m.CornerNormals = shading.Creases(m.Positions, m.Triangles, j.options.CreaseDeg)
		}
	}
	all.weight = all.weight[:triangles]
	d := &draft{layer: all.partitioned()}
	visibility := buried.Examine(buried.Scene{Mesh: d.mesh, Sheet: d.sheet, Metre: 1 / j.grid})
	d.weight, d.floor = visibility.Weights, max(visibility.Gap, 0.5)
	d.fullPlan, d.fullCover = d.cover()
	d.probes = deviation.NewProbes(d.surface(), visibility.Shows)
	d.pinned = j.pinned(n, d.mesh.Positions, j.common)
	return d
}

// parent drafts the tile that stands in for tiles that have been reduced.
func (j *job) parent(n *node, children []*reduction) (*draft, error) {
	d := &draft{children: make([]*built, len(children))}
	errs := make([]error, len(children))
	j.each(len(children), func(i int) { d.children[i], errs[i] = j.finish(children[i]) })
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	var bases, finest []layer
	var probes []deviation.Probes
	var referenceError float64
	thinned := false
	for _, r := range children {
		bases, finest = append(bases, r.base()), append(finest, r.layer)
		d.tier, d.fullPlan, d.fullCover = r.tier+1, d.fullPlan+r.fullPlan, d.fullCover+r.fullCover
		d.merged, thinned = d.merged || r.merged, thinned || r.simplifier.Thinned()
		probes = append(probes, r.gauge.Probes())
		d.error, referenceError = max(d.error, r.errors[len(r.errors)-1]), max(referenceError, r.errors[0])
	}
	d.layer, d.floor = join(true, bases...).partitioned(), d.error
	// Below the distant tiers only the shape of the children is needed.
	distant := d.tier >= distantTier || thinned
	detail := join(distant, finest...)
	d.reference = &deviation.Reference{Surface: detail.surface(), Error: referenceError}
	d.probes = deviation.Join(probes, len(d.mesh.Triangles))
	if distant {
		var shown []bool
		d.truth, shown = sight.NewTruth(detail.mesh, len(d.mesh.Triangles), d.probes.Points())
		if j.tryBlocks(d, detail, thinned); d.merged {
			d.probes.Keep(shown)
		}
	}
	d.pinned = j.pinned(n, d.mesh.Positions, j.common)
	return d, nil
}
