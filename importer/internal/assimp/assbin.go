package assimp

// This file decodes Assimp's own binary dump, which its header assbin_chunks.h describes. Unlike its exports to glTF or
// OBJ, the dump keeps polygons, and materials as they were read.

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"citylod/importer/internal/model"
	"citylod/internal/vec"
)

const (
	headerBytes = 512
	// maxNodeDepth allows for the nodes that Assimp adds for each pivot of an FBX node.
	maxNodeDepth = 8 * model.MaxDepth

	meshChunk     = 0x1237
	sceneChunk    = 0x1239
	nodeChunk     = 0x123c
	materialChunk = 0x123d
	propertyChunk = 0x123e

	// These say what a mesh's vertices have. The last two are shifted by the number of the set.
	hasPositions = 1
	hasNormals   = 2
	hasTangents  = 4
	hasUVs       = 0x100
	hasColours   = 0x10000
	maxSets      = 8
)

var errDump = errors.New("the scene that Assimp made of it is not valid")

// cursor reads little-endian values. After an error, which its chunks share, it gives zeros.
type cursor struct {
	data []byte
	err  *error
}

func (c *cursor) check(ok bool) bool {
	if !ok {
		*c.err = errDump
	}
	return *c.err == nil
}

// take returns count values of a size, or nothing if there are fewer.
func (c *cursor) take(count uint32, size int) []byte {
	n := int64(count) * int64(size)
	if !c.check(n <= int64(len(c.data))) {
		return nil
	}
	taken := c.data[:n]
	c.data = c.data[n:]
	return taken
}

func (c *cursor) unsigned(size int) uint32 {
	var padded [4]byte
	copy(padded[:], c.take(1, size))
	return binary.LittleEndian.Uint32(padded[:])
}

func (c *cursor) uint32() uint32 { return c.unsigned(4) }

func (c *cursor) text() string { return string(c.take(c.uint32(), 1)) }

func (c *cursor) chunk(kind uint32) *cursor {
	c.check(c.uint32() == kind)
	return &cursor{c.take(c.uint32(), 1), c.err}
}

// times yields count times, or until there is an error.
func (c *cursor) times(count uint32) func(func() bool) {
	return func(yield func() bool) {
		for range count {
			if *c.err != nil || !yield() {
				return
			}
		}
	}
}

func floatAt(b []byte, i int) float64 {
	return float64(math.Float32frombits(binary.LittleEndian.Uint32(b[4*i:])))
}

func (c *cursor) vectors(count uint32) []vec.V {
	data := c.take(count, 12)
	vectors := make([]vec.V, 0, len(data)/12)
	for b := range slices.Chunk(data, 12) {
		vectors = append(vectors, vec.V{X: floatAt(b, 0), Y: floatAt(b, 1), Z: floatAt(b, 2)})
	}
	return vectors
}

func decode(data []byte) (*Scene, error) {
	if len(data) < headerBytes || !bytes.HasPrefix(data, []byte("ASSIMP.binary-dump.")) {
		return nil, errDump
	}
	var err error
	file := cursor{data[headerBytes:], &err}
	c := file.chunk(sceneChunk)
	c.take(1, 4) // flags
	meshes := c.uint32()
	materials := c.uint32()
	scene := &Scene{Animations: int(c.uint32())}
	c.take(3, 4) // the counts of textures, lights and cameras
	scene.Root = c.chunk(nodeChunk).node(meshes, 0)
	for range c.times(meshes) {
		mesh := c.chunk(meshChunk).mesh()
		c.check(mesh.Material < materials)
		scene.Meshes = append(scene.Meshes, mesh)
	}
	for range c.times(materials) {
		scene.Materials = append(scene.Materials, c.chunk(materialChunk).material())
	}
	if err != nil {
		return nil, err
	}
	return scene, nil
}

func (c *cursor) node(sceneMeshes uint32, depth int) *Node {
	c.check(depth < maxNodeDepth)
	n := &Node{Name: c.text()}
	var matrix [16]float64
	for i := range matrix {
		matrix[i] = float64(math.Float32frombits(c.uint32()))
	}
	n.Transform = model.RowMajor(matrix[:])
	children := c.uint32()
	meshes := c.uint32()
	c.take(1, 4) // the count of metadata, which come last
	for range c.times(meshes) {
		mesh := c.uint32()
		c.check(mesh < sceneMeshes)
		n.Meshes = append(n.Meshes, mesh)
	}
	for range c.times(children) {
		n.Children = append(n.Children, c.chunk(nodeChunk).node(sceneMeshes, depth+1))
	}
	return n
}

func (c *cursor) mesh() (m Mesh) {
	c.take(1, 4) // kinds of primitive
	vertices := c.uint32()
	faces := c.uint32()
	m.Skinned = c.uint32() > 0
	m.Material = c.uint32()
	c.vertices(&m, vertices)
	indexBytes := 2
	if vertices >= 1<<16 {
		indexBytes = 4
	}
	for range c.times(faces) {
		for range c.times(c.unsigned(2)) {
			corner := c.unsigned(indexBytes)
			c.check(int64(corner) < int64(len(m.Points)))
			m.Corners = append(m.Corners, corner)
		}
		m.FaceEnds = append(m.FaceEnds, uint32(len(m.Corners)))
	}
	return m
}

func (c *cursor) vertices(m *Mesh, count uint32) {
	has := c.uint32()
	if has&hasPositions != 0 {
		m.Points = c.vectors(count)
	}
	if has&hasNormals != 0 {
		m.Normals = c.vectors(count)
	}
	if has&hasTangents != 0 {
		c.take(count, 24)
	}
	for set := 0; set < maxSets && has&(hasColours<<set) != 0; set++ {
		data := c.take(count, 16)
		if set > 0 {
			continue
		}
		for b := range slices.Chunk(data, 16) {
			m.Colours = append(m.Colours, [4]float64{floatAt(b, 0), floatAt(b, 1), floatAt(b, 2), floatAt(b, 3)})
		}
	}
	for set := 0; set < maxSets && has&(hasUVs<<set) != 0; set++ {
		c.take(1, 4) // how many components are used
		m.UVs = append(m.UVs, c.vectors(count))
	}
}

func (c *cursor) material() Material {
	m := Material{}
	for range c.times(c.uint32()) {
		p := c.chunk(propertyChunk)
		key := Key{Name: p.text(), Map: Map(p.uint32()), Layer: p.uint32()}
		size := p.uint32()
		m[key] = Property{kind: p.uint32(), data: bytes.Clone(p.take(size, 1))}
	}
	return m
}
