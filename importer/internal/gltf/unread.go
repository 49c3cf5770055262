package gltf

import (
	"slices"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
)

// Vocabulary says what a reader makes of a JSON format that is extended as glTF is.
type Vocabulary struct {
	// Extensions are those that are read, or whose loss is harmless, each with the members that it may extend. ""
	// stands for the root, and an empty list for any place. Every other extension is reported.
	Extensions map[string][]string
	// Unread are the standard members that are not read. Members that no specification defines are harmless, since
	// every viewer ignores them.
	Unread []string
}

// freeFormMembers hold objects whose keys the author chooses.
var freeFormMembers = []string{
	"extras", "schema", "statistics", "properties", "attributes", "values", "uniforms", "featureTables",
}

// Report calls unread with the name of each thing in a document that is not read, and of each required extension
// that is unknown. The text must be valid JSON.
func (v *Vocabulary) Report(text []byte, required []string, unread func(name string)) {
	met := map[string]bool{}
	v.walk(&jsonscan.Scanner{Data: text}, "", func(name string) {
		met[name] = true
		unread(name)
	})
	for _, name := range required {
		if _, known := v.Extensions[name]; !known && !met[name] {
			unread(name)
		}
	}
}

// walk goes through the next value, which is that of the member named owner or an element of it.
func (v *Vocabulary) walk(s *jsonscan.Scanner, owner string, unread func(string)) {
	switch s.Peek() {
	case '[':
		for range s.Elements {
			v.walk(s, owner, unread)
		}
	case '{':
		for key := range s.Members {
			v.walkMember(s, owner, string(key), unread)
		}
	default:
		s.Skip()
	}
}

func (v *Vocabulary) walkMember(s *jsonscan.Scanner, owner, name string, unread func(string)) {
	switch {
	case name == "extensions" && s.Peek() == '{':
		for key := range s.Members {
			extension := string(key)
			owners, known := v.Extensions[extension]
			if known && (len(owners) == 0 || slices.Contains(owners, owner)) {
				v.walk(s, extension, unread)
			} else {
				s.Skip()
				unread(extension)
			}
		}
	case slices.Contains(v.Unread, name):
		if !isEmpty(s.Skip()) {
			unread(name)
		}
	case slices.Contains(freeFormMembers, name):
		s.Skip()
	default:
		v.walk(s, name, unread)
	}
}

// isEmpty reports whether a JSON value is absent, null, or an array or object with nothing in it.
func isEmpty(value []byte) bool {
	if len(value) == 0 || string(value) == "null" {
		return true
	}
	next := (&jsonscan.Scanner{Data: value[1:]}).Peek()
	return value[0] == '[' && next == ']' || value[0] == '{' && next == '}'
}

var vocabulary = Vocabulary{
	Extensions: map[string][]string{
		// These are read.
		"CESIUM_RTC":                          {""},
		"EXT_feature_metadata":                {"", "primitives", "EXT_mesh_gpu_instancing"},
		"EXT_instance_features":               {"nodes"},
		"EXT_mesh_features":                   {"primitives"},
		"EXT_mesh_gpu_instancing":             {"nodes"},
		"EXT_meshopt_compression":             nil,
		"EXT_structural_metadata":             {"", "primitives"},
		"EXT_texture_webp":                    nil,
		"KHR_draco_mesh_compression":          nil,
		"KHR_materials_common":                nil,
		"KHR_materials_pbrSpecularGlossiness": nil,
		"KHR_materials_transmission":          nil,
		"KHR_mesh_quantization":               nil,
		"KHR_meshopt_compression":             nil,
		"KHR_node_visibility":                 nil,
		"KHR_technique_webgl":                 nil,
		"KHR_techniques_webgl":                nil,
		"KHR_texture_basisu":                  nil,
		"KHR_texture_transform":               nil,
		"MSFT_lod":                            nil,
		"WEB3D_quantized_attributes":          nil,

		// These offer an image in another format. A texture that has no other is reported as a bad one.
		"EXT_texture_avif": nil,
		"MSFT_texture_dds": nil,

		// These only tune how a surface is lit, blended or outlined, which is for the viewer to decide.
		"CESIUM_primitive_outline":        nil,
		"KHR_blend":                       nil,
		"KHR_materials_emissive_strength": nil,
		"KHR_materials_ior":               nil,
		"KHR_materials_specular":          nil,
		"KHR_materials_unlit":             nil,

		// These are the container of glTF 1.0, which files that were upgraded from it may still name.
		"CESIUM_binary_glTF": nil,
		"KHR_binary_glTF":    nil,
	},
	Unread: []string{"animations", "skins", "propertyTextures", "featureTextures", "featureIdTextures"},
}

// unread counts a thing that the file has and the city will lack.
func (r *reader) unread(name string) { r.sink.Warn(model.Unread, name) }
