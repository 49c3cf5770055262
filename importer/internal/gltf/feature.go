package gltf

import (
	"fmt"
	"math"
	"slices"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
	"citylod/internal/proj"
	"citylod/internal/vec"
)

// feature is a row of a table, or else a node or one of its instances.
type feature struct {
	key     featureKey
	id      string
	node    *nodePath // the first that holds any of its triangles
	batched bool      // it is a row that shares its nodes with others
	pieces  []piece

	places    []model.Affine // of its instances, each of which has all the pieces; or none
	continues bool           // the next feature has more of its instances
}

// nodePath is a node and those above it.
type nodePath struct {
	*node
	above *nodePath
}

// addExtras adds the extras of a node, of its mesh, and of the nodes above it.
func (r *reader) addExtras(l *nodePath, to *jsonscan.Attributes) {
	to.Merge(l.Extras)
	to.Merge(r.Meshes[*l.Mesh].Extras)
	for n := l.above; n != nil; n = n.above {
		to.Merge(n.Extras)
	}
}

// nameAncestors gives an object the names of the nodes above its own. The nearest that has both a name and extras is
// its parent: any other node may be a mere transform.
func (l *nodePath) nameAncestors(o *model.Object) {
	for n := l.above; n != nil; n = n.above {
		if n.Name == "" {
			continue
		}
		o.Ancestors = append(o.Ancestors, n.Name)
		if o.Parent == "" && len(n.Extras) > 0 {
			o.Parent = n.Name
		}
	}
}

// piece is the triangles that one primitive, at one place, gives to a feature.
type piece struct {
	*decodedPrimitive
	corners   []uint32
	transform model.Affine
	// keepSides draws the sides that the material names. Otherwise the repair looks for the outside of a two-sided
	// material's faces, which a building has and foliage has not.
	keepSides bool
}

// valuesPerCorner is the work of placing a corner, in values.
const valuesPerCorner = 4

// pieceCost returns the work of placing some corners, in values.
func pieceCost(corners []uint32) int {
	const overhead = 200 // what a piece costs beside its corners
	return overhead + valuesPerCorner*len(corners)
}

// addPrimitives gives each run of triangles to the feature that it names, or else to own.
func (r *reader) addPrimitives(primitives []*decodedPrimitive, own *feature, world model.Affine) error {
	for _, s := range primitives {
		for _, run := range s.runs {
			if err := r.charge(pieceCost(run.corners)); err != nil {
				return err
			}
			f := own
			if run.feature.row >= 0 && own.key.row < 0 {
				f = r.byKey[run.feature]
				if f == nil {
					f = &feature{key: run.feature, id: r.rowID(run.feature), node: own.node, batched: true}
					r.byKey[run.feature] = f
				}
			}
			f.pieces = append(f.pieces, piece{decodedPrimitive: s, corners: run.corners, transform: world})
			if len(f.pieces) == 1 {
				r.features = append(r.features, f)
			}
		}
	}
	return nil
}

func (r *reader) emitAll(features []*feature, sink model.Sink) error {
	for _, f := range features {
		if err := r.emit(f, sink); err != nil {
			return err
		}
	}
	return nil
}

// emit makes an object of a feature's pieces and attributes.
func (r *reader) emit(f *feature, sink model.Sink) error {
	o := sink.Object()
	o.ID = f.id
	o.Continues = f.continues
	o.FreeForm = !r.Tile
	o.Oriented = !r.Tile
	o.Space.Order = model.EastFirst
	withNormals := slices.ContainsFunc(f.pieces, func(p piece) bool { return p.normals.width > 0 })
	for _, p := range f.placedPieces() {
		o.Oriented = o.Oriented && (p.keepSides || !p.twoSided)
		p.addTo(o, withNormals, sink)
	}
	if r.Tile {
		o.Type = "Building"
	}
	up := r.Transform.Z
	if len(f.places) > 0 {
		up = f.places[0].Direction(up)
	}
	if earthCentred(o.Points[0], up) {
		o.Space = model.Space{CRS: proj.Geocentric84, Fixed: true}
	}
	if err := r.addAttributes(f, o); err != nil {
		return err
	}
	sink.Emit(o)
	return nil
}

// addAttributes gives an object the values of its row, and then the extras of its node.
func (r *reader) addAttributes(f *feature, o *model.Object) error {
	var attributes jsonscan.Attributes
	if f.key.row >= 0 {
		table, err := r.table(f.key.table)
		if err != nil {
			return err
		}
		if table == nil || len(table.Columns) > 0 && table.Rows > 0 && f.key.row >= table.Rows {
			r.sink.Warn(model.BadLink, fmt.Sprintf("%s: the feature id %d has no row in a table", f.id, f.key.row))
		}
		if table != nil {
			if err := r.addRow(table, f.key.row, o, &attributes); err != nil {
				return err
			}
		}
	}
	r.addExtras(f.node, &attributes)
	if !f.batched {
		f.node.nameAncestors(o)
	}
	o.Attributes = attributes.Take()
	return r.charge(len(o.Attributes) / 8) // many features may share a long value
}

// addTo adds a piece's triangles to an object. If withNormals is set, a piece without normals adds zeros for them.
func (p piece) addTo(o *model.Object, withNormals bool, sink model.Sink) {
	mark := o.Mark()
	first := len(o.Corners)
	look := p.look(p.corners[:3])
	for t := range slices.Chunk(p.corners, 3) {
		for _, v := range t {
			if p.normals.width > 0 {
				o.Normals = append(o.Normals, vec.Of([3]float64(p.normals.at(int(v)))))
			} else if withNormals {
				o.Normals = append(o.Normals, vec.V{})
			}
		}
		o.Corners = append(o.Corners, t...)
		if p.colours.width > 0 {
			look = p.look(t)
		}
		look.TwoSided = p.keepSides && p.twoSided
		o.EndRing()
		o.EndPolygon(look)
		if p.texture == nil {
			continue
		}
		uvs := o.SetTexture(p.texture)
		if p.uvs != nil {
			for k, v := range t {
				uvs[k] = p.uvs[v]
			}
		}
	}
	for _, attribute := range p.custom {
		attribute.addTo(o, first, sink)
	}
	o.Gather(first, p.points)
	o.Transform(mark, p.transform)
}

// earthCentred tells an Earth-centred point from map coordinates, which can be as large as the Earth's radius too.
// But their third coordinate is a height, and no tileset turns a model's up axis along them.
func earthCentred(p, up vec.V) bool {
	const maxHeightM = 5000 // a larger third coordinate is taken not to be a height
	upIsRadial := up.Unit().Dot(p.Unit()) > 0.99
	return proj.NearSurface(p) && (math.Abs(p.Z) > maxHeightM || upIsRadial)
}
