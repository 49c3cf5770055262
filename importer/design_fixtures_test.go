package importer_test

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"citylod/internal/programs"
	"citylod/internal/programs/programstest"
	"citylod/internal/vec"
)

func needAssimp(t testing.TB) {
	t.Helper()
	programstest.Need(t, programs.Assimp)
}

func needPROJ(t testing.TB) {
	t.Helper()
	if !hasCgo {
		t.Skip("a build without cgo has no PROJ")
	}
}

// wing is a building that shows any turn or mirror. Its surface measures 1,080 m², and its floor and roof start at a
// corner that sees all the others.
var wing = append(shape{{flat(0, 0, 0, 0, 15, 10, 15, 10, 10, 25, 10, 25, 0)}}, prism(ell, 6)[1:]...)

// checkWing checks that a city is the wing, as some transformation leaves it.
func (c city) checkWing(t testing.TB, what string, move func(vec.V) vec.V, tolerance float64) {
	t.Helper()
	var centre vec.V
	for _, tri := range c.triangles() {
		centre = centre.Add(tri.centre.Scale(tri.normal.Len() / c.area()))
	}
	// The roof and floor have their centroid at 11.25, 6.25, and the walls theirs at 11.5625, 6.5625.
	want := vec.V{X: 600*11.25 + 480*11.5625, Y: 600*6.25 + 480*6.5625, Z: 1080 * 3}.Scale(1.0 / 1080)
	nearPoint(t, what+": centroid", centre, move(want), tolerance)
	near(t, what+": volume", c.volume(), 1800, 1800*tolerance)
}

func yUp(p vec.V) vec.V { return vec.V{X: p.X, Y: p.Z, Z: -p.Y} }

func (s shape) inUnits(metres float64) shape {
	return s.mapped(func(p vec.V) vec.V { return p.Scale(1 / metres) })
}

// corners lists the points of a shape without holes, their texture coordinates, and the size of each polygon.
func (s shape) corners() (xyz, uv, sizes []float64) {
	for _, p := range s {
		sizes = append(sizes, float64(len(p[0])))
		uv = append(uv, p[0].draped()...)
		for _, v := range p[0] {
			xyz = append(xyz, v.X, v.Y, v.Z)
		}
	}
	return xyz, uv, sizes
}

// dae is a COLLADA file with one geometry and one material. Empty fields make a red wing in metres, with Z up.
type dae struct {
	shape                shape
	asset, shader, extra string
	image                string // the content of its element
	nodes, library       string
}

const (
	daeInstance = `<instance_geometry url="#g"><bind_material><technique_common>` +
		`<instance_material symbol="s" target="#m"/></technique_common></bind_material></instance_geometry>`
	daeRed = `<diffuse><color>1 0 0 1</color></diffuse>`
)

func daeNode(name, content string) string { return `<node name="` + name + `">` + content + `</node>` }

func daeSource(id string, values []float64, params ...string) string {
	return fmt.Sprintf(`<source id="%s"><float_array id="%[1]s-a" count="%d">%s</float_array><technique_common>`+
		`<accessor source="#%[1]s-a" count="%[4]d" stride="%d"><param name="%s" type="float"/></accessor>`+
		`</technique_common></source>`, id, len(values), spaced(values), len(values)/len(params), len(params),
		strings.Join(params, `" type="float"/><param name="`))
}

