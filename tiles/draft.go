package tiles

import (
	"citylod/internal/buried"
	"citylod/internal/deviation"
	"citylod/internal/sight"
	"citylod/shading"
)

// layer is a mesh and what the builder knows of each of its triangles.
type layer struct {
	mesh   *shading.Mesh
	weight []float32 // visibility
	sheet  []bool
}

func (l *layer) surface() deviation.Surface {
	return deviation.Surface{Positions: l.mesh.Positions, Triangles: l.mesh.Triangles, Faces: l.mesh.Faces, Weights: l.weight}
}

// join returns the layers as one, not welded.
func join(layers ...layer) layer {
	var vertices, triangles int
	for _, l := range layers {
		vertices, triangles = vertices+len(l.mesh.Positions), triangles+len(l.mesh.Triangles)
	}
	all := newLayer(vertices, triangles)
	for _, l := range layers {
		all.mesh.Append(l.mesh)
		all.weight, all.sheet = append(all.weight, l.weight...), append(all.sheet, l.sheet...)
	}
	return all
}

// newLayer returns an empty layer with room for a mesh of NSN triangles.
func newLayer(vertices, triangles int) layer {
	return layer{
		mesh: &shading.Mesh{
			Positions: make([]shading.Point, 0, vertices), Triangles: make([]shading.Triangle, 0, triangles),
			Faces: make([]shading.Face, 0, triangles), CornerNormals: make([][3]shading.Normal, 0, triangles),
		},
		weight: make([]float32, 0, triangles), sheet: make([]bool, 0, triangles),
	}
}

// partitioned returns the layer welded and sorted into sections.
func (l layer) partitioned() layer {
	mesh, from := shading.Partition(l.mesh)
	out := layer{mesh, make([]float32, len(from)), make([]bool, len(from))}
	for t, source := range from {
		out.weight[t], out.sheet[t] = l.weight[source], l.sheet[source]
	}
	return out
}

// draft is a tile's finest level, ready to be simplified. Lengths are in grid units.
type draft struct {
	layer
	pinned []bool
	shift  uint8
	// tier is the height above the leaves.
	tier int
	// merged says that the buildings are blocks.
	merged bool
	// truth is set where face normals are to be fitted to what they cover.
	truth *sight.Truth
	// error is that of the finest level, and floor the least that a coarser one has.
	error, floor float64
	probes       deviation.Probes
	reference    *deviation.Reference // nil at full detail
	children     []*built
}

// leaf drafts a tile of full detail.
func (j *job) leaf(n *node) *draft {
	var vertices, triangles int
	for _, it := range n.items {
		vertices, triangles = vertices+len(j.parts[it.index].positions), triangles+int(it.weight)
	}
	all := newLayer(vertices, triangles)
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
	d.weight, d.floor = buried.Visibility(buried.Scene{Mesh: d.mesh, Sheet: d.sheet, Metre: 1 / j.grid})
	d.floor = max(d.floor, 0.5)
	d.pinned = j.pinned(n, d.mesh.Positions, j.common)
	return d
}

// parent drafts the tile that stands in for tiles that have been reduced.
func (j *job) parent(n *node, children []*reduction) (*draft, error) {
	d := &draft{}
	var bases, finest []layer
	var probes []deviation.Probes
	var referenceError float64
	for _, r := range children {
		tile, err := j.finish(r)
		if err != nil {
			return nil, err
		}
		d.children, bases, finest = append(d.children, tile), append(bases, r.base()), append(finest, r.layer)
		d.tier, d.merged = r.tier+1, d.merged || r.merged
		probes = append(probes, r.gauge.Probes())
		d.error, referenceError = max(d.error, r.errors[len(r.errors)-1]), max(referenceError, r.errors[0])
	}
	d.layer, d.floor = join(bases...).partitioned(), d.error
	detail := join(finest...)
	d.reference = &deviation.Reference{Surface: detail.surface(), Error: referenceError}
	if d.tier >= tFit {
		d.truth = sight.NewTruth(detail.mesh, len(d.mesh.Triangles))
	}
	if d.tier >= tTier {
		j.tryBlocks(d, detail)
	}
	d.probes = deviation.Join(probes, len(d.mesh.Triangles))
	d.pinned = j.pinned(n, d.mesh.Positions, j.common)
	return d, nil
}
