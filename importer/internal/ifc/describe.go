package ifc

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
)

// maxAncestors is far above the depth of any spatial structure, and ends a loop.
const maxAncestors = 32

// describe gives a product its ancestors and attributes.
func (r *reader) describe(p *Product, i id, product value) {
	var to jsonscan.Attributes
	addValue(&to, "name", product.at(productName))
	addValue(&to, "description", product.at(3))
	addValue(&to, "object_type", product.at(4))
	for ref := r.parent[i]; ref.ref != 0 && len(p.Ancestors) < maxAncestors; ref = r.parent[ref.ref] {
		ancestor := r.get(ref)
		p.Ancestors = append(p.Ancestors, ancestor.at(globalID).text)
		switch r.kind(ref) {
		case "IFCBUILDINGSTOREY":
			addValue(&to, "storey", ancestor.at(productName))
		case "IFCBUILDING":
			addValue(&to, "building", ancestor.at(productName))
		}
	}
	addValue(&to, "material", r.get(r.materialOf(i)).at(0))
	setsOfType := r.get(r.typeOf[i]).at(5).list
	for _, ref := range slices.Concat(r.propertySets[i], setsOfType) {
		r.addProperties(&to, ref)
	}
	p.Attributes = to.Take()
}

// addProperties adds the values of a set of properties or quantities, each under the set's name and its own.
func (r *reader) addProperties(to *jsonscan.Attributes, ref value) {
	set := r.get(ref)
	var members []value
	switch r.kind(ref) {
	case "IFCPROPERTYSET":
		members = set.at(4).list
	case "IFCELEMENTQUANTITY":
		members = set.at(5).list
	}
	for _, member := range members {
		property := r.get(member)
		name := set.at(2).text + "." + property.at(0).text
		switch kind := r.kind(member); {
		case kind == "IFCPROPERTYSINGLEVALUE":
			addValue(to, name, property.at(2))
		case kind == "IFCPROPERTYENUMERATEDVALUE" && len(property.at(2).list) <= 1:
			addValue(to, name, property.at(2).at(0))
		case strings.HasPrefix(kind, "IFCQUANTITY"):
			addValue(to, name, property.at(3))
		case kind != "":
			r.unread(typeName(kind))
		}
	}
}

func addValue(to *jsonscan.Attributes, name string, v value) {
	switch {
	case v.isNumber:
		to.Add(name, strconv.AppendFloat(nil, v.number, 'g', -1, 64))
	case !v.isString && (v.text == "T" || v.text == "F"):
		to.Add(name, strconv.AppendBool(nil, v.text == "T"))
	case v.isString && v.text != "":
		to.Add(name, jsonscan.Quote(nil, v.text))
	}
}

// materialOf returns the first IfcMaterial of a product, or else of its type.
func (r *reader) materialOf(product id) value {
	association := r.material[product]
	if association.ref == 0 {
		association = r.material[r.typeOf[product].ref]
	}
	return r.search(association, "IFCMATERIAL")
}

// itemLook returns the style of a representation item. What is cut from a solid has that solid's.
func (r *reader) itemLook(item value) model.Look {
	for range model.MaxDepth {
		look := r.lookOf(r.styles[item.ref])
		if look.Coloured || !strings.HasPrefix(r.kind(item), "IFCBOOLEAN") {
			return look
		}
		item = r.get(item).at(1)
	}
	return model.Look{}
}

func (r *reader) materialLook(product id) model.Look {
	return r.lookOf(r.styles[r.materialOf(product).ref])
}

// lookOf returns the colour and transparency that some styles lead to.
func (r *reader) lookOf(styles value) model.Look {
	shading := r.get(r.search(styles, "IFCSURFACESTYLERENDERING", "IFCSURFACESTYLESHADING"))
	colour := r.get(shading.at(0))
	if colour.list == nil {
		return model.Look{}
	}
	look := model.Colour(colour.at(1).number, colour.at(2).number, colour.at(3).number)
	// Revit writes 1 for clear glass, which should not vanish.
	const clearest = 0.9
	return look.WithOpacity(1 - min(shading.at(1).number, clearest))
}

// search follows references, depth first, to an entity of one of some kinds.
func (f *file) search(from value, kinds ...string) value {
	const maxSteps = 1000 // styles and materials are found within a few dozen
	stack := []value{from}
	for step := 0; step < maxSteps && len(stack) > 0; step++ {
		v := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if slices.Contains(kinds, f.kind(v)) {
			return v
		}
		if v.ref != 0 {
			v = f.get(v)
		}
		for _, item := range slices.Backward(v.list[:min(len(v.list), maxSteps)]) {
			if item.ref != 0 || item.list != nil {
				stack = append(stack, item)
			}
		}
	}
	return value{}
}

// words are those in the names of the usual products and solids, the longest first.
var words = slices.SortedStableFunc(strings.FieldsSeq(`
	Accessory Advanced Air Appliance Area Assembly Bar Beam Bearing Blob Block Boolean Bounded Bounding Box Brep
	Bridge Building Cable Carrier Case Chimney Civil Clipping Column Complex Component Control Controller Course
	Covering Csg Curtain Curve Deep Device Discrete Disk Distribution Door Duct Earthworks Electric Element Elemented
	Energy Enumerated Extruded External Face Faceted Fastener Feature Fill Fitting Fixture Flight Flow Footing
	Foundation Furnishing Furniture Geographic Geometric Grid Image Kerb Light List Mechanical Member Mesh Opening
	Part Pavement Physical Pile Pipe Placement Plate Polygonal Property Proxy Quantity Rail Railing Ramp Reference
	Reinforcing Result Revolved Road Roof Sanitary Segment Set Shading Sign Site Slab Solar Solid Space Spatial Stair
	Standard Storage Storey Surface Swept System Table Tapered Terminal Texture Transport Triangulated Value Virtual
	Voiding Voids Wall Window With Zone
`), func(a, b string) int { return cmp.Compare(len(b), len(a)) })

// typeName spells a kind as the schema does: IFCWALLSTANDARDCASE is IfcWallStandardCase. What follows the known words
// is taken to be one word.
func typeName(kind string) string {
	rest, ok := strings.CutPrefix(kind, "IFC")
	if !ok {
		return kind
	}
	name := "Ifc"
	for rest != "" {
		i := slices.IndexFunc(words, func(w string) bool { return strings.EqualFold(w, rest[:min(len(w), len(rest))]) })
		if i < 0 {
			return name + rest[:1] + strings.ToLower(rest[1:])
		}
		name += words[i]
		rest = rest[min(len(words[i]), len(rest)):]
	}
	return name
}