func (d dae) String() string {
	if d.shape == nil {
		d.shape = wing
	}
	xyz, uv, sizes := d.shape.corners()
	var indices []float64
	for i := range len(xyz) / 3 {
		indices = append(indices, float64(i))
	}
	var images, sampler string
	if d.image != "" {
		images = `<library_images><image id="i">` + d.image + `</image></library_images>`
		sampler = `<newparam sid="f"><surface type="2D"><init_from>i</init_from></surface></newparam>` +
			`<newparam sid="p"><sampler2D><source>f</source></sampler2D></newparam>`
		d.shader = `<diffuse><texture texture="p" texcoord="UV"/></diffuse>` + d.shader
	}
	return `<?xml version="1.0"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset>` + cmp.Or(d.asset, `<up_axis>Z_UP</up_axis>`) + `</asset>` + images + `
<library_materials><material id="m" name="paint"><instance_effect url="#e"/></material></library_materials>
<library_effects><effect id="e"><profile_COMMON>` + sampler + `<technique sid="t"><lambert>` +
		cmp.Or(d.shader, daeRed) + `</lambert></technique>` + d.extra + `</profile_COMMON></effect></library_effects>
<library_geometries><geometry id="g"><mesh>` + daeSource("xyz", xyz, "X", "Y", "Z") + daeSource("uv", uv, "S", "T") + `
<vertices id="v"><input semantic="POSITION" source="#xyz"/></vertices>
<polylist material="s" count="` + fmt.Sprint(len(sizes)) + `"><input semantic="VERTEX" source="#v" offset="0"/>
<input semantic="TEXCOORD" source="#uv" offset="0"/><vcount>` + spaced(sizes) + `</vcount><p>` + spaced(indices) + `</p>
</polylist></mesh></geometry></library_geometries><library_nodes>` + d.library + `</library_nodes>
<library_visual_scenes><visual_scene id="scene">` + cmp.Or(d.nodes, daeNode("Wing", daeInstance)) + `</visual_scene>
</library_visual_scenes><scene><instance_visual_scene url="#scene"/></scene></COLLADA>`
}

func daeImage(path string) dae { return dae{image: "<init_from>" + path + "</init_from>"} }

// placemark puts a model at 8 E, 50 N, unless more has a Location.
func placemark(head, href, more string) string {
	return `<Placemark>` + head + `<Model>` + more + location(8, 50, 0) +
		`<Link><href>` + href + `</href></Link></Model></Placemark>`
}

func resourceMap(source, target string) string {
	return `<ResourceMap><Alias><targetHref>` + target + `</targetHref><sourceHref>` + source +
		`</sourceHref></Alias></ResourceMap>`
}

func location(lon, lat, altitude float64) string {
	return fmt.Sprintf(`<Location><longitude>%v</longitude><latitude>%v</latitude><altitude>%v</altitude></Location>`,
		lon, lat, altitude)
}

func kml(features ...string) string {
	return `<kml xmlns="http://www.opengis.net/kml/2.2"><Document>` + strings.Join(features, "\n") + `</Document></kml>`
}

// fbxRecord is a node of FBX. Its values are strings, raw bytes, int32, int64, float64, or lists of int32 or float64.
type fbxRecord struct {
	name     string
	values   []any
	children []fbxRecord
}

func rec(name string, values ...any) fbxRecord { return fbxRecord{name: name, values: values} }

func (r fbxRecord) with(children ...fbxRecord) fbxRecord {
	r.children = append(r.children, children...)
	return r
}

func fbxInt(name string, v int32) fbxRecord { return rec("P", name, "int", "Integer", "", v) }

func fbxDouble(name string, v float64) fbxRecord { return rec("P", name, "double", "Number", "", v) }

// fbx is an FBX file with one mesh, whose material is red or has an image.
type fbx struct {
	shape                    shape
	settings, node, material []fbxRecord
	image, embedded          string
}

func (f fbx) records() []fbxRecord {
	xyz, uv, sizes := f.shape.corners()
	var indices []int32
	for _, size := range sizes {
		for range int(size) {
			indices = append(indices, int32(len(indices)))
		}
		indices[len(indices)-1] ^= -1
	}
	const mesh, node, material, texture, video = int64(1), int64(2), int64(3), int64(4), int64(5)
	layer := func(kind string) fbxRecord {
		return rec("LayerElement").with(rec("Type", kind), rec("TypedIndex", int32(0)))
	}
	objects := rec("Objects").with(
		rec("Geometry", mesh, "Geometry::g", "Mesh").with(rec("Vertices", xyz), rec("PolygonVertexIndex", indices),
			rec("LayerElementUV", int32(0)).with(rec("MappingInformationType", "ByPolygonVertex"),
				rec("ReferenceInformationType", "Direct"), rec("UV", uv)),
			rec("LayerElementMaterial", int32(0)).with(rec("MappingInformationType", "AllSame"),
				rec("ReferenceInformationType", "IndexToDirect"), rec("Materials", []int32{0})),
			rec("Layer", int32(0)).with(layer("LayerElementUV"), layer("LayerElementMaterial"))),
		rec("Model", node, "Model::Wing", "Mesh").with(rec("Properties70").with(fbxInt("Show", 1)).with(f.node...)),
		rec("Material", material, "Material::m", "").with(rec("ShadingModel", "phong"),
			rec("Properties70").with(rec("P", "DiffuseColor", "Color", "", "A", 1.0, 0.0, 0.0)).with(f.material...)))
	links := rec("Connections").with(
		rec("C", "OO", node, int64(0)), rec("C", "OO", mesh, node), rec("C", "OO", material, node))
	if f.image != "" {
		name := rec("RelativeFilename", f.image)
		objects = objects.with(rec("Texture", texture, "Texture::t", "").with(name))
		links = links.with(rec("C", "OP", texture, material, "DiffuseColor"))
		if f.embedded != "" {
			content := rec("Content", []byte(f.embedded))
			objects = objects.with(rec("Video", video, "Video::v", "Clip").with(name, content))
			links = links.with(rec("C", "OO", video, texture))
		}
	}
	return []fbxRecord{
		rec("FBXHeaderExtension").with(rec("FBXVersion", int32(7400))),
		rec("GlobalSettings").with(rec("Properties70").with(fbxInt("TimeMode", 0)).with(f.settings...)),
		objects, links,
	}
}

