package gltf1

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

func TestTheShapeTellsTheVersion(t *testing.T) {
	for text, want := range map[string]bool{
		`{"asset":{"version":1},"meshes":{}}`:       true,
		`{"extras":{"nodes":[]},"scene":"main"}`:    true,
		`{"asset":{"version":"1.0"},"meshes":[{}]}`: false,
		`{"scene":0}`: false,
		`{"meshes`:    false,
	} {
		if Is([]byte(text)) != want {
			t.Errorf("%s is version 1: want %t", text, want)
		}
	}
}

func TestRepeatedMeshesAreBounded(t *testing.T) {
	const times = 1000
	text := fmt.Sprintf(`{"meshes":{"m":{"primitives":[{}%s]}},"nodes":{"n":{"meshes":["m"%s]}}}`,
		strings.Repeat(",{}", times), strings.Repeat(`,"m"`, times))
	if _, err := Upgrade([]byte(text), func(string) {}); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("a million primitives from %d bytes gave %v", len(text), err)
	}
}

func FuzzUpgrade(f *testing.F) {
	f.Add([]byte(`{"scene":"s","scenes":{"s":{"nodes":["n"]}},"nodes":{"n":{"meshes":["m","m"],"children":["n"]}},
"meshes":{"m":{"primitives":[{"attributes":{"COLOR":"a"},"indices":"a","material":"x"}]}},
"accessors":{"a":{"bufferView":"v","byteStride":4,"componentType":5121}},"bufferViews":{"v":{"buffer":"b"}},
"buffers":{"b":{"uri":"b.bin","byteLength":9}},"textures":{"t":{"source":"i"}},"images":{"i":{"uri":"i.png"}},
"materials":{"x":{"technique":"q","values":{"d":["t"]}},"y":{"extensions":{"KHR_materials_common":{}}}},
"techniques":{"q":{"parameters":{"p":{"value":"t"}},"states":{"enable":[3042]}}}}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		upgraded, err := Upgrade(text, func(string) {})
		if err == nil && (!json.Valid(upgraded) || Is(upgraded) || len(upgraded) > 200*len(text)+100) {
			t.Errorf("%d bytes became these %d: %.200s", len(text), len(upgraded), upgraded)
		}
	})
}
