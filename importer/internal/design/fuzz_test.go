package design

import (
	"encoding/json"
	"math"
	"testing"
)

// fuzzFormat checks that any file gives an error or a sound document. It runs no program.
func fuzzFormat(f *testing.F, format *Format, seeds ...string) {
	for _, seed := range seeds {
		if _, err := format.parse([]byte(seed)); err != nil {
			f.Fatalf("a seed is refused: %v", err)
		}
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := format.parse(data)
		if err != nil {
			return
		}
		if !(d.unitM >= 0) || math.IsInf(d.unitM, 0) {
			t.Errorf("the unit is %v", d.unitM)
		}
		if volume := d.upright.X.Cross(d.upright.Y).Dot(d.upright.Z); math.Abs(math.Abs(volume)-1) > 1e-9 {
			t.Errorf("the axes are %v", d.upright)
		}
		for _, n := range d.nodes {
			if n.attributes != nil && !json.Valid(n.attributes) {
				t.Errorf("the attributes are not JSON: %s", n.attributes)
			}
		}
	})
}

func FuzzCOLLADA(f *testing.F) {
	fuzzFormat(f, COLLADA, `<COLLADA><asset><unit meter="0.1"/><up_axis>X_UP</up_axis></asset>
<image id="i"><init_from><hex>00ff</hex></init_from></image><material id="m"><instance_effect url="#e"/></material>
<effect id="e"><profile_COMMON><technique><phong><transparent opaque="RGB_ZERO"><color>1 1 1 1</color></transparent>
</phong></technique></profile_COMMON></effect><geometry id="g"><mesh><source id="s"><float_array>9e5 0 0</float_array>
<technique_common><accessor stride="3"/></technique_common></source><vertices><input semantic="POSITION" source="#s"/>
</vertices><ph><p>0</p></ph></mesh></geometry><node id="n"><rotate>0 0 1 9</rotate><instance_geometry url="#g"/></node>
<visual_scene><node><instance_node url="#n"/></node></visual_scene></COLLADA>`)
}

func FuzzFBX(f *testing.F) {
	const text = `; FBX 7.4.0
FBXHeaderExtension: { FBXVersion: 7400 }
GlobalSettings: { Properties70: { P: "UpAxis", "", "", "",1 P: "UnitScaleFactor", "", "", "",2.54 } }
Objects: { Video: 1 { Filename: "a\b.png" Content: , "AAAA" } Geometry: 3 { Vertices: *2 { a: 1,2 } }
Model: 2, "Model::a" { Properties70: { P: "use", "", "", "U", "shop" } } }`
	const binary = binaryFBXMagic + "  \x00\x1a\x00\xe8\x1c\x00\x00" +
		"\x41\x00\x00\x00\x03\x00\x00\x00\x18\x00\x00\x00\x01a" +
		"I\x01\x00\x00\x00S\x01\x00\x00\x00bd\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00"
	fuzzFormat(f, FBX, text, binary)
}

func Fuzz3DS(f *testing.F) {
	chunk := func(kind uint16, body string) string { return string(appendChunk(nil, kind, []byte(body))) }
	editor := chunk(masterScaleChunk, "\x00\x00\x40\x41") + chunk(materialChunk, chunk(materialNameChunk, "m\x00")) +
		chunk(objectChunk, "a\x00"+chunk(meshChunk, chunk(meshMatrixChunk, string(make([]byte, 48)))))
	keyframer := chunk(objectNodeChunk, chunk(nodeHeaderChunk, "a\x00"))
	fuzzFormat(f, ThreeDS, chunk(mainChunk, chunk(editorChunk, editor)+chunk(keyframerChunk, keyframer)))
}