func (f fbx) text() string {
	out := "; FBX 7.4.0 project file\n"
	for _, r := range f.records() {
		out += r.text()
	}
	return out
}

func (r fbxRecord) text() string {
	var values []string
	for _, v := range r.values {
		switch v := v.(type) {
		case string:
			values = append(values, `"`+v+`"`)
		case []byte:
			values = append(values, toJSON(v)) // which is Base64 in quotes
		case []int32, []float64:
			list := strings.Fields(strings.Trim(fmt.Sprint(v), "[]"))
			values = append(values, fmt.Sprintf("*%d {\na: %s\n}", len(list), strings.Join(list, ",")))
		default:
			values = append(values, fmt.Sprint(v))
		}
	}
	out := r.name + ": " + strings.Join(values, ", ")
	if r.children != nil {
		out += " {\n"
		for _, child := range r.children {
			out += child.text()
		}
		out += "}"
	}
	return out + "\n"
}

const fbxEndOfList = 13 // zero bytes

func (f fbx) binary() string {
	out := []byte("Kaydara FBX Binary  \x00\x1a\x00" + pack[uint32](7400))
	for _, r := range f.records() {
		out = r.appendTo(out)
	}
	return string(out) + strings.Repeat("\x00", fbxEndOfList+160)
}

func (r fbxRecord) appendTo(out []byte) []byte {
	var values string
	for _, v := range r.values {
		switch v := v.(type) {
		case string:
			if class, name, ok := strings.Cut(v, "::"); ok {
				v = name + "\x00\x01" + class
			}
			values += "S" + pack(uint32(len(v))) + v
		case []byte:
			values += "R" + pack(uint32(len(v))) + string(v)
		case int32:
			values += "I" + pack(v)
		case int64:
			values += "L" + pack(v)
		case float64:
			values += "D" + pack(v)
		case []int32:
			values += "i" + pack(uint32(len(v)), 0, uint32(4*len(v))) + pack(v...)
		case []float64:
			values += "d" + pack(uint32(len(v)), 0, uint32(8*len(v))) + pack(v...)
		}
	}
	start := len(out)
	out = append(out, pack(0, uint32(len(r.values)), uint32(len(values)))+pack(uint8(len(r.name)))+r.name+values...)
	for _, child := range r.children {
		out = child.appendTo(out)
	}
	if r.children != nil {
		out = append(out, make([]byte, fbxEndOfList)...)
	}
	binary.LittleEndian.PutUint32(out[start:], uint32(len(out)))
	return out
}

func chunk3DS(kind uint16, parts ...string) string {
	body := strings.Join(parts, "")
	return pack(kind) + pack(uint32(6+len(body))) + body
}

// object3DS cuts each polygon into a fan from its first corner, and gives it the material "m".
func (s shape) object3DS(name string, more ...string) string {
	xyz, uv, sizes := s.corners()
	singles := func(values []float64) (out string) {
		for _, v := range values {
			out += pack(float32(v))
		}
		return out
	}
	var faces, numbers string
	var first, count uint16
	for _, size := range sizes {
		for i := uint16(1); i+1 < uint16(size); i++ {
			faces += pack(first, first+i, first+i+1, 0)
			numbers += pack(count)
			count++
		}
		first += uint16(size)
	}
	return chunk3DS(0x4000, name+"\x00", chunk3DS(0x4100,
		chunk3DS(0x4110, pack(first), singles(xyz)), chunk3DS(0x4140, pack(first), singles(uv)), strings.Join(more, ""),
		chunk3DS(0x4120, pack(count), faces, chunk3DS(0x4130, "m\x00", pack(count), numbers))))
}

