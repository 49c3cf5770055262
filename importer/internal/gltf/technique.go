package gltf

import (
	"encoding/json"
	"maps"
	"regexp"
	"slices"

	"citylod/importer/internal/jsonscan"
	"citylod/internal/srgb"
)

// Before glTF 2.0 a material was a shader program, called a technique, and values for its uniforms. Many tilesets
// still have such materials. No shader is run here: the colour is found by the names of the uniforms.
var (
	diffuseName  = regexp.MustCompile(`(?i)diffuse|base_?colou?r|albedo`)
	emissionName = regexp.MustCompile(`(?i)emissi`)
	lightingName = regexp.MustCompile(`(?i)normal|bump|specular|ambient|occlusion|rough|metal|light|reflect|transp`)
	colourName   = regexp.MustCompile(`(?i)colou?r`)
)

// uniforms are the values of a technique, by name.
type uniforms map[string]json.RawMessage

// techniqueUse is a material's KHR_techniques_webgl or KHR_materials_common.
type techniqueUse struct {
	Technique   json.RawMessage // an index, or in KHR_materials_common the name of a lighting model
	Values      uniforms
	DoubleSided bool
}

// readTechnique fills in what a material's standard members leave open from its technique, if it has one.
func (r *reader) readTechnique(m *material, kept appearance) appearance {
	var name string
	var use techniqueUse
	var err error
	switch {
	case m.Extensions.Technique != nil:
		name = "KHR_techniques_webgl"
		err = jsonscan.Unmarshal(m.Extensions.Technique, &use)
	case m.Extensions.Common != nil:
		name = "KHR_materials_common"
		err = jsonscan.Unmarshal(m.Extensions.Common, &use)
	case !isEmpty(m.Values):
		name = "KHR_technique_webgl"
		err = jsonscan.Unmarshal(m.Values, &use.Values)
	default:
		return kept
	}
	values := r.defaultUniforms(use.Technique)
	maps.Copy(values, use.Values)
	kept.twoSided = kept.twoSided || use.DoubleSided || string(values["doubleSided"]) == "true"

	diffuse, emission := values.albedos()
	if len(kept.factor) < 4 {
		kept.alpha.factor = values.alpha(diffuse)
	}
	kept.albedo = kept.orElse(diffuse)
	if emission.isSet() && !emission.isBlack() && (kept.isBlack() || !kept.isSet()) {
		kept.albedo = emission
		kept.emissive = true
	}
	if err != nil || !kept.isSet() {
		r.unread(name)
		return kept
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		r.unreadTexture(name+" "+key, values.texture(key), kept)
	}
	return kept
}

// defaultUniforms returns the values that a technique of KHR_techniques_webgl has until a material sets them.
func (r *reader) defaultUniforms(technique json.RawMessage) uniforms {
	values := uniforms{}
	var i uint
	if json.Unmarshal(technique, &i) != nil || i >= uint(len(r.Extensions.Techniques.Techniques)) {
		return values
	}
	for name, uniform := range r.Extensions.Techniques.Techniques[i].Uniforms {
		if uniform.Value != nil {
			values[name] = uniform.Value
		}
	}
	return values
}

// albedos returns the diffuse and the emitted colour. A texture or colour of any name that does not speak of lighting
// is taken to be diffuse, unless another is named so.
func (u uniforms) albedos() (diffuse, emission albedo) {
	var other albedo
	for _, name := range slices.Sorted(maps.Keys(u)) {
		to := &other
		switch {
		case lightingName.MatchString(name):
			continue
		case diffuseName.MatchString(name):
			to = &diffuse
		case emissionName.MatchString(name):
			to = &emission
		}
		if to.texture == nil {
			to.texture = u.texture(name)
		}
		if to.factor == nil && (to != &other || colourName.MatchString(name)) {
			to.factor = u.colour(name)
		}
	}
	return diffuse.orElse(other), emission
}

// alpha returns that of the diffuse colour times the transparency, which despite its name is 1 for an opaque surface.
// Some writers give 0 for one, so that is ignored.
func (u uniforms) alpha(diffuse albedo) float64 {
	alpha := 1.0
	if len(diffuse.factor) > 3 {
		alpha = diffuse.factor[3]
	}
	for _, name := range []string{"transparency", "u_transparency"} {
		if opacity := componentsOf(u[name], 1).at(0); opacity > 0 {
			alpha *= min(opacity, 1)
		}
	}
	return alpha
}

// texture returns the texture that a value refers to, or nil. Drafts gave its index alone, or in a list.
func (u uniforms) texture(name string) *textureInfo {
	var reference struct{ Index *uint }
	info := new(textureInfo)
	if jsonscan.Unmarshal(u[name], &reference) == nil && reference.Index != nil {
		if jsonscan.Unmarshal(u[name], info) != nil {
			return &textureInfo{Index: *reference.Index}
		}
		return info
	}
	if name != "diffuse" && name != "emission" { // any other number may be a mere factor
		return nil
	}
	var list []uint
	if json.Unmarshal(u[name], &list) == nil && len(list) == 1 {
		return &textureInfo{Index: list[0]}
	}
	if json.Unmarshal(u[name], &reference.Index) == nil && reference.Index != nil {
		return &textureInfo{Index: *reference.Index}
	}
	return nil
}

// colour returns a value as a linear colour with any alpha, or nil. A technique's colours are sRGB, since its shader
// writes them to the screen as they are.
func (u uniforms) colour(name string) []float64 {
	var c []float64
	if json.Unmarshal(u[name], &c) != nil || len(c) < 3 || len(c) > 4 {
		return nil
	}
	return append([]float64{srgb.Decode(c[0]), srgb.Decode(c[1]), srgb.Decode(c[2])}, c[3:]...)
}
