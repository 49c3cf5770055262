package exporter

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"slices"

	"citylod/exporter/internal/gltf"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

// box is an axis-aligned bounding box.
type box struct{ lo, hi vec.V }

var emptyBox = box{vec.V{X: 1, Y: 1, Z: 1}.Scale(math.Inf(1)), vec.V{X: 1, Y: 1, Z: 1}.Scale(math.Inf(-1))}

func (b box) union(other box) box { return box{b.lo.Min(other.lo), b.hi.Max(other.hi)} }

func (b box) centre() vec.V { return b.lo.Add(b.hi).Scale(0.5) }

// yUp turns a vector to glTF's axes.
func yUp(v vec.V) vec.V { return vec.V{X: v.X, Y: v.Z, Z: 0 - v.Y} }

// partEncoder turns an archive's pieces into glTF. It is goroutine safe.
type partEncoder struct {
	gltf.Encoding
	*frame
	archive *tiles.Archive
	schema  *gltf.Schema
	// materialColours gives each group of similar colours a material, for clients that ignore vertex colours.
	materialColours bool
}

func newPartEncoder(ctx context.Context, a *tiles.Archive, f *frame, o Options) (*partEncoder, error) {
	schema, err := surveySchema(ctx, a, o.Arrays)
	return &partEncoder{Encoding: gltf.Encoding{Compress: o.Compress}, frame: f, archive: a, schema: schema}, err
}

// part is an encoded piece.
type part struct {
	gltf.Part
	Summary
	bounds       box // in the frame's metres, Z up
	longestEdgeM float64
	snappedM     float64 // the furthest that snapping has moved a vertex
}

// file returns a GLB file of the part alone.
func (p *part) file(copyright string) ([]byte, error) {
	var body bytes.Buffer
	file := gltf.NewFile(&body, copyright, "")
	if err := file.Add(&p.Part); err != nil {
		return nil, err
	}
	head, err := file.Head()
	return append(head, body.Bytes()...), err
}

// partMesh is a piece in glTF's coordinates, before its vertices are welded and encoded.
type partMesh struct {
	*shading.Mesh
	pieceTextures
	points   []vec.V  // lattice steps from the node's origin, Y up
	axes     [3]vec.V // the directions of the archive's axes in the frame
	rows     []uint32 // for each triangle, in the table
	exponent int      // the points that were snapped are multiples of two to this power
}

// encode returns nil for a piece with no triangles.
func (e *partEncoder) encode(p piece) (*part, error) {
	if len(p.Triangles) == 0 {
		return nil, nil
	}
	points, axes, err := e.toLattice(p.Positions)
	if err != nil {
		return nil, err
	}
	out := &part{Summary: Summary{Triangles: len(p.Triangles)}}
	exponent := p.snap.exponent(e.step)
	spacing := math.Ldexp(1, exponent)
	out.snappedM = p.snap.apply(p.Mesh, points, spacing) * e.step
	span := emptyBox
	longestSquared := 0.0
	for _, t := range p.Triangles {
		for k, v := range t {
			edge := points[v].Sub(points[t[(k+1)%3]])
			span = span.union(box{points[v], points[v]})
			longestSquared = max(longestSquared, edge.Dot(edge))
		}
	}
	metres := func(p vec.V) vec.V { return e.origin.Add(p.Scale(e.step)) }
	out.bounds = box{metres(span.lo), metres(span.hi)}
	out.longestEdgeM = math.Sqrt(longestSquared) * e.step

	// Whole metres stay exact in a reader that keeps translations as float32.
	anchor := roundTo(round(out.bounds.centre()).Sub(e.origin).Scale(1/e.step), spacing)
	out.Translation = yUp(metres(anchor))
	out.Scale = e.step
	for i := range points {
		points[i] = yUp(points[i].Sub(anchor))
	}

	features, rows := featureRows(p.Faces)
	m := partMesh{Mesh: p.Mesh, pieceTextures: newPieceTextures(p), points: points, axes: axes, rows: rows}
	m.exponent = exponent
	records, err := e.archive.Records(features)
	if err != nil {
		return nil, err
	}
	out.Table = e.schema.Table(records)
	for _, array := range p.Arrays {
		out.Arrays = append(out.Arrays, e.schema.Array(array.Name, array.Components))
	}
	for _, group := range m.groups(e.materialColours) {
		primitive, vertices := e.primitive(&m, group, out.Arrays)
		out.Primitives = append(out.Primitives, primitive)
		out.Vertices += vertices
	}
	return out, nil
}

// featureRows returns the distinct features of the faces in order, and each face's index among them.
func featureRows(faces []shading.Face) (features, rows []uint32) {
	rows = make([]uint32, len(faces))
	for t, face := range faces {
		rows[t] = face.Feature
	}
	features = slices.Compact(slices.Sorted(slices.Values(rows)))
	for t, feature := range rows {
		row, _ := slices.BinarySearch(features, feature)
		rows[t] = uint32(row)
	}
	return features, rows
}

