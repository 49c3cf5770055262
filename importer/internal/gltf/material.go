package gltf

import (
	"cmp"
	"encoding/json"
	"fmt"

	"citylod/importer/internal/model"
	"citylod/internal/srgb"
	"citylod/internal/vec"
	"citylod/shading"
)

type material struct {
	DoubleSided bool
	AlphaMode   string
	AlphaCutoff *float64
	PBR         struct {
		BaseColorFactor                            []float64
		BaseColorTexture, MetallicRoughnessTexture *textureInfo
	} `json:"pbrMetallicRoughness"`
	EmissiveFactor                                   []float64
	EmissiveTexture, NormalTexture, OcclusionTexture *textureInfo
	// Values are a technique's, where the drafts of glTF 2.0 kept them.
	Values     json.RawMessage
	Extensions struct {
		Glossy struct {
			DiffuseFactor                             []float64
			DiffuseTexture, SpecularGlossinessTexture *textureInfo
		} `json:"KHR_materials_pbrSpecularGlossiness"`
		Transmission struct {
			Factor  float64      `json:"transmissionFactor"`
			Texture *textureInfo `json:"transmissionTexture"`
		} `json:"KHR_materials_transmission"`
		Technique json.RawMessage `json:"KHR_techniques_webgl"`
		Common    json.RawMessage `json:"KHR_materials_common"`
	}
}

// albedo is a colour factor, which is linear, times a texture. Either may be absent.
type albedo struct {
	factor  []float64
	texture *textureInfo
}

var white = vec.V{X: 1, Y: 1, Z: 1}

func (a albedo) isSet() bool { return a.texture != nil || len(a.factor) >= 3 }

func (a albedo) colour() vec.V {
	if len(a.factor) < 3 {
		return white
	}
	return vec.Of([3]float64(a.factor))
}

func (a albedo) isBlack() bool {
	const darkest = 0.01 // linear; about a tenth of white in sRGB
	c := a.colour()
	return max(c.X, c.Y, c.Z) < darkest
}

// appearance is what is kept of a material.
type appearance struct {
	albedo
	alpha    alphaUse
	twoSided bool
	emissive bool // the albedo is the material's emission, which vertex colours do not change
}

// appearanceOf returns what is kept of a primitive's material, or of the default one.
func (r *reader) appearanceOf(p *primitive) appearance {
	if p.Material == nil {
		return appearance{}
	}
	i := *p.Material
	kept, done := r.appearances[i]
	switch {
	case done:
		return kept
	case i < uint(len(r.Materials)):
		kept = r.readMaterial(&r.Materials[i])
	default:
		r.sink.Warn(model.MissingMaterial, fmt.Sprint("material ", i))
	}
	if r.NoTextures {
		kept.texture = nil
	}
	r.appearances[i] = kept
	return kept
}

// readMaterial takes the colour from whichever of a material's models has it, and reports what is left over.
func (r *reader) readMaterial(m *material) appearance {
	glossy := m.Extensions.Glossy
	base := albedo{glossy.DiffuseFactor, glossy.DiffuseTexture}
	base = base.orElse(albedo{m.PBR.BaseColorFactor, m.PBR.BaseColorTexture})
	kept := appearance{albedo: base, alpha: r.readAlpha(m, base.factor), twoSided: m.DoubleSided}
	kept = r.readTechnique(m, kept)
	kept = r.withEmission(kept, albedo{m.EmissiveFactor, m.EmissiveTexture})

	r.unreadTexture("normalTexture", m.NormalTexture, kept)
	r.unreadTexture("occlusionTexture", m.OcclusionTexture, kept)
	r.unreadTexture("metallicRoughnessTexture", m.PBR.MetallicRoughnessTexture, kept)
	r.unreadTexture("specularGlossinessTexture", glossy.SpecularGlossinessTexture, kept)
	return kept
}

// orElse returns a, unless it is not set or only the other has a texture.
func (a albedo) orElse(other albedo) albedo {
	if !a.isSet() || a.texture == nil && other.texture != nil {
		return other
	}
	return a
}

// withEmission lets the emission stand for a base colour that shows nothing. That is how photogrammetry keeps its
// pictures from being lit, in viewers that lack KHR_materials_unlit.
func (r *reader) withEmission(kept appearance, emission albedo) appearance {
	glows := len(emission.factor) >= 3 && !emission.isBlack()
	isBlank := kept.texture == nil && kept.colour() == white
	switch {
	case glows && (kept.isBlack() || isBlank && emission.texture != nil):
		kept.albedo = emission
		kept.emissive = true
	case kept.isBlack() && emission.texture != nil: // the writer forgot that the factor is zero by default
		kept.albedo = albedo{texture: emission.texture}
		kept.emissive = true
	case !glows:
	case emission.texture == nil:
		r.unread("emissiveFactor")
	default:
		r.unreadTexture("emissiveTexture", emission.texture, kept)
	}
	return kept
}

// unreadTexture reports a texture, if there is one, it is not the one that is kept, and the user wants textures.
func (r *reader) unreadTexture(name string, t *textureInfo, kept appearance) {
	if t == nil || r.NoTextures {
		return
	}
	if kept.texture == nil || kept.texture.Index != t.Index {
		r.unread(name)
	}
}

// look returns a triangle's colour and opacity.
func (s *decodedPrimitive) look(t []uint32) model.Look {
	return s.colour(t).WithOpacity(s.alpha.opacity(s.vertexAlpha(t), s.texture != nil))
}

// colour returns a triangle's colour. White is glTF's way to have none.
func (s *decodedPrimitive) colour(t []uint32) model.Look {
	c := s.tint
	if s.colours.width > 0 {
		var sum vec.V
		for _, v := range t {
			sum = sum.Add(vec.Of([3]float64(s.colours.at(int(v)))))
		}
		c = vec.V{X: c.X * sum.X / 3, Y: c.Y * sum.Y / 3, Z: c.Z * sum.Z / 3}
	}
	if min(c.X, c.Y, c.Z) >= 1 {
		return model.Look{}
	}
	return model.Colour(srgb.Encode(c.X), srgb.Encode(c.Y), srgb.Encode(c.Z))
}

// meanTint returns the base colour times the mean of the vertex colours, or 0 if that is white.
func (s *decodedPrimitive) meanTint() shading.Material {
	c := s.tint
	if s.colours.width > 0 {
		var sum vec.V
		for i := range s.points {
			sum = sum.Add(vec.Of([3]float64(s.colours.at(i))))
		}
		c = vec.V{X: c.X * sum.X, Y: c.Y * sum.Y, Z: c.Z * sum.Z}.Scale(1 / float64(len(s.points)))
	}
	tint := model.Colour(srgb.Encode(c.X), srgb.Encode(c.Y), srgb.Encode(c.Z)).Colour
	if tint == shading.RGB(255, 255, 255) {
		return 0
	}
	return cmp.Or(tint, shading.RGB(1, 1, 1))
}
