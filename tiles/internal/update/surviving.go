package update

import (
	"bytes"
	"cmp"
	"image"
	"image/png"
	"slices"

	"citylod/internal/archive"
	"citylod/internal/archive/imagecodec"
	"citylod/internal/cage"
	"citylod/shading"
	"citylod/tiles/internal/feature"
	"citylod/tiles/internal/lod"
	"citylod/tiles/internal/partition"
)

// chartTolerance is how far beyond its chart, in the chart's widths, a corner may lie through rounding alone.
const chartTolerance = 0.01

// oldLeaf is the full detail of a leaf that changes.
type oldLeaf struct {
	mesh      *shading.Mesh
	positions [][3]float64
	terrain   []bool
	cages     map[uint32]*shading.Cage // by feature
	atlas     *feature.Image
	charts    map[int32]*feature.Image // those that have been cut out of the atlas
}

func (r *revision) readOldLeaf(t *archive.BuiltTile) (*oldLeaf, error) {
	detail := archive.Detail{Textures: true, Arrays: archive.ArrayNames(&t.Tile)}
	m, err := r.old.Mesh(&t.Tile, len(t.Tile.Levels)-1, detail)
	if err != nil {
		return nil, err
	}
	leaf := &oldLeaf{
		mesh:      m,
		positions: make([][3]float64, len(m.Positions)),
		terrain:   lod.TerrainOf(&t.State, m),
		cages:     map[uint32]*shading.Cage{},
		charts:    map[int32]*feature.Image{},
	}
	for v, position := range m.Positions {
		leaf.positions[v] = archive.Metres(&r.old.Info, position)
	}
	finest := archive.Finest(&t.Tile)
	if finest.Texture != nil {
		chunk, err := r.old.Read(finest.Texture.Image)
		if err != nil {
			return nil, err
		}
		file, err := imagecodec.File(chunk, m.Texture.Image)
		if err != nil {
			return nil, err
		}
		if leaf.atlas, err = feature.NewImage(file); err != nil {
			return nil, err
		}
	}
	if finest.Cages != nil {
		cages, err := archive.ReadCages(r.old, finest.Cages)
		if err != nil {
			return nil, err
		}
		for _, c := range cages {
			leaf.cages[c.Feature] = c.Cage
		}
	}
	return leaf, nil
}

// survivingParts stores the triangles of an old leaf that are not dropped, as if their features had been added again.
func (r *revision) survivingParts(t *archive.BuiltTile) (entries []partition.Entry, err error) {
	leaf, err := r.readOldLeaf(t)
	if err != nil {
		return nil, err
	}
	for _, triangles := range leaf.groups(r.dropped) {
		number := leaf.mesh.Faces[triangles[0]].Feature
		f, err := leaf.feature(triangles)
		if err != nil {
			return nil, err
		}
		whole, err := r.surviving.Quantise(f)
		if err != nil {
			return nil, err
		}
		whole.Terrain = leaf.terrain[triangles[0]]
		if c := leaf.cages[number]; c != nil {
			whole.Attributes = partition.CageAttributes(cage.Encode(c, r.frame.StepM), c)
		}
		for _, e := range r.surviving.AddGeometry(whole, f.Paints) {
			e.Batch = survivingBatch
			e.Feature = number
			r.frame.Place(&e)
			entries = append(entries, e)
		}
	}
	return entries, nil
}

// groups returns the triangles of each feature that is not dropped: first those that are not terrain, then the others.
func (l *oldLeaf) groups(dropped func(feature uint32) bool) (groups [][]int) {
	key := func(t int) uint64 {
		k := 2 * uint64(l.mesh.Faces[t].Feature)
		if l.terrain[t] {
			k++
		}
		return k
	}
	var order []int
	for t, f := range l.mesh.Faces {
		if !dropped(f.Feature) {
			order = append(order, t)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(key(a), key(b)) })
	start := 0
	for i := range order {
		if i+1 == len(order) || key(order[i+1]) != key(order[i]) {
			groups = append(groups, order[start:i+1])
			start = i + 1
		}
	}
	return groups
}

