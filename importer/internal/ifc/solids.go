package ifc

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"citylod/internal/vec"
)

// solidsWriter writes the file that Assimp reads. Assimp knows only the entities of IFC2x3, takes feet for metres and
// places things in single precision, so each solid becomes a plain element at the origin.
type solidsWriter struct {
	*file
	out      bytes.Buffer
	next     id
	origin   id // an IfcAxis2Placement3D
	context  id
	elements []id
	keys     map[id]string // of the solids that have no openings
	wanted   []id          // the file's entities that are still to be copied
	copied   map[id]bool
	badFaces int
}

func newSolidsWriter(f *file) *solidsWriter {
	w := &solidsWriter{file: f, next: f.last + 1, keys: map[id]string{}, copied: map[id]bool{}}
	w.out.WriteString("ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('IFC2X3'));\nENDSEC;\nDATA;\n")
	w.origin = w.write("IFCAXIS2PLACEMENT3D(%v,$,$)", w.writePoint(vec.V{}))
	w.context = w.write("IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,%v,$)", w.origin)
	return w
}

// write adds an entity.
func (w *solidsWriter) write(format string, arguments ...any) id {
	i := w.next
	w.next++
	w.writeAs(i, fmt.Sprintf(format, arguments...))
	return i
}

func (w *solidsWriter) writeAs(i id, text string) { w.out.WriteString(i.String() + "=" + text + ";\n") }

// reals spells a vector with the decimal points that STEP demands.
func reals(v vec.V) string { return fmt.Sprintf("(%.12E,%.12E,%.12E)", v.X, v.Y, v.Z) }

func (w *solidsWriter) writePoint(p vec.V) id { return w.write("IFCCARTESIANPOINT(%s)", reals(p)) }

func list(ids []id) string {
	names := make([]string, len(ids))
	for i, n := range ids {
		names[i] = n.String()
	}
	return "(" + strings.Join(names, ",") + ")"
}

// writeShape returns the attributes ObjectPlacement and Representation of an element.
func (w *solidsWriter) writeShape(solid, axes id) string {
	w.wanted = append(w.wanted, solid)
	shape := w.write("IFCSHAPEREPRESENTATION(%v,'Body','SweptSolid',(%v))", w.context, solid)
	return fmt.Sprintf("%v,%v",
		w.write("IFCLOCALPLACEMENT($,%v)", axes), w.write("IFCPRODUCTDEFINITIONSHAPE($,$,(%v))", shape))
}

// add returns the key of a solid with openings cut out of it.
func (w *solidsWriter) add(solid id, openings []use) string {
	if key := w.keys[solid]; key != "" && len(openings) == 0 {
		return key
	}
	key := strconv.Itoa(len(w.elements))
	element := w.write("IFCBUILDINGELEMENTPROXY('%s',%v,$,$,$,%s,$,$)", key, w.origin, w.writeShape(solid, w.origin))
	w.elements = append(w.elements, element)
	for _, o := range openings {
		axes := w.write("IFCAXIS2PLACEMENT3D(%v,%v,%v)", w.writePoint(o.transform.Origin),
			w.write("IFCDIRECTION(%s)", reals(o.transform.Z)), w.write("IFCDIRECTION(%s)", reals(o.transform.X)))
		opening := w.write("IFCOPENINGELEMENT('opening',%v,$,$,$,%s,$)", w.origin, w.writeShape(o.solid, axes))
		w.write("IFCRELVOIDSELEMENT('voids',%v,$,$,%v,%v)", w.origin, element, opening)
	}
	if len(openings) == 0 {
		w.keys[solid] = key
	}
	return key
}

// finish returns the file. The origin stands in for every OwnerHistory, which Assimp demands and never looks at.
func (w *solidsWriter) finish(angleUnit id) []byte {
	units := []id{w.write("IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.)")}
	if angleUnit != 0 {
		units = append(units, angleUnit)
		w.wanted = append(w.wanted, angleUnit)
	}
	project := w.write("IFCPROJECT('project',%v,$,$,$,$,$,(%v),%v)",
		w.origin, w.context, w.write("IFCUNITASSIGNMENT(%s)", list(units)))
	site := w.write("IFCSITE('site',%v,$,$,$,$,$,$,.ELEMENT.,$,$,$,$,$)", w.origin)
	w.write("IFCRELAGGREGATES('sites',%v,$,$,%v,(%v))", w.origin, project, site)
	w.write("IFCRELCONTAINEDINSPATIALSTRUCTURE('elements',%v,$,$,%s,%v)", w.origin, list(w.elements), site)
	for len(w.wanted) > 0 {
		i := w.wanted[len(w.wanted)-1]
		w.wanted = w.wanted[:len(w.wanted)-1]
		if _, exists := w.entities[i]; exists && !w.copied[i] {
			w.copied[i] = true
			w.copyEntity(i)
		}
	}
	w.out.WriteString("ENDSEC;\nEND-ISO-10303-21;\n")
	return w.out.Bytes()
}

// copyEntity copies an entity, in the terms of IFC2x3, and asks for those that it refers to.
func (w *solidsWriter) copyEntity(i id) {
	e := w.entities[i]
	attributes := w.get(value{ref: i})
	switch e.kind {
	case "IFCTRIANGULATEDFACESET", "IFCTRIANGULATEDIRREGULARNETWORK":
		w.writeAs(i, w.triangulatedFaceSet(attributes))
	case "IFCPOLYGONALFACESET":
		w.writeAs(i, w.polygonalFaceSet(attributes))
	case "IFCINDEXEDPOLYCURVE":
		w.writeAs(i, w.indexedPolyCurve(attributes))
	case "IFCEXTRUDEDAREASOLID", "IFCREVOLVEDAREASOLID":
		text := plain(e.text)
		if attributes.at(1).ref == 0 { // IFC4 made the position optional
			text = strings.Replace(text, "$", w.origin.String(), 1)
		}
		w.writeAs(i, e.kind+text)
		w.want(attributes)
	default:
		w.writeAs(i, e.kind+plain(e.text))
		w.want(attributes)
	}
}

func (w *solidsWriter) want(v value) {
	if v.ref != 0 {
		w.wanted = append(w.wanted, v.ref)
	}
	for _, item := range v.list {
		w.want(item)
	}
}

// plain returns attributes on one line, without comments or the text of strings, all of which Assimp may misread.
func plain(text []byte) string {
	var out strings.Builder
	for text = skipSpace(text); len(text) > 0; text = skipSpace(text) {
		if text[0] == '\'' {
			out.WriteString("'x'")
			text = text[stringEnd(text):]
		} else {
			out.WriteByte(text[0])
			text = text[1:]
		}
	}
	return out.String()
}
