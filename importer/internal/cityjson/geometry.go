package cityjson

import (
	"errors"
	"strings"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
	"citylod/importer/internal/number"
	"citylod/internal/vec"
)

// How many arrays stand around the polygons of each type.
const (
	surfaces = 1
	solid    = 2
	solids   = 3
)

type geometry struct {
	depth    int // 0 if it has no polygons of its own
	lod      float64
	instance bool
	template int

	boundaries, semantics, material, matrix []byte
}

func parseGeometry(s *jsonscan.Scanner) (g geometry) {
	for key := range s.Members {
		switch string(key) {
		case "type":
			switch kind := s.Bytes(); string(kind) {
			case "MultiSurface", "CompositeSurface":
				g.depth = surfaces
			case "Solid":
				g.depth = solid
			case "MultiSolid", "CompositeSolid":
				g.depth = solids
			case "GeometryInstance":
				g.instance = true
			case "MultiPoint", "MultiLineString":
			default:
				s.Failf("%.40q is not a type of geometry", kind)
			}
		case "lod":
			g.lod, _ = number.Float([]byte(strings.TrimLeft(s.Text(), "LloOdD ")))
		case "boundaries":
			g.boundaries = s.Skip()
		case "semantics":
			g.semantics = s.Skip()
		case "material":
			g.material = s.Skip()
		case "template":
			g.template = int(s.Index())
		case "transformationMatrix":
			g.matrix = s.Skip()
		default:
			s.Skip()
		}
	}
	return g
}

func (d *document) add(o *model.Object, g *geometry) error {
	if !g.instance {
		materials := d.materials
		if len(materials) == 0 {
			materials = d.headerMaterials
		}
		return d.polygons(o, g, d.vertices, materials)
	}
	anchors, numbers := jsonscan.Scanner{Data: g.boundaries}, jsonscan.Scanner{Data: g.matrix}
	anchor, matrix := anchors.Indices(nil), model.Identity
	if m := numbers.Floats(nil); len(m) == 16 {
		matrix = model.RowMajor(m)
	} else if g.matrix != nil {
		return errors.New("a transformation matrix does not have 16 numbers")
	}
	switch {
	case g.template >= len(d.templates):
		return errors.New("it uses a template that the file does not have")
	case len(anchor) == 0 || int(anchor[0]) >= len(d.vertices):
		return errVertex
	case len(o.Corners) > model.MaxCorners:
		return errors.New("it has more than the limit of 200 million corners")
	}
	mark := o.Mark()
	err := d.polygons(o, &d.templates[g.template], d.templateVertices, d.headerMaterials)
	o.Instantiate(mark, matrix, d.vertices[anchor[0]])
	return err
}

func (d *document) polygons(o *model.Object, g *geometry, vertices []vec.V, materials []model.Look) error {
	if g.boundaries == nil {
		return errors.New("a geometry has no boundaries")
	}
	w := walker{Scanner: jsonscan.Scanner{Data: g.boundaries}, o: o, materials: materials}
	first := len(o.Corners)
	w.walk(g.depth, w.semantics(g.semantics), themeValues(g.material, d.theme))
	if w.Err == nil && !o.Gather(first, vertices) {
		return errVertex
	}
	return w.Err
}

// walker reads boundaries, in step with the values that say how each polygon looks.
type walker struct {
	jsonscan.Scanner
	o         *model.Object
	surfaces  []model.Surface
	materials []model.Look
}

func (w *walker) walk(depth int, semantic, material values) {
	for i, more := 0, w.Open('['); more && w.More(']'); i++ {
		switch {
		case depth == surfaces:
			w.polygon(semantic.at(i).index, material.at(i).index)
		case depth == solid && i > 0:
			w.Skip() // a cavity, which cannot be seen
		default:
			w.walk(depth-1, semantic.at(i), material.at(i))
		}
	}
}

func (w *walker) polygon(semantic, material int) {
	for more := w.Open('['); more && w.More(']'); {
		w.o.Corners = w.Indices(w.o.Corners)
		w.o.EndRing()
	}
	var look model.Look
	if material > 0 && material <= len(w.materials) {
		look = w.materials[material-1]
	}
	if semantic > 0 && semantic <= len(w.surfaces) {
		look.Surface = w.surfaces[semantic-1]
	}
	w.o.EndPolygon(look)
}