// sortedFace is a triangle with what decides its place in the file.
type sortedFace struct {
	// material is glTF's. The high half is an image or a group of colours. The low half has the opacity bits of a
	// plain colour, the alpha mode, and in the lowest bit whether it is two-sided.
	material uint64
	runKey   uint64 // a feature, and a colour or a chart
	triangle int32
}

// colourGroups is four for each channel. More would give truer colours to a client that ignores vertex
// colours, and more draw calls to all.
const colourGroups = 4 * 4 * 4

func colourGroup(m shading.Material) uint32 {
	r, g, b := m.RGB()
	return uint32(r/64)*16 + uint32(g/64)*4 + uint32(b/64)
}

// groups sorts the triangles, and divides them by glTF material.
func (m *partMesh) groups(byColour bool) (groups [][]sortedFace) {
	faces := make([]sortedFace, len(m.Faces))
	for t, f := range m.Faces {
		appearance := uint32(shading.RGB(f.Material.RGB()))
		material := uint32(0)
		var opacity shading.Material
		if !f.Material.Opaque() { // an opaque material may have its gaps in the same bits
			opacity = f.Material & shading.Transparency &^ shading.CutOut
		}
		if m.image(t) != shading.Plain {
			appearance = uint32(m.Texture.ChartOf[t])
			opacity = 0
			material = colourGroups + uint32(m.image(t))
		} else if byColour {
			material = colourGroup(f.Material)
		}
		faces[t] = sortedFace{
			material: uint64(material)<<32 | uint64(opacity) | uint64(m.alphaMode(t))<<1,
			runKey:   uint64(m.rows[t])<<32 | uint64(appearance),
			triangle: int32(t),
		}
		if f.Material&shading.TwoSided != 0 {
			faces[t].material |= 1
		}
	}
	slices.SortFunc(faces, func(x, y sortedFace) int {
		if x.material != y.material {
			return cmp.Compare(x.material, y.material)
		}
		if x.runKey != y.runKey {
			return cmp.Compare(x.runKey, y.runKey)
		}
		return cmp.Compare(x.triangle, y.triangle)
	})
	from := 0
	for to := 1; to <= len(faces); to++ {
		if to == len(faces) || faces[to].material != faces[from].material {
			groups = append(groups, faces[from:to])
			from = to
		}
	}
	return groups
}

// primitive encodes one group, and counts its vertices.
func (e *partEncoder) primitive(m *partMesh, faces []sortedFace, arrays []gltf.Array) (gltf.Primitive, int) {
	indices, vertices := m.index(faces)
	rows := collect(vertices, func(c corner) uint32 { return m.rows[c.t] })
	positions := collect(vertices, func(c corner) vec.V { return m.points[m.position(c)] })
	normals := collect(vertices, func(c corner) vec.V {
		n := c.normal.Vector()
		return yUp(m.axes[0].Scale(n[0]).Add(m.axes[1].Scale(n[1])).Add(m.axes[2].Scale(n[2])))
	})
	p := gltf.Primitive{
		Indices:  e.Indices(indices),
		TwoSided: faces[0].material&1 != 0,
		Attributes: map[string]gltf.Stream{
			"POSITION":      e.Positions(positions, m.exponent),
			"NORMAL":        e.Normals(normals),
			"_FEATURE_ID_0": e.Rows(rows),
		},
	}
	p.Features = len(slices.Compact(rows))
	first := int(faces[0].triangle)
	p.Alpha = m.alphaMode(first)
	n := m.image(first)
	if n != shading.Plain {
		p.Image = m.images[n].file
		p.Sampling = m.images[n].sampling
		p.Attributes["TEXCOORD_0"] = e.UVs(collect(vertices, func(c corner) shading.UV { return m.uvs[c.t][c.k] }))
	} else {
		colours := collect(vertices, func(c corner) shading.Material { return m.Faces[c.t].Material })
		switch {
		case e.materialColours:
			p.Attributes["COLOR_0"], p.BaseColour = e.RelativeColours(colours)
		case m.exponent > 0: // a coarse level
			p.Attributes["COLOR_0"] = e.CompactColours(colours)
		default:
			p.Attributes["COLOR_0"] = e.Colours(colours)
		}
		if p.Alpha != gltf.Opaque {
			p.BaseColour = cmp.Or(p.BaseColour, [4]float64{1, 1, 1})
			p.BaseColour[3] = m.Faces[first].Material.Opacity()
		}
	}
	for i, array := range m.Arrays {
		values := make([]float32, 0, array.Components*len(vertices))
		for _, c := range vertices {
			values = append(values, array.At(m.Triangles, int(c.t), int(c.k))...)
		}
		p.Attributes[arrays[i].Attribute] = e.Floats(values, array.Components)
	}
	return p, len(vertices)
}

func collect[T any](corners []corner, value func(corner) T) []T {
	values := make([]T, len(corners))
	for i, c := range corners {
		values[i] = value(c)
	}
	return values
}
