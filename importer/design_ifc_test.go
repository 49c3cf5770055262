package importer_test

import (
	"strings"
	"testing"

	"citylod/importer"
	"citylod/internal/vec"
)

const ifcMillimetres = `#1=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);`

func TestIFCProducts(t *testing.T) {
	needAssimp(t)
	c := read(t, ifcFile("", ""))
	equal(t, "ids", c.ids(), "wall")
	equal(t, "type", c.features[0].Type, "IfcWallStandardCase")
	equal(t, "attributes", string(c.features[0].Attributes),
		`{"name":"The 'north' wall","storey":"Erdgeschoß","Pset_WallCommon.IsExternal":true}`)
	equal(t, "left out", toJSON(c.Filtered), `{"IfcOpeningElement":1,"IfcSpace":1}`)
	nearPoint(t, "size", c.size(), vec.V{X: 10, Y: 0.5, Z: 3}, 1e-5)
	near(t, "its faces, less the opening and with its reveals", c.area(), 73-4+3, 1e-3)
	equal(t, "colour", c.triangles()[0].material, red)

	feet := `#1=IFCCONVERSIONBASEDUNIT(*,.LENGTHUNIT.,'FOOT',#60);
#60=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(304.8),#61);` +
		`#61=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);`
	near(t, "feet", read(t, ifcFile(feet, "")).size().X, 3.048, 1e-5)
}

// ifc4Geometry has a mapped tetrahedron, a square with a hole, half a cylinder, and a solid that is not read.
const ifc4Geometry = `
#60=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(1.,0.,0.),(0.,1.,0.),(0.,0.,1.)));
#61=IFCTRIANGULATEDFACESET(#60,$,.T.,((1,3,2),(1,2,4),(2,3,4),(3,1,4),(1,2,9)),$);
#62=IFCSHAPEREPRESENTATION(#5,'Body','Tessellation',(#61));
#63=IFCREPRESENTATIONMAP(#4,#62);
#64=IFCCARTESIANTRANSFORMATIONOPERATOR3DNONUNIFORM($,$,#20,2.,$,3.,4.);
#65=IFCMAPPEDITEM(#63,#64);
#66=IFCSHAPEREPRESENTATION(#5,'Body','MappedRepresentation',(#65,#67));
#67=IFCADVANCEDBREP($);
#68=IFCPRODUCTDEFINITIONSHAPE($,$,(#66));
#69=IFCCHIMNEY('chimney',$,$,$,$,#22,#68,$,$);
#70=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(3.,0.,0.),(3.,3.,0.),(0.,3.,0.),(1.,1.,0.),(1.,2.,0.),(2.,2.,0.),(2.,1.,0.)));
#71=IFCINDEXEDPOLYGONALFACEWITHVOIDS((1,2,3,4),((5,6,7,8)));
#72=IFCPOLYGONALFACESET(#70,$,(#71),$);
#73=IFCSHAPEREPRESENTATION(#5,'Body','Tessellation',(#72));
#74=IFCPRODUCTDEFINITIONSHAPE($,$,(#73));
#75=IFCSLAB('slab',$,$,$,$,#7,#74,$,$);
#80=IFCCARTESIANPOINTLIST2D(((1.,0.),(0.,1.),(-1.,0.)));
#81=IFCINDEXEDPOLYCURVE(#80,(IFCARCINDEX((1,2,3)),IFCLINEINDEX((3,1))),.F.);
#82=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#81);
#83=IFCEXTRUDEDAREASOLID(#82,#4,#9,2.);
#84=IFCSHAPEREPRESENTATION(#5,'Body','SweptSolid',(#83));
#85=IFCPRODUCTDEFINITIONSHAPE($,$,(#84));
#86=IFCCOLUMN('column',$,$,$,$,#7,#85,$,$);`

