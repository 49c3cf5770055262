// Package assimp runs the command of the Open Asset Import Library on a private copy of a model, and decodes the scene
// that it writes.
package assimp

import (
	"encoding/binary"
	"math"

	"citylod/importer/internal/model"
	"citylod/internal/vec"
)

// Scene is a model as Assimp has read it. Its indices are all in range.
type Scene struct {
	Root       *Node
	Meshes     []Mesh
	Materials  []Material
	Animations int
}

// Node is a place in the scene's hierarchy.
type Node struct {
	Name      string
	Transform model.Affine // into its parent's coordinates
	Meshes    []uint32
	Children  []*Node
}

// Mesh is faces of one material. Each of its lists of vertex values is empty or as long as Points.
type Mesh struct {
	Points, Normals []vec.V
	Colours         [][4]float64
	UVs             [][]vec.V // by channel, from the image's bottom left corner
	Corners         []uint32
	FaceEnds        []uint32 // where each face ends in Corners
	Material        uint32
	Skinned         bool
}

// Key names a property of a material.
type Key struct {
	Name string
	// Map and Layer are zero unless the property belongs to a texture.
	Map   Map
	Layer uint32
}

// Map is what a texture is for: Assimp's aiTextureType.
type Map uint32

// The maps that give a colour or an opacity.
const (
	DiffuseMap   Map = 1
	EmissiveMap  Map = 4
	OpacityMap   Map = 8
	BaseColorMap Map = 12
)

// Material holds properties by their keys.
type Material map[Key]Property

// Property is a value of a material. The zero value has neither numbers nor text.
type Property struct {
	kind uint32
	data []byte
}

// The values of Assimp's aiPropertyTypeInfo.
const (
	floatProperty   = 1
	doubleProperty  = 2
	stringProperty  = 3
	integerProperty = 4
	bufferProperty  = 5
)

// Get returns a property that belongs to no texture.
func (m Material) Get(name string) Property { return m[Key{Name: name}] }

// Text returns a string, or "".
func (p Property) Text() string {
	const lengthBytes = 4
	if p.kind != stringProperty || len(p.data) <= lengthBytes {
		return ""
	}
	return string(p.data[lengthBytes : len(p.data)-1]) // without the terminator
}

// Floats returns the numbers of a colour, a factor or a texture's transformation.
func (p Property) Floats() (values []float64) {
	switch p.kind {
	case floatProperty, bufferProperty:
		for b := p.data; len(b) >= 4; b = b[4:] {
			values = append(values, float64(math.Float32frombits(binary.LittleEndian.Uint32(b))))
		}
	case doubleProperty:
		for b := p.data; len(b) >= 8; b = b[8:] {
			values = append(values, math.Float64frombits(binary.LittleEndian.Uint64(b)))
		}
	}
	return values
}

// Int returns an integer, an enumerator or a truth value, or 0.
func (p Property) Int() int {
	switch {
	case p.kind != integerProperty && p.kind != bufferProperty || len(p.data) == 0:
		return 0
	case len(p.data) < 4:
		return int(p.data[0])
	}
	return int(int32(binary.LittleEndian.Uint32(p.data)))
}
