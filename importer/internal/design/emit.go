package design

import (
	"math"
	"slices"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
	"citylod/internal/vec"
	"citylod/shading"
)

// emitter makes objects of a design, within one job.
type emitter struct {
	*design
	sink       model.Sink
	noTextures bool
	// aliases is set if a KML file gives the images other paths.
	aliases     *aliases
	appearances map[uint32]appearance // by material
}

// newObject returns an object in a design's own unit, with no place on the map.
func (e *emitter) newObject(id string) *model.Object {
	o := e.sink.Object()
	o.ID = id
	o.FreeForm = true
	o.Space = model.Space{Order: model.EastFirst, UnitM: e.unitM}
	if stem := e.file.Stem(); stem != id {
		o.Parent = stem
		o.Ancestors = []string{stem}
	}
	return o
}

// emitParts emits a design that has no place of its own.
func (e *emitter) emitParts() {
	if e.root == nil {
		return
	}
	for _, f := range e.features() {
		o := e.newObject(f.id)
		var attributes jsonscan.Attributes
		if f.name != "" {
			attributes.Add("name", jsonscan.Quote(nil, f.name))
		}
		attributes.Merge(f.attributes)
		o.Attributes = attributes.Take()
		for _, p := range f.pieces {
			e.addPiece(o, p, model.Identity)
		}
		o.Oriented = isBackToBack(o)
		e.sink.Emit(o)
	}
}

// addPiece adds the polygons of a piece to an object, and moves them by outer.
func (e *emitter) addPiece(o *model.Object, p piece, outer model.Affine) {
	a := appearance{look: p.look}
	if e.ifc == nil {
		a = e.appearanceOf(p.Material)
	}
	first := len(o.Corners)
	if len(p.Normals) > 0 { // earlier pieces may have none
		o.Normals = append(o.Normals, make([]vec.V, first-len(o.Normals))...)
	}
	mark := o.Mark()
	start := uint32(0)
	for _, end := range p.FaceEnds {
		if face := p.Corners[start:end]; len(face) >= 3 {
			addFace(o, p, face, &a)
		}
		start = end
	}
	o.Gather(first, p.Points)
	o.Transform(mark, outer.Mul(p.transform))
}

func addFace(o *model.Object, p piece, face []uint32, a *appearance) {
	o.Corners = append(o.Corners, face...)
	for _, v := range face {
		if len(p.Normals) > 0 {
			o.Normals = append(o.Normals, p.Normals[v])
		} else if len(o.Normals) > 0 {
			o.Normals = append(o.Normals, vec.V{})
		}
	}
	o.EndRing()
	look := a.look
	if len(p.Colours) > 0 && a.texture == nil {
		look = withVertexColours(look, p.Colours, face)
	}
	if a.twoSided {
		look.Colour |= shading.TwoSided
	}
	o.EndPolygon(look)
	if a.texture == nil {
		return
	}
	uvs := o.SetTexture(a.texture)
	if len(p.UVs) == 0 {
		return // the mesher counts its polygons
	}
	channel := p.UVs[min(a.channel, len(p.UVs)-1)]
	for k, v := range face {
		uv := a.uvTransform.Point(channel[v])
		uvs[k] = model.FlipV(uv.X, uv.Y)
	}
}

// withVertexColours gives a face the mean colour of its corners. White or black throughout is what modelling programs
// write where nothing has been painted, and leaves the material's colour.
func withVertexColours(look model.Look, colours [][4]float64, face []uint32) model.Look {
	var sum vec.V
	for _, v := range face {
		sum = sum.Add(vec.Of([3]float64(colours[v][:3])))
	}
	mean := sum.Scale(1 / float64(len(face)))
	painted := model.Colour(mean.X, mean.Y, mean.Z)
	unpainted := slices.Contains([]shading.Material{shading.RGB(0, 0, 0), shading.RGB(255, 255, 255)}, painted.Colour)
	if unpainted && look.Coloured {
		return look
	}
	painted.Transparency = look.Transparency
	return painted
}

// isBackToBack reports whether most faces have a twin that looks the other way, as SketchUp exports them. Each of the
// two has its own material, so neither must be turned or drawn from behind.
func isBackToBack(o *model.Object) bool {
	normals := make(map[uint64]vec.V, len(o.Rings)) // by a hash of the corners that ignores their order
	twins := 0
	for r := range o.Rings {
		from, to := o.Ring(r)
		var hash uint64
		var normal vec.V
		corners := o.Corners[from:to]
		for i, c := range corners {
			hash += hashPoint(o.Points[c])
			next := corners[(i+1)%len(corners)]
			normal = normal.Add(vec.Normal(o.Points[corners[0]], o.Points[c], o.Points[next]))
		}
		if normals[hash].Dot(normal) < 0 {
			twins += 2
		}
		normals[hash] = normal
	}
	// A wall between two solids has a twin too, but not so many of the faces.
	return 4*twins > 3*len(o.Rings)
}

func hashPoint(p vec.V) (hash uint64) {
	for _, v := range p.Array() {
		hash = model.Mix(hash ^ math.Float64bits(v+0)) // the sum makes -0 into 0
	}
	return hash
}
