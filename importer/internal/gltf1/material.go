package gltf1

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"citylod/importer/internal/jsonscan"
)

// values are those of a technique's parameters, by name.
type values map[string]json.RawMessage

type material struct {
	Technique  string
	Values     values
	Extensions struct {
		Common *commonMaterial `json:"KHR_materials_common"`
	}
}

// commonMaterial is KHR_materials_common. Writers put its two flags either beside the values or among them.
type commonMaterial struct {
	Values                   values
	DoubleSided, Transparent bool
}

type material2 struct {
	DoubleSided bool   `json:"doubleSided,omitempty"`
	AlphaMode   string `json:"alphaMode,omitempty"`
	Extensions  struct {
		Technique *techniqueUse `json:"KHR_techniques_webgl,omitempty"`
		Common    *techniqueUse `json:"KHR_materials_common,omitempty"`
	} `json:"extensions,omitzero"`
}

type techniqueUse struct {
	Technique *int   `json:"technique,omitempty"`
	Values    values `json:"values,omitempty"`
}

type technique struct {
	Parameters map[string]struct{ Value json.RawMessage }
	States     struct{ Enable []int }
}

// The states of WebGL that a technique may enable, as far as they say how a surface is drawn.
const (
	cullFace = 2884
	blend    = 3042
)

type technique2 struct {
	Uniforms map[string]uniform `json:"uniforms"`
}

type uniform struct {
	Value json.RawMessage `json:"value"`
}

type texture struct{ Sampler, Source string }

type texture2 struct {
	Sampler *int `json:"sampler,omitempty"`
	Source  int  `json:"source"`
}

type image struct {
	URI        string
	Extensions struct {
		Binary struct{ BufferView string } `json:"KHR_binary_glTF"`
		Draft  struct{ BufferView string } `json:"CESIUM_binary_glTF"`
	}
}

type image2 struct {
	URI        string `json:"uri,omitempty"`
	BufferView *int   `json:"bufferView,omitempty"`
}

// sampler is the same in both versions.
type sampler struct {
	WrapS int `json:"wrapS,omitempty"`
	WrapT int `json:"wrapT,omitempty"`
}

// upgradeMaterials converts the materials and all that they refer to, but for the shaders.
func (u *upgrader) upgradeMaterials() {
	for _, id := range u.samplers.ids {
		u.to.Samplers = append(u.to.Samplers, u.from.Samplers[id])
	}
	for _, id := range u.images.ids {
		u.to.Images = append(u.to.Images, u.upgradeImage(u.from.Images[id]))
	}
	for _, id := range u.textures.ids {
		t := u.from.Textures[id]
		u.to.Textures = append(u.to.Textures, texture2{u.samplers.optional(t.Sampler), u.images.required(t.Source)})
	}
	techniques := &u.to.Extensions.Techniques.Techniques
	for _, id := range u.techniques.ids {
		*techniques = append(*techniques, u.upgradeTechnique(u.from.Techniques[id]))
	}
	for _, id := range u.materials.ids {
		u.to.Materials = append(u.to.Materials, u.upgradeMaterial(u.from.Materials[id]))
	}
}

func (u *upgrader) upgradeImage(m image) image2 {
	if view := cmp.Or(m.Extensions.Binary.BufferView, m.Extensions.Draft.BufferView); view != "" {
		return image2{BufferView: new(u.views.required(view))}
	}
	return image2{URI: m.URI}
}

// upgradeTechnique keeps the default values. They go by the names of the parameters, as a material's values do.
func (u *upgrader) upgradeTechnique(t technique) technique2 {
	out := technique2{map[string]uniform{}}
	for _, name := range slices.Sorted(maps.Keys(t.Parameters)) {
		if value := t.Parameters[name].Value; value != nil {
			out.Uniforms[name] = uniform{u.upgradeValue(value)}
		}
	}
	return out
}

func (u *upgrader) upgradeMaterial(m material) (out material2) {
	var blended bool
	if common := m.Extensions.Common; common != nil {
		out.Extensions.Common = &techniqueUse{Values: u.upgradeValues(common.Values)}
		out.DoubleSided = common.DoubleSided || common.Values.isTrue("doubleSided")
		blended = common.Transparent || common.Values.isTrue("transparent")
	} else {
		use := &techniqueUse{u.techniques.optional(m.Technique), u.upgradeValues(m.Values)}
		hasDefaults := false
		if use.Technique != nil {
			enabled := u.from.Techniques[m.Technique].States.Enable
			out.DoubleSided = !slices.Contains(enabled, cullFace)
			blended = slices.Contains(enabled, blend)
			hasDefaults = len(u.to.Extensions.Techniques.Techniques[*use.Technique].Uniforms) > 0
		}
		if hasDefaults || len(use.Values) > 0 {
			out.Extensions.Technique = use
		}
	}
	if blended {
		out.AlphaMode = "BLEND"
	}
	return out
}

func (v values) isTrue(name string) bool { return string(onlyElement(v[name])) == "true" }

// onlyElement returns what an array of one element holds, or else the value itself. Later revisions of version 1 put
// every value in an array.
func onlyElement(value json.RawMessage) json.RawMessage {
	var list []json.RawMessage
	if json.Unmarshal(value, &list) == nil && len(list) == 1 {
		return list[0]
	}
	return value
}

func (u *upgrader) upgradeValues(from values) values {
	out := values{}
	for _, name := range slices.Sorted(maps.Keys(from)) {
		out[name] = u.upgradeValue(from[name])
	}
	return out
}

// upgradeValue turns a string, which can only be the id of a texture, into a reference to that.
func (u *upgrader) upgradeValue(value json.RawMessage) json.RawMessage {
	value = onlyElement(value)
	s := jsonscan.Scanner{Data: value}
	if s.Peek() != '"' {
		return value
	}
	return fmt.Appendf(nil, `{"index":%d}`, u.textures.required(s.Text()))
}
