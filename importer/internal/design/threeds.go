package design

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"citylod/importer/internal/source"
)

// The chunks of 3DS that are read here.
const (
	chunkHeaderBytes = 6

	mainChunk         = 0x4d4d
	editorChunk       = 0x3d3d
	masterScaleChunk  = 0x0100
	objectChunk       = 0x4000
	hiddenChunk       = 0x4010
	meshChunk         = 0x4100
	meshMatrixChunk   = 0x4160
	materialNameChunk = 0xa000
	twoSidedChunk     = 0xa081
	materialChunk     = 0xafff
	keyframerChunk    = 0xb000
	objectNodeChunk   = 0xb002
	nodeHeaderChunk   = 0xb010
	nodeNumberChunk   = 0xb030
)

type chunk struct {
	kind uint16
	body []byte // a part of the file
}

var errChunks = errors.New("its chunks are cut short or damaged; fetch or export it again")

// chunks splits data. It returns the chunks before an error too.
func chunks(data []byte) (list []chunk, err error) {
	for len(data) >= chunkHeaderBytes {
		size := int64(binary.LittleEndian.Uint32(data[2:]))
		if size < chunkHeaderBytes || size > int64(len(data)) {
			return list, errChunks
		}
		list = append(list, chunk{binary.LittleEndian.Uint16(data), data[chunkHeaderBytes:size]})
		data = data[size:]
	}
	return list, nil
}

// bodies returns those of the chunks of a kind in data, and leaves errors to Assimp.
func bodies(data []byte, kind uint16) (found [][]byte) {
	list, _ := chunks(data)
	for _, c := range list {
		if c.kind == kind {
			found = append(found, c.body)
		}
	}
	return found
}

func appendChunk(to []byte, kind uint16, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	to = binary.LittleEndian.AppendUint16(to, kind)
	to = binary.LittleEndian.AppendUint32(to, uint32(chunkHeaderBytes+len(body)))
	return append(to, body...)
}

// parse3DS reads the unit and the names. A mesh's points are stored where they are drawn, but Assimp takes them back to
// the mesh's own axes and out again by the keyframer's, which goes wrong for pivots and mirrors. So unless the
// keyframer draws a mesh more than once, the copy has no axes and a keyframer that moves nothing.
func parse3DS(data []byte) (*document, error) {
	top, _ := chunks(bytes.Clone(data)) // some files have padding after the main chunk
	if len(top) == 0 {
		return nil, errChunks
	}
	d := newDocument()
	instanced := hasInstances(top[0].body)
	var editors, nodes []byte
	for _, editor := range bodies(top[0].body, editorChunk) {
		if _, err := chunks(editor); err != nil {
			return nil, err
		}
		for _, scale := range bodies(editor, masterScaleChunk) {
			d.readMasterScale(scale)
		}
		for _, material := range bodies(editor, materialChunk) {
			for _, name := range bodies(material, materialNameChunk) { // Assimp skips chunks without a body
				d.twoSided[string(bytes.TrimRight(name, "\x00"))] = len(bodies(material, twoSidedChunk)) > 0
			}
		}
		for _, object := range bodies(editor, objectChunk) {
			nodes = d.read3DSObject(nodes, object)
		}
		editors = appendChunk(editors, editorChunk, editor)
	}
	switch {
	case instanced:
		d.private = data
	case nodes != nil:
		d.private = appendChunk(nil, mainChunk, editors, appendChunk(nil, keyframerChunk, nodes))
	}
	return d, nil
}

// readMasterScale reads the inches in a unit. Most exporters write 1 whatever their unit, so that says nothing.
func (d *document) readMasterScale(body []byte) {
	const inchM = 0.0254
	if len(body) < 4 {
		return
	}
	scale := float64(math.Float32frombits(binary.LittleEndian.Uint32(body)))
	if scale > 0 && scale != 1 && !math.IsInf(scale, 0) {
		const steps = 1e4 // rounds a float's 39.37008 inches to a metre, and keeps a foot's 0.3048
		d.unitM = scale * inchM
		if rounded := math.Round(d.unitM*steps) / steps; math.Abs(rounded/d.unitM-1) < 1e-5 {
			d.unitM = rounded
		}
	}
}

// read3DSObject resets the axes of an object's mesh, and appends a node for it.
func (d *document) read3DSObject(nodes, object []byte) []byte {
	name, inner, _ := bytes.Cut(object, []byte{0})
	meshes := bodies(inner, meshChunk)
	for _, mesh := range meshes {
		for _, matrix := range bodies(mesh, meshMatrixChunk) {
			identity := [12]float32{0: 1, 4: 1, 8: 1}
			_, _ = binary.Encode(matrix, binary.LittleEndian, identity) // a short one is left to Assimp
		}
	}
	if _, known := d.nodes[string(name)]; known || len(meshes) == 0 { // one node draws all meshes of its name
		return nodes
	}
	number := binary.LittleEndian.AppendUint16(nil, uint16(len(d.nodes)))
	text, _ := source.Text(name, func(int64) {}) // a name has no stated encoding
	d.nodes[string(name)] = nodeFacts{name: string(text), hidden: len(bodies(inner, hiddenChunk)) > 0}
	const noFlagsAndNoParent = "\x00\x00\x00\x00\xff\xff"
	return appendChunk(nodes, objectNodeChunk,
		appendChunk(nil, nodeNumberChunk, number),
		appendChunk(nil, nodeHeaderChunk, name, []byte("\x00"+noFlagsAndNoParent)))
}

// hasInstances reports whether several nodes of the keyframer name one mesh.
func hasInstances(main []byte) bool {
	seen := map[string]bool{}
	for _, keyframer := range bodies(main, keyframerChunk) {
		for _, node := range bodies(keyframer, objectNodeChunk) {
			for _, header := range bodies(node, nodeHeaderChunk) {
				name, _, _ := bytes.Cut(header, []byte{0})
				if seen[string(name)] && string(name) != "$$$DUMMY" {
					return true
				}
				seen[string(name)] = true
			}
		}
	}
	return false
}
