package gltf1

import "encoding/json"

type buffer struct {
	URI        string
	ByteLength uint32
}

type buffer2 struct {
	URI        string `json:"uri,omitempty"`
	ByteLength uint32 `json:"byteLength"`
}

type bufferView struct {
	Buffer                 string
	ByteOffset, ByteLength uint32
}

type bufferView2 struct {
	Buffer     int    `json:"buffer"`
	ByteOffset uint32 `json:"byteOffset"`
	ByteLength uint32 `json:"byteLength"`
	ByteStride uint32 `json:"byteStride,omitempty"`
}

// elements is what an accessor says in the same way in both versions.
type elements struct {
	ByteOffset    uint32          `json:"byteOffset"`
	ComponentType int             `json:"componentType"`
	Count         uint32          `json:"count"`
	Type          string          `json:"type"`
	Normalized    bool            `json:"normalized,omitempty"`
	Extensions    json.RawMessage `json:"extensions,omitempty"`
}

type accessor struct {
	elements
	BufferView string
	ByteStride uint32
}

type accessor2 struct {
	elements
	BufferView int `json:"bufferView"`
}

// Component types.
const (
	signedByte    = 5120
	unsignedByte  = 5121
	signedShort   = 5122
	unsignedShort = 5123
)

// isBody reports whether a buffer's id stands for the body of a binary file, whatever its URI says.
func isBody(id string) bool {
	return id == "binary_glTF" || id == "KHR_binary_glTF" || id == "CESIUM_binary_glTF" // the last two are of drafts
}

// upgradeData converts the buffers, their views and the accessors.
func (u *upgrader) upgradeData() {
	for _, id := range u.buffers.ids {
		b := buffer2(u.from.Buffers[id])
		if isBody(id) {
			b.URI = ""
		}
		u.to.Buffers = append(u.to.Buffers, b)
	}
	for _, id := range u.views.ids {
		v := u.from.BufferViews[id]
		if whole := u.from.Buffers[v.Buffer].ByteLength; v.ByteLength == 0 && whole > v.ByteOffset {
			v.ByteLength = whole - v.ByteOffset // version 1 lets a view leave its length out
		}
		u.to.BufferViews = append(u.to.BufferViews,
			bufferView2{Buffer: u.buffers.required(v.Buffer), ByteOffset: v.ByteOffset, ByteLength: v.ByteLength})
	}
	for _, id := range u.accessors.ids {
		a := u.from.Accessors[id]
		view := u.views.required(a.BufferView)
		if a.ByteStride > 0 && view != nowhere { // version 2 has the stride in the view
			strided := u.to.BufferViews[view]
			strided.ByteStride = a.ByteStride
			view = len(u.to.BufferViews)
			u.to.BufferViews = append(u.to.BufferViews, strided)
		}
		u.to.Accessors = append(u.to.Accessors, accessor2{a.elements, view})
	}
}

// normalize marks integers as fractions where version 1 leaves that to the shader: in colours, and in normals of two
// components. Those are octahedral, and unsigned whatever their type says.
func (a *accessor2) normalize(semantic string) {
	isOctahedral := semantic == "NORMAL" && a.Type == "VEC2"
	if !isOctahedral && (semantic != "COLOR_0" || a.Extensions != nil) {
		return
	}
	switch a.ComponentType {
	case signedByte, unsignedByte:
		a.ComponentType = unsignedByte
		a.Normalized = true
	case signedShort, unsignedShort:
		a.ComponentType = unsignedShort
		a.Normalized = true
	}
}
