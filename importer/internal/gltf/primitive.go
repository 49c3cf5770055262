package gltf

import (
	"errors"
	"maps"
	"slices"

	"citylod/importer/internal/draco"
	"citylod/importer/internal/model"
	"citylod/internal/vec"
)

// decodedPrimitive is the vertices of a primitive, and its triangles grouped by feature.
type decodedPrimitive struct {
	points           []vec.V
	normals, colours array
	tint             vec.V // linear
	alpha            alphaUse
	twoSided         bool
	texture          *model.Texture
	uvs              []model.UV // for each point, or none if they are unusable
	custom           []customAttribute
	runs             []featureRun
}

// featureRun is the triangles of one primitive that belong to one feature.
type featureRun struct {
	feature featureKey
	corners []uint32
}

// Primitive modes.
const (
	modeTriangles = 4
	modeStrip     = 5
	modeFan       = 6
)

// decode reads a primitive, in the shape that the weights of its morph targets give it.
// It returns nil for points and lines.
func (r *reader) decode(p *primitive, weights []float64) (*decodedPrimitive, error) {
	mode := uint(modeTriangles)
	if p.Mode != nil {
		mode = *p.Mode
	}
	if mode < modeTriangles || mode > modeFan {
		return nil, nil
	}
	kept := r.appearanceOf(p)
	sets := slices.Concat(r.featureIDSets(p.Extensions.Features), r.upgradeFeatureIDs(p.Extensions.FeatureMetadata))
	idSet := r.chooseFeatureIDs(sets, p.Attributes, 3)
	names := []string{"POSITION", "NORMAL", "COLOR_0", idSet.attribute}
	custom := r.customNames(p.Attributes, names)
	fromDraco, corners, err := r.decodeDraco(p, slices.Concat(names, custom, []string{kept.texture.attribute()}))
	if err != nil {
		return nil, err
	}
	from := vertexSource{p, fromDraco, weights}
	a, err := r.vertexArrays(from, names...)
	if err != nil {
		return nil, err
	}
	s, err := r.newDecodedPrimitive(a[0], a[1], a[2], kept)
	if err != nil {
		return nil, err
	}

	if corners == nil {
		corners, err = r.triangleIndices(p, mode, len(s.points))
		if err != nil {
			return nil, err
		}
	}
	if len(corners) > 0 && int(slices.Max(corners)) >= len(s.points) {
		return nil, errRange
	}
	s.splitByFeature(corners, idSet, a[3])

	if kept.texture != nil {
		if err := r.applyTexture(s, kept.texture, from); err != nil {
			return nil, err
		}
	}
	return s, r.addCustomAttributes(s, custom, from)
}

// vertexSource is where the attributes of a primitive's vertices come from.
type vertexSource struct {
	*primitive
	fromDraco map[string][]float64
	weights   []float64 // of the morph targets
}

// vertexArrays reads the named attributes, and adds their morph targets. Those that are absent stay empty.
func (r *reader) vertexArrays(from vertexSource, names ...string) ([]array, error) {
	out, err := r.arrays(from.Attributes, from.fromDraco, names...)
	if err != nil {
		return nil, err
	}
	for t, weight := range from.weights[:min(len(from.weights), len(from.Targets))] {
		if weight == 0 {
			continue
		}
		deltas, err := r.arrays(from.Targets[t], nil, names...)
		if err != nil {
			return nil, err
		}
		for k, delta := range deltas {
			for i := range min(out[k].count(), delta.count()) {
				for c := range min(out[k].width, delta.width) {
					out[k].at(i)[c] += float64(weight * delta.at(i)[c])
				}
			}
		}
	}
	return out, nil
}

// newDecodedPrimitive returns a primitive without triangles. It leaves out normals and colours that are too few.
func (r *reader) newDecodedPrimitive(positions, normals, colours array, kept appearance) (*decodedPrimitive, error) {
	if positions.width != 3 {
		return nil, errors.New("it has no positions")
	}
	s := &decodedPrimitive{points: make([]vec.V, positions.count()), tint: kept.colour(), twoSided: kept.twoSided}
	s.alpha = kept.alpha
	for i := range s.points {
		s.points[i] = vec.Of([3]float64(positions.at(i)))
	}
	if normals.width == 2 && r.upgraded {
		normals = fromOctahedral(normals)
	}
	if normals.width >= 3 && normals.count() >= len(s.points) {
		s.normals = normals
	} else if normals.width > 0 {
		r.unread("NORMAL")
	}
	if colours.width >= 3 && colours.count() >= len(s.points) && !kept.emissive {
		s.colours = colours
	} else if colours.width > 0 {
		r.unread("COLOR_0")
	}
	return s, nil
}

// fromOctahedral decodes normals of two components from 0 to 1, as Cesium's tools wrote them in glTF 1.0.
func fromOctahedral(packed array) array {
	normals := array{make([]float64, 0, 3*packed.count()), 3}
	for place := range slices.Chunk(packed.values, 2) {
		n := model.Octahedral(place[0]-0.5, place[1]-0.5, 0.5)
		normals.values = append(normals.values, n.X, n.Y, n.Z)
	}
	return normals
}

// decodeDraco returns the named attributes and the indices of a primitive, or nothing if it does not use Draco.
func (r *reader) decodeDraco(p *primitive, names []string) (arrays map[string][]float64, corners []uint32, err error) {
	const cornersPerByte = 100 // the limit on growth, which applies before libdraco allocates
	packed := p.Extensions.Draco
	if packed == nil {
		return nil, nil, nil
	}
	data, err := r.view(packed.BufferView)
	if err != nil {
		return nil, nil, err
	}
	wanted := maps.Clone(packed.Attributes)
	maps.DeleteFunc(wanted, func(name string, _ int) bool { return !slices.Contains(names, name) })
	m, err := draco.Decode(data, slices.Collect(maps.Values(wanted)), freeValues+cornersPerByte*len(data))
	if err != nil {
		return nil, nil, fatal{err}
	}
	arrays = map[string][]float64{}
	for name, id := range wanted {
		arrays[name] = m.Attributes[id]
	}
	return arrays, m.Indices, r.charge(len(m.Indices))
}

// triangleIndices returns three indices for each triangle.
func (r *reader) triangleIndices(p *primitive, mode uint, points int) (corners []uint32, err error) {
	count := points
	index := func(i int) uint32 { return uint32(i) }
	if p.Indices != nil {
		a, err := r.array(*p.Indices, nil)
		if err != nil {
			return nil, err
		}
		count = len(a.values)
		index = func(i int) uint32 { return uint32(int64(a.values[i])) }
	}
	step := 1
	if mode == modeTriangles {
		step = 3
	}
	if count%step != 0 {
		r.unread("indices after the last triangle")
	}
	for i := 0; i+2 < count; i += step {
		t := [3]uint32{index(i), index(i + 1), index(i + 2)}
		switch {
		case mode == modeFan:
			t[0] = index(0)
		case mode == modeStrip && i%2 == 1:
			t[1], t[2] = t[2], t[1]
		}
		// Strips are joined by triangles that repeat a corner on purpose.
		degenerate := t[0] == t[1] || t[1] == t[2] || t[0] == t[2]
		if mode != modeStrip || !degenerate {
			corners = append(corners, t[:]...)
		}
	}
	return corners, nil
}