// feature returns some of the triangles as a feature without a record.
func (l *oldLeaf) feature(triangles []int) (*feature.Feature, error) {
	m := l.mesh
	f := &feature.Feature{Positions: l.positions, Transparent: true}
	for _, a := range m.Arrays {
		f.Arrays = append(f.Arrays, pickArray(a, triangles))
	}
	for _, t := range triangles {
		f.Triangles = append(f.Triangles, m.Triangles[t])
		f.Materials = append(f.Materials, m.Faces[t].Material)
		f.Normals = append(f.Normals, m.Normals(t))
		if m.Texture == nil || m.Texture.ChartOf[t] == shading.Plain {
			f.PaintOf = append(f.PaintOf, shading.Plain)
			f.UVs = append(f.UVs, [3]shading.UV{})
			continue
		}
		paint, uvs, err := l.textureOf(t)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(f.Paints, paint) {
			f.Paints = append(f.Paints, paint)
		}
		f.PaintOf = append(f.PaintOf, int32(slices.Index(f.Paints, paint)))
		f.UVs = append(f.UVs, uvs)
	}
	return f, nil
}

// pickArray returns the values of some triangles. A vertex array stays whole, as the positions do.
func pickArray(a shading.Array, triangles []int) shading.Array {
	if a.Association == shading.PerVertex {
		return a
	}
	stride := a.Components
	if a.Association == shading.PerCorner {
		stride *= 3
	}
	picked := a
	picked.Values = nil
	for _, t := range triangles {
		picked.Values = append(picked.Values, a.Values[t*stride:][:stride]...)
	}
	return picked
}

// textureOf returns the image that a triangle shows, and its coordinates there: the atlas, or its
// chart cut out of that if the triangle reaches beyond the chart's edge.
func (l *oldLeaf) textureOf(t int) (feature.Paint, [3]shading.UV, error) {
	number := l.mesh.Texture.ChartOf[t]
	chart := l.mesh.Texture.Charts[number]
	uvs := l.mesh.Texture.UVs[t]
	paint := feature.Paint{Image: l.atlas, Wrap: [2]feature.Wrap{feature.Clamp, feature.Clamp}}
	if !l.mesh.Faces[t].Material.Opaque() {
		paint.Alpha = feature.AlphaBlend // which takes the alpha as it is; the material says whether it is cut out
	}
	outside := func(uv shading.UV) bool { return min(uv[0], uv[1], 1-uv[0], 1-uv[1]) < -chartTolerance }
	if !chart.Repeat && !slices.ContainsFunc(uvs[:], outside) {
		for k, uv := range uvs {
			for axis, x := range uv {
				uvs[k][axis] = chart.Min[axis] + min(max(x, 0), 1)*(chart.Max[axis]-chart.Min[axis])
			}
		}
		return paint, uvs, nil
	}
	if chart.Repeat {
		paint.Wrap = [2]feature.Wrap{feature.Repeat, feature.Repeat}
	}
	var err error
	paint.Image, err = l.chartImage(number)
	return paint, uvs, err
}

// chartImage returns one chart of the atlas as an image of its own.
func (l *oldLeaf) chartImage(number int32) (*feature.Image, error) {
	if l.charts[number] != nil {
		return l.charts[number], nil
	}
	atlas := l.mesh.Texture.Image
	size := atlas.Rect.Size()
	texel := func(uv shading.UV) image.Point {
		return image.Pt(int(uv[0]*float32(size.X)+0.5), int(uv[1]*float32(size.Y)+0.5))
	}
	chart := l.mesh.Texture.Charts[number]
	texels := atlas.SubImage(image.Rectangle{Min: texel(chart.Min), Max: texel(chart.Max)})
	var file bytes.Buffer
	encoder := png.Encoder{CompressionLevel: png.NoCompression}
	if err := encoder.Encode(&file, texels); err != nil {
		return nil, err
	}
	cut, err := feature.NewImage(file.Bytes())
	l.charts[number] = cut
	return cut, err
}
