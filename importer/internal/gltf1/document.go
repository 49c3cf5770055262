// Package gltf1 upgrades the JSON of glTF 1.0 to that of glTF 2.0, so that one reader serves both. It follows the
// Khronos glTF 1.0 specification and its extensions KHR_binary_glTF, KHR_materials_common, CESIUM_RTC and
// WEB3D_quantized_attributes. It opens no file, and leaves the binary data as it is.
//
// Version 1 keeps its objects in dictionaries and refers to them by id, where version 2 has arrays and indices. Each
// type here is of version 1, and the one of the same name with a 2 at its end is what that becomes.
package gltf1

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"citylod/importer/internal/jsonscan"
)

type document struct {
	Asset struct {
		Version   json.RawMessage // a string, or in early files a number
		Copyright string
	}
	Scene       string
	Scenes      map[string]scene
	Nodes       map[string]node
	Meshes      map[string]mesh
	Accessors   map[string]accessor
	BufferViews map[string]bufferView
	Buffers     map[string]buffer
	Materials   map[string]material
	Techniques  map[string]technique
	Textures    map[string]texture
	Images      map[string]image
	Samplers    map[string]sampler
	Extensions  struct {
		RTC json.RawMessage `json:"CESIUM_RTC"`
	}
}

type document2 struct {
	Asset struct {
		Version   string `json:"version"`
		Copyright string `json:"copyright,omitempty"`
	} `json:"asset"`
	Scene       *int          `json:"scene,omitempty"`
	Scenes      []scene2      `json:"scenes,omitempty"`
	Nodes       []node2       `json:"nodes,omitempty"`
	Meshes      []mesh2       `json:"meshes,omitempty"`
	Accessors   []accessor2   `json:"accessors,omitempty"`
	BufferViews []bufferView2 `json:"bufferViews,omitempty"`
	Buffers     []buffer2     `json:"buffers,omitempty"`
	Materials   []material2   `json:"materials,omitempty"`
	Textures    []texture2    `json:"textures,omitempty"`
	Images      []image2      `json:"images,omitempty"`
	Samplers    []sampler     `json:"samplers,omitempty"`
	Extensions  struct {
		RTC        json.RawMessage `json:"CESIUM_RTC,omitempty"`
		Techniques struct {
			Techniques []technique2 `json:"techniques"`
		} `json:"KHR_techniques_webgl,omitzero"`
	} `json:"extensions,omitzero"`
}

// Is reports whether JSON has the shape of glTF 1.0. The version that a file states is often absent or wrong.
func Is(text []byte) bool {
	s := jsonscan.Scanner{Data: text}
	for key := range s.Members {
		switch string(key) {
		case "accessors", "buffers", "bufferViews", "materials", "meshes", "nodes", "scenes":
			if first := s.Peek(); first == '{' || first == '[' {
				return first == '{'
			}
		case "scene":
			return s.Peek() == '"'
		}
		s.Skip()
	}
	return false
}

// upgrader holds a document in both versions, and the index that each id has got.
type upgrader struct {
	from document
	to   document2

	scenes, nodes, meshes, accessors, views, buffers  numbering
	materials, techniques, textures, images, samplers numbering
}

// Upgrade returns the JSON of glTF 2.0 for that of glTF 1.0. Buffers without a URI are the binary body. It calls
// dangling with the kind and the id of each object that is named and absent.
func Upgrade(text []byte, dangling func(reference string)) ([]byte, error) {
	var u upgrader
	if err := jsonscan.Unmarshal(text, &u.from); err != nil {
		return nil, fmt.Errorf("glTF 1.0: %w", err)
	}
	if version := strings.Trim(string(u.from.Asset.Version), `"`); strings.HasPrefix(version, "0.") {
		return nil, fmt.Errorf("it is the draft %.8s of glTF; upgrade it to glTF 2.0, for instance with gltf-pipeline",
			version)
	}
	u.scenes = number("scene", u.from.Scenes, dangling)
	u.nodes = number("node", u.from.Nodes, dangling)
	u.meshes = number("mesh", u.from.Meshes, dangling)
	u.accessors = number("accessor", u.from.Accessors, dangling)
	u.views = number("buffer view", u.from.BufferViews, dangling)
	u.buffers = number("buffer", u.from.Buffers, dangling)
	u.materials = number("material", u.from.Materials, dangling)
	u.techniques = number("technique", u.from.Techniques, dangling)
	u.textures = number("texture", u.from.Textures, dangling)
	u.images = number("image", u.from.Images, dangling)
	u.samplers = number("sampler", u.from.Samplers, dangling)

	u.to.Asset.Version = "2.0"
	u.to.Asset.Copyright = u.from.Asset.Copyright
	u.to.Extensions.RTC = u.from.Extensions.RTC
	u.upgradeData()
	u.upgradeMaterials()
	if err := u.upgradeScenes(len(text)); err != nil {
		return nil, err
	}
	return json.Marshal(&u.to)
}

// numbering gives indices to the ids of one dictionary, in their sorted order.
type numbering struct {
	kind     string
	ids      []string
	dangling func(reference string)
}

func number[T any](kind string, dictionary map[string]T, dangling func(string)) numbering {
	return numbering{kind, slices.Sorted(maps.Keys(dictionary)), dangling}
}

// optional returns the index of an id, or nil if the id is empty or unknown.
func (n numbering) optional(id string) *int {
	i, found := slices.BinarySearch(n.ids, id)
	switch {
	case id == "":
		return nil
	case !found:
		n.dangling(fmt.Sprintf("%s %.80q", n.kind, id))
		return nil
	}
	return &i
}

// nowhere is an index that is out of any array's range.
const nowhere = math.MaxInt32

// required returns the index of an id, or [nowhere]. It is for references whose absence would have a meaning.
func (n numbering) required(id string) int {
	if i := n.optional(id); i != nil {
		return *i
	}
	return nowhere
}

// list returns the indices of those ids that are known.
func (n numbering) list(ids []string) (indices []int) {
	for _, id := range ids {
		if i := n.optional(id); i != nil {
			indices = append(indices, *i)
		}
	}
	return indices
}