// file3DS has a red material, with more in it.
func file3DS(material, editor, keyframer string) string {
	red := chunk3DS(0xafff, chunk3DS(0xa000, "m\x00"), chunk3DS(0xa020, chunk3DS(0x0011, "\xff\x00\x00")), material)
	return chunk3DS(0x4d4d, chunk3DS(2, pack[uint32](3)), chunk3DS(0x3d3d, red, editor), keyframer)
}

// ifcFile has a wall of 10 by 0.5 by 3 units with an opening of 2 by 1, a space, and more entities.
func ifcFile(unit, more string) string {
	return `ISO-10303-21;
HEADER; /* it's a comment; */
FILE_SCHEMA(('IFC4'));
ENDSEC;
DATA;
` + cmp.Or(unit, `#1=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);`) + `
#2=IFCUNITASSIGNMENT((#1));
#3=IFCCARTESIANPOINT((0.,0.,0.));
#4=IFCAXIS2PLACEMENT3D(#3,$,$);
#5=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#4,#99);
#6=IFCPROJECT('project',$,'P',$,$,$,$,(#5),#2);
#7=IFCLOCALPLACEMENT($,#4);
#8=IFCBUILDINGSTOREY('storey',$,'Erdgescho\X2\00DF\X0\',$,$,#7,$,$,.ELEMENT.,0.);
#9=IFCDIRECTION((0.,0.,1.));
#10=IFCINDEXEDPOLYCURVE(#11,(IFCLINEINDEX((1,2,3)),IFCLINEINDEX((3,4,1))),.F.);
#11=IFCCARTESIANPOINTLIST2D(((0.,0.),(10.,0.),(10.,0.5),(0.,0.5)));
#12=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,'a;b',#10);
#13=IFCEXTRUDEDAREASOLID(#12,$,#9,
  3.);
#14=IFCSHAPEREPRESENTATION(#5,'Body','SweptSolid',(#13));
#15=IFCPRODUCTDEFINITIONSHAPE($,$,(#14));
#16=IFCWALLSTANDARDCASE('wall',$,'The ''north'' wall',$,$,#7,#15,$,$);
#17=IFCSPACE('space',$,$,$,$,#7,#15,$,$,$,$);
#18=IFCRELCONTAINEDINSPATIALSTRUCTURE('r1',$,$,$,(#16),#8);
#20=IFCCARTESIANPOINT((4.,0.25,1.));
#21=IFCAXIS2PLACEMENT3D(#20,$,$);
#22=IFCLOCALPLACEMENT(#7,#21);
#23=IFCCARTESIANPOINT((0.,0.));
#24=IFCAXIS2PLACEMENT2D(#23,$);
#25=IFCRECTANGLEPROFILEDEF(.AREA.,$,#24,2.,1.);
#26=IFCEXTRUDEDAREASOLID(#25,#40,#9,0.5);
#40=IFCAXIS2PLACEMENT3D(#41,#42,$);
#41=IFCCARTESIANPOINT((0.,-0.25,0.5));
#42=IFCDIRECTION((0.,1.,0.));
#27=IFCSHAPEREPRESENTATION(#5,'Body','SweptSolid',(#26));
#28=IFCPRODUCTDEFINITIONSHAPE($,$,(#27));
#29=IFCOPENINGELEMENT('opening',$,$,$,$,#22,#28,$,$);
#30=IFCRELVOIDSELEMENT('r2',$,$,$,#16,#29);
#31=IFCCOLOURRGB($,1.,0.,0.);
#32=IFCSURFACESTYLESHADING(#31,0.);
#33=IFCSURFACESTYLE($,.BOTH.,(#32));
#34=IFCSTYLEDITEM(#13,(#33),$);
#35=IFCPROPERTYSINGLEVALUE('IsExternal',$,IFCBOOLEAN(.T.),$);
#36=IFCPROPERTYSET('set',$,'Pset_WallCommon',$,(#35));
#37=IFCRELDEFINESBYPROPERTIES('r3',$,$,$,(#16),#36);
` + more + `
ENDSEC;
END-ISO-10303-21;
`
}
