package ifc

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestStringsAreDecoded(t *testing.T) {
	for text, want := range map[string]string{
		`'it''s'`:                       "it's",
		`'a\\b'`:                        `a\b`,
		`'\PA\K\S\|che'`:                "Küche",
		`'K\X\FCche'`:                   "Küche",
		`'\X2\6771D83DDE00\X0\'`:        "東😀",
		`'\X4\0001F600\X0\'`:            "😀",
		`IFCLABEL(/* c */ 'C:\maps\a')`: `C:\maps\a`,
	} {
		if got, _ := parseValue([]byte(text), 0); got.text != want {
			t.Errorf("%s: got %q, want %q", text, got.text, want)
		}
	}
}

const mapped = `ISO-10303-21;DATA;
#1=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(1.,0.,0.),(0.,1.,0.)));#2=IFCTRIANGULATEDFACESET(#1,$,$,((1,2,3)),$);
#3=IFCSHAPEREPRESENTATION($,'Body',$,(#2,#12));#4=IFCREPRESENTATIONMAP($,#3);#5=IFCMAPPEDITEM(#4,$);
#6=IFCSHAPEREPRESENTATION($,'Body',$,(#5));#7=IFCPRODUCTDEFINITIONSHAPE($,$,(#6));#8=IFCLOCALPLACEMENT($,$);
#9=IFCWALL('w',$,'K\X\FCche',$,$,#8,#7);#10=IFCRELVOIDSELEMENT('r',$,$,$,#9,#9);
#11=IFCINDEXEDPOLYCURVE(#1,(IFCARCINDEX((1,2,3))),$);#12=IFCEXTRUDEDAREASOLID(#11,$,$,1.);
#13=IFCSITE('s',$,$,$,$,#8,$,$,$,(50,1),(8,2),3.);#14=IFCRELAGGREGATES('a',$,$,$,#13,(#9));
#15=IFCPROPERTYSINGLEVALUE('Eastings',$,IFCREAL(1.),$);#16=IFCPROPERTYSET('p',$,'ePSet_MapConversion',$,(#15));
#17=IFCRELDEFINESBYPROPERTIES('d',$,$,$,(#9),#16);#18=IFCSTYLEDITEM(#2,(#18),$);
END-ISO-10303-21;`

func TestAMappedItemThatHoldsItselfIsRefused(t *testing.T) {
	if m, err := Read([]byte(mapped)); err != nil || len(m.Products) != 1 {
		t.Fatalf("got %v, %v", m, err)
	}
	if _, err := Read([]byte(strings.Replace(mapped, "(#2,#12)", "(#5,#5)", 1))); err == nil {
		t.Error("no error")
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(mapped))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := Read(data)
		if err != nil {
			return
		}
		for _, p := range m.Products {
			if p.Attributes != nil && !json.Valid(p.Attributes) {
				t.Errorf("the attributes are not JSON: %s", p.Attributes)
			}
		}
	})
}