func TestIFC4Geometry(t *testing.T) {
	needAssimp(t)
	c := read(t, ifcFile("", ifc4Geometry))
	equal(t, "ids", c.ids(), "wall chimney slab column")
	lo, hi := c.only(1).bounds()
	nearPoint(t, "the mapped item's origin", lo, vec.V{X: 8, Y: 0.5, Z: 2}, 1e-5)
	nearPoint(t, "its size", hi.Sub(lo), vec.V{X: 2, Y: 3, Z: 4}, 1e-5)
	near(t, "its volume", c.only(1).volume(), 4, 1e-4)
	near(t, "the slab", c.only(2).area(), 8, 1e-4)
	near(t, "the column", c.only(3).volume(), 3.14, 0.03)
	c.warned(t, "unread", 2, "IfcAdvancedBrep", "out of range")
}

func TestIFCGeoreference(t *testing.T) {
	needAssimp(t)
	needPROJ(t)
	const conversion = `#60=IFCPROJECTEDCRS('EPSG:25832',$,$,$,$,$,$);` +
		`#61=IFCMAPCONVERSION(#5,#60,500000.125,5500000.25,80.,0.,1.,$);`
	c := read(t, ifcFile("", conversion))
	lo, hi := c.bounds()
	equal(t, "system", c.CRS, "EPSG:25832")
	nearPoint(t, "the X axis points north", lo, vec.V{X: 499_999.625, Y: 5_500_000.25, Z: 80}, 1e-5)
	nearPoint(t, "the other corner", hi, vec.V{X: 500_000.125, Y: 5_500_010.25, Z: 83}, 1e-5)
	_, hi = read(t, ifcFile(ifcMillimetres, conversion)).bounds()
	nearPoint(t, "a project in millimetres", hi, vec.V{X: 500_000.125, Y: 5_500_000.26, Z: 80.003}, 1e-5)

	const sets = `#60=IFCPROPERTYSINGLEVALUE('Eastings',$,IFCLENGTHMEASURE(500000.),$);
#61=IFCPROPERTYSINGLEVALUE('Northings',$,IFCLENGTHMEASURE(5500000.),$);
#62=IFCPROPERTYSET('a',$,'ePSet_MapConversion',$,(#60,#61));
#63=IFCPROPERTYSINGLEVALUE('Name',$,IFCLABEL('EPSG:25832'),$);
#64=IFCPROPERTYSET('b',$,'ePSet_ProjectedCRS',$,(#63));`
	lo, _ = read(t, ifcFile("", sets)).bounds()
	nearPoint(t, "IFC2x3's property sets", lo, vec.V{X: 500_000, Y: 5_500_000}, 1e-5)

	const site = `#60=IFCSITE('site',$,$,$,$,#22,$,$,.ELEMENT.,(50,0,0),(-8,30,0,0),110.,$,$);
#99=IFCDIRECTION((1.,0.));`
	c = read(t, ifcFile("", site))
	lo, hi = c.bounds()
	mentions(t, c.CRS, "lon_0=-8.5", "lat_0=50")
	nearPoint(t, "north is along X, from the site's origin", lo, vec.V{X: -0.25, Y: -4, Z: 109}, 1e-3)
	nearPoint(t, "the other corner", hi, vec.V{X: 0.25, Y: 6, Z: 112}, 1e-3)

	onTheMap := strings.Replace(ifcFile("", site), "#7=IFCLOCALPLACEMENT($,#4);",
		"#7=IFCLOCALPLACEMENT($,#70);#70=IFCAXIS2PLACEMENT3D(#71,$,$);"+
			"#71=IFCCARTESIANPOINT((500000.125,5500000.25,0.));", 1)
	c = readWith(t, importer.Options{CRS: "EPSG:25832"}, onTheMap)
	lo, _ = c.bounds()
	nearPoint(t, "map coordinates come before the site", lo, vec.V{X: 500_000.125, Y: 5_500_000.25}, 1e-5)
	near(t, "and the opening is still cut", c.area(), 72, 1e-3)

	c = readWith(t, importer.Options{Place: &importer.Place{Lon: 5, Lat: 52}}, ifcFile("", site+conversion))
	mentions(t, c.CRS, "lon_0=5 ")
	nearPoint(t, "the user's place", c.size(), vec.V{X: 10, Y: 0.5, Z: 3}, 1e-3)
}
