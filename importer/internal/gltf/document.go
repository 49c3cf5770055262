// Package gltf reads glTF 2.0 and GLB (the Khronos glTF 2.0 specification, ISO/IEC 12113:2022), alone or as the
// content of a 3D Tiles tile, and glTF 1.0 once package gltf1 has upgraded it. unread.go lists the extensions that it
// reads, and reports all others.
//
// scene.go walks the nodes, primitive.go decodes their meshes through accessor.go, and feature.go groups the triangles
// into objects. Their colours come from material.go, and their attributes from metadata.go and column.go.
package gltf

import (
	"encoding/json"
	"fmt"
	"strings"

	"citylod/importer/internal/gltf1"
	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
)

// document is the part of glTF that we read. Indices are unsigned, so that one comparison checks them.
type document struct {
	Asset              struct{ Copyright string }
	ExtensionsRequired []string
	Scene              uint
	Scenes             []struct{ Nodes []uint }
	Nodes              []node
	Meshes             []struct {
		Name       string
		Primitives []primitive
		Weights    []float64
		Extras     json.RawMessage
	}
	Materials []material
	Textures  []texture
	Images    []struct {
		URI, MimeType string
		BufferView    *uint
	}
	Samplers    []struct{ WrapS, WrapT int }
	Accessors   []accessor
	BufferViews []bufferView
	Buffers     []struct{ URI string }
	Extensions  struct {
		RTC             *struct{ Center [3]float64 } `json:"CESIUM_RTC"`
		Metadata        metadata                     `json:"EXT_structural_metadata"`
		FeatureMetadata json.RawMessage              `json:"EXT_feature_metadata"`
		Techniques      struct {
			Techniques []struct {
				Uniforms map[string]struct{ Value json.RawMessage }
			}
		} `json:"KHR_techniques_webgl"`
	}
}

type node struct {
	Name               string
	Mesh               *uint
	Children           []uint
	Matrix             []float64
	Translation, Scale *[3]float64
	Rotation           *[4]float64
	Weights            []float64
	Extras             json.RawMessage
	Extensions         struct {
		Instancing *instancing             `json:"EXT_mesh_gpu_instancing"`
		Visibility struct{ Visible *bool } `json:"KHR_node_visibility"`
		Coarser    struct{ IDs []uint }    `json:"MSFT_lod"`
		Features   featureIDs              `json:"EXT_instance_features"`
	}
}

type instancing struct {
	Attributes map[string]uint
	Extensions struct {
		FeatureMetadata featureIDAttributes `json:"EXT_feature_metadata"`
	}
}

type primitive struct {
	Targets                 []map[string]uint
	Attributes              map[string]uint
	Indices, Material, Mode *uint
	Extensions              struct {
		Draco *struct {
			BufferView uint
			Attributes map[string]int
		} `json:"KHR_draco_mesh_compression"`
		Features        featureIDs                          `json:"EXT_mesh_features"`
		FeatureMetadata featureIDAttributes                 `json:"EXT_feature_metadata"`
		Metadata        struct{ PropertyAttributes []uint } `json:"EXT_structural_metadata"`
	}
}

// location is where an accessor's values start.
type location struct {
	BufferView    *uint
	ByteOffset    uint32
	ComponentType int
}

type accessor struct {
	location
	Count      uint32
	Type       string
	Normalized bool
	Sparse     *struct {
		Count           uint32
		Indices, Values location
	}
	Extensions struct {
		Quantized struct{ DecodeMatrix []float64 } `json:"WEB3D_quantized_attributes"`
	}
}

type bufferRange struct {
	Buffer                             uint
	ByteOffset, ByteLength, ByteStride uint32
}

type meshoptRange struct {
	bufferRange
	Count        uint32
	Mode, Filter string
}

type bufferView struct {
	bufferRange
	Extensions struct {
		Meshopt *meshoptRange `json:"EXT_meshopt_compression"`
		Khronos *meshoptRange `json:"KHR_meshopt_compression"`
	}
}

// parse gives the reader its document, from JSON of either version.
func (r *reader) parse(text []byte) (err error) {
	r.upgraded = gltf1.Is(text)
	if r.upgraded {
		text, err = gltf1.Upgrade(text, func(reference string) { r.sink.Warn(model.BadLink, reference+" is missing") })
		if err != nil {
			return err
		}
	}
	r.document = new(document)
	if err := jsonscan.Unmarshal(text, r.document); err != nil {
		return err
	}
	for _, name := range r.ExtensionsRequired {
		if isUnknownGeometryCompression(name) {
			return fmt.Errorf("it needs the glTF extension %q, which is not supported; export it without", name)
		}
	}
	return nil
}

// isUnknownGeometryCompression reports whether an extension makes the geometry unreadable. Any other that is
// unknown costs a warning.
func isUnknownGeometryCompression(name string) bool {
	if name == "KHR_draco_mesh_compression" || strings.HasSuffix(name, "_meshopt_compression") {
		return false
	}
	return strings.Contains(name, "compression") && !strings.Contains(name, "texture")
}
