package cityjson

import (
	"cmp"
	"math"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
	"citylod/internal/vec"
)

// document is a CityJSON or CityJSONFeature object, read as far as its
// geometries' boundaries, which stay text until one is chosen.
type document struct {
	feature    bool
	objects    []object
	geometries []geometry
	byID       map[string]int // only where some object has relatives
	vertices   []vec.V
	materials  []model.Look
	shared
}

// shared is what the features of a sequence take from its header.
type shared struct {
	crs, title, theme string
	scale, translate  vec.V
	scaled            bool
	templates         []geometry
	templateVertices  []vec.V
	headerMaterials   []model.Look
}

func (d *document) parse(s *jsonscan.Scanner, header *document) {
	*d = document{objects: d.objects[:0], geometries: d.geometries[:0], vertices: d.vertices[:0], materials: d.materials[:0]}
	d.scale = vec.V{X: 1, Y: 1, Z: 1}
	known := false
	for key := range s.Members {
		switch string(key) {
		case "type":
			d.feature = string(s.Bytes()) == "CityJSONFeature"
		case "CityObjects":
			known = true
			for id := range s.Members {
				d.parseObject(s, id)
			}
		case "vertices":
			d.vertices = points(s, d.vertices)
		case "transform":
			d.parseTransform(s)
		case "metadata":
			d.parseMetadata(s)
		case "appearance":
			d.parseAppearance(s)
		case "geometry-templates":
			d.parseTemplates(s)
		default:
			s.Skip()
		}
	}
	if !known {
		s.Failf("this value has no CityObjects")
	}
	if s.Err != nil {
		return
	}
	if d.headerMaterials = d.materials; d.feature && header != nil {
		theme := d.theme
		d.shared = header.shared
		d.theme = cmp.Or(theme, d.theme)
	}
	for i, v := range d.vertices {
		d.vertices[i] = vec.V{X: v.X * d.scale.X, Y: v.Y * d.scale.Y, Z: v.Z * d.scale.Z}.Add(d.translate)
	}
	d.relate()
}

func point(s *jsonscan.Scanner) vec.V {
	var p [3]float64
	n := 0
	for more := s.Open('['); more && s.More(']'); {
		if v := s.Float(); n < len(p) {
			p[n] = v
		}
		n++
	}
	if n < 2 {
		s.Failf("a point has %d coordinates", n)
	}
	return vec.Of(p)
}

func points(s *jsonscan.Scanner, dst []vec.V) []vec.V {
	for more := s.Open('['); more && s.More(']'); {
		before := *s
		p := point(s)
		if s.Err != nil { // a null or a NaN costs only the polygons that use it
			*s, p = before, vec.V{X: math.NaN()}
			s.Skip()
		}
		dst = append(dst, p)
	}
	return dst
}

func (d *document) parseTransform(s *jsonscan.Scanner) {
	for key := range s.Members {
		switch string(key) {
		case "scale":
			d.scale, d.scaled = point(s), true
		case "translate":
			d.translate = point(s)
		default:
			s.Skip()
		}
	}
}

func (d *document) parseMetadata(s *jsonscan.Scanner) {
	for key := range s.Members {
		switch name := string(key); {
		case name == "title" || name == "datasetTitle":
			d.title = s.Text()
		case name != "referenceSystem" && name != "crs":
			s.Skip()
		case s.Peek() != '{':
			d.crs = s.Text()
		default: // before 0.9: {"epsg": 7415}
			for key := range s.Members {
				if value := s.Text(); string(key) == "epsg" {
					d.crs = value
				}
			}
		}
	}
}

func (d *document) parseAppearance(s *jsonscan.Scanner) {
	for key := range s.Members {
		switch string(key) {
		case "default-theme-material":
			d.theme = s.Text()
		case "materials":
			for range s.Elements {
				d.materials = append(d.materials, material(s))
			}
		default:
			s.Skip()
		}
	}
}

func material(s *jsonscan.Scanner) (look model.Look) {
	for key := range s.Members {
		if value := (jsonscan.Scanner{Data: s.Skip()}); string(key) == "diffuseColor" {
			if c := point(&value); value.Err == nil {
				look = model.Colour(c.X, c.Y, c.Z)
			}
		}
	}
	return look
}

func (d *document) parseTemplates(s *jsonscan.Scanner) {
	for key := range s.Members {
		switch string(key) {
		case "templates":
			for range s.Elements {
				d.templates = append(d.templates, parseGeometry(s))
			}
		case "vertices-templates":
			d.templateVertices = points(s, nil)
		default:
			s.Skip()
		}
	}
}
