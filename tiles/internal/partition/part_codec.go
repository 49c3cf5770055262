package partition

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"citylod/internal/aabb"
	"citylod/internal/archive"
	"citylod/internal/branchless"
	"citylod/internal/spill"
	"citylod/internal/wire"
	"citylod/shading"
	"citylod/tiles/internal/arrays"
	"citylod/tiles/internal/feature"
	"citylod/tiles/internal/workfile"
)

// writePart encodes a part for a batch, with the blocks of its images. Its positions
// come first, since finding seams needs nothing else.
func writePart(w *wire.Writer, p *Part, images map[feature.ImageKey]workfile.Block) {
	writePositions(w, p.Positions)
	w.Count(len(p.Triangles))
	writeTriples(w, p.Triangles, shading.Triangle{}, bytesFor(uint32(len(p.Positions))))
	writeMaterials(w, p.Materials)
	w.Bytes(spill.Bytes(p.Normals))
	writeAttributes(w, p.Attributes)
	if p.Attributes.Textured() {
		for _, texture := range p.Attributes.Textures {
			w.Unsigned(uint64(images[texture.Image].Offset))
			w.Unsigned(uint64(images[texture.Image].Size))
		}
	}
}

// writePositions encodes points as offsets from their least corner.
func writePositions(w *wire.Writer, points []shading.Point) {
	w.Count(len(points))
	bounds := aabb.Of(points)
	var span uint32
	for k, x := range bounds.Min {
		w.Signed(int64(x))
		span = max(span, uint32(bounds.Max[k]-x))
	}
	w.Count(bytesFor(span))
	writeTriples(w, points, bounds.Min, bytesFor(span))
}

// readPositions decodes the positions of a part, into new memory of a slab.
func readPositions(r *wire.Reader, memory *slab[shading.Point]) []shading.Point {
	points := memory.take(r.Count(math.MaxInt32, 3))
	least := shading.Point{r.Signed32(), r.Signed32(), r.Signed32()}
	readTriples(r, points, least, int(r.Unsigned(4)))
	return points
}

// bytesFor returns how many bytes hold the numbers up to largest. Numbers of one width are several times quicker to
// read than varints, and about as small.
func bytesFor(largest uint32) int { return max((bits.Len32(largest)+7)/8, 1) }

// writeTriples appends the offsets of some triples from base, in width bytes each.
func writeTriples[T int32 | uint32](w *wire.Writer, triples [][3]T, base [3]T, width int) {
	size := 3 * width * len(triples)
	w.Data = slices.Grow(w.Data, size+4) // each number is written as four bytes, which the next overwrites in part
	out := w.Data[len(w.Data):cap(w.Data)]
	for i := range triples {
		t := &triples[i]
		at := 3 * width * i
		binary.LittleEndian.PutUint32(out[at:], uint32(t[0]-base[0]))
		binary.LittleEndian.PutUint32(out[at+width:], uint32(t[1]-base[1]))
		binary.LittleEndian.PutUint32(out[at+2*width:], uint32(t[2]-base[2]))
	}
	w.Data = w.Data[:len(w.Data)+size]
}

// readTriples is the inverse of [writeTriples], and returns the largest offset. It reads four bytes for each number,
// so a few bytes must follow the last. They do in a part, whose counts come after its triples.
func readTriples[T int32 | uint32](r *wire.Reader, triples [][3]T, base [3]T, width int) (largest uint32) {
	in := r.Data
	r.Take(3 * width * len(triples))
	r.Require(len(triples) == 0 || width > 0 && len(r.Data) >= 4-width)
	if r.Failed {
		return 0
	}
	mask := uint32(1)<<(8*width) - 1
	for i := range triples {
		at := 3 * width * i
		x := binary.LittleEndian.Uint32(in[at:]) & mask
		y := binary.LittleEndian.Uint32(in[at+width:]) & mask
		z := binary.LittleEndian.Uint32(in[at+2*width:]) & mask
		t := &triples[i]
		t[0], t[1], t[2] = base[0]+T(x), base[1]+T(y), base[2]+T(z)
		largest = max(largest, x, y, z)
	}
	return largest
}

// writeMaterials encodes them in runs, each a byte for its length and then the material.
func writeMaterials(w *wire.Writer, materials []shading.Material) {
	for len(materials) > 0 {
		run := 1
		for run < min(len(materials), math.MaxUint8) && materials[run] == materials[0] {
			run++
		}
		w.Fixed(materialRunBytes, uint64(run)|uint64(materials[0])<<8)
		materials = materials[run:]
	}
}

const materialRunBytes = 5

func readMaterials(r *wire.Reader, materials []shading.Material) {
	for len(materials) > 0 {
		data := r.Take(materialRunBytes)
		r.Require(!r.Failed && int(data[0]) <= len(materials))
		if r.Failed {
			return
		}
		material := shading.Material(binary.LittleEndian.Uint32(data[1:]))
		for i := range data[0] {
			materials[i] = material
		}
		materials = materials[data[0]:]
	}
}

// slab hands out many short slices from a few allocations.
type slab[T any] []T

// slabLength is the elements of one allocation: enough for dozens of buildings.
const slabLength = 2048

func (s *slab[T]) take(n int) []T {
	if n > len(*s) {
		*s = make([]T, max(n, slabLength))
	}
	taken := (*s)[:n:n]
	*s = (*s)[n:]
	return taken
}

// partMemory is what parts are decoded into.
type partMemory struct {
	positions slab[shading.Point]
	triangles slab[shading.Triangle]
	materials slab[shading.Material]
}

// readPart decodes a part, and tells foundImage where each of its images is.
func readPart(r *wire.Reader, memory *partMemory, foundImage func(feature.ImageKey, workfile.Block)) (p Part) {
	p.Positions = readPositions(r, &memory.positions)
	n := r.Count(math.MaxInt32, 3)
	p.Triangles = memory.triangles.take(n)
	lastVertex := readTriples(r, p.Triangles, shading.Triangle{}, bytesFor(uint32(len(p.Positions))))
	r.Require(n == 0 || int(lastVertex) < len(p.Positions))
	p.Materials = memory.materials.take(n)
	readMaterials(r, p.Materials)
	normals := r.Bytes()
	if len(normals) > 0 {
		p.Normals = make([][3]shading.Normal, n)
		copied := copy(spill.Bytes(p.Normals), normals)
		r.Require(copied == len(normals))
	}
	p.Attributes = readAttributes(r, n)
	if p.Attributes.Textured() {
		for _, texture := range p.Attributes.Textures {
			offset := int64(r.Unsigned(math.MaxInt64))
			size := uint32(r.Unsigned(math.MaxUint32))
			foundImage(texture.Image, workfile.Block{Offset: offset, Size: size})
		}
	}
	return p
}

// writeAttributes starts with 0 for nil, and otherwise with one more than the number of arrays.
func writeAttributes(w *wire.Writer, a *Attributes) {
	if a == nil {
		w.Count(0)
		return
	}
	w.Count(1 + len(a.Arrays))
	w.Bytes(a.Cage)
	for _, array := range a.Arrays {
		w.String(array.Name)
		w.Unsigned(uint64(array.Association))
		w.Count(array.Components)
		w.Count(len(array.Values))
		for _, x := range array.Values {
			w.Float32(x)
		}
	}
	w.Count(len(a.Textures))
	for _, texture := range a.Textures {
		w.Bytes(texture.Image[:])
		w.Unsigned(uint64(texture.Wrap[0]))
		w.Unsigned(uint64(texture.Wrap[1]))
		w.Fixed(4, uint64(texture.Tint))
		w.Unsigned(uint64(texture.Alpha))
		w.Float32(texture.Cutoff)
		w.Unsigned(uint64(branchless.Bit(texture.Aerial)))
	}
	w.Count(len(a.TextureOf))
	for t, texture := range a.TextureOf {
		w.Unsigned(uint64(texture - shading.Plain))
		w.Unsigned(uint64(a.texels[t]))
		for _, uv := range a.UVs[t] {
			w.Float32(uv[0])
			w.Float32(uv[1])
		}
	}
}

// readAttributes decodes the attributes of a part with the given number of triangles.
func readAttributes(r *wire.Reader, triangles int) *Attributes {
	n := r.Unsigned(1 + archive.MaxArrays)
	if n == 0 {
		return nil
	}
	a := &Attributes{Cage: append([]byte(nil), r.Bytes()...)}
	for range n - 1 {
		var array arrays.Array
		array.Name = string(r.Bytes())
		array.Association = shading.Association(r.Unsigned(uint64(shading.PerFace)))
		array.Components = int(r.Unsigned(shading.MaxComponents))
		array.Values = make([]float32, r.Count(math.MaxInt32, 4))
		for i := range array.Values {
			array.Values[i] = r.Float32()
		}
		r.Require(array.Fits(triangles))
		a.Arrays = append(a.Arrays, array)
	}
	for range r.Count(math.MaxInt32, len(feature.ImageKey{})) {
		var texture Texture
		copy(texture.Image[:], r.Bytes())
		texture.Wrap[0] = feature.Wrap(r.Unsigned(uint64(feature.Mirror)))
		texture.Wrap[1] = feature.Wrap(r.Unsigned(uint64(feature.Mirror)))
		texture.Tint = shading.Material(r.Fixed(4))
		texture.Alpha = feature.AlphaMode(r.Unsigned(uint64(feature.AlphaAuto)))
		texture.Cutoff = r.Float32()
		texture.Aerial = r.Unsigned(1) == 1
		a.Textures = append(a.Textures, texture)
	}
	const uvBytes = 3 * 2 * 4
	for range r.Count(triangles, uvBytes) {
		a.TextureOf = append(a.TextureOf, int32(r.Unsigned(uint64(len(a.Textures))))+shading.Plain)
		a.texels = append(a.texels, uint32(r.Unsigned(math.MaxUint32)))
		var uvs [3]shading.UV
		for k := range uvs {
			uvs[k] = shading.UV{r.Float32(), r.Float32()}
		}
		a.UVs = append(a.UVs, uvs)
	}
	r.Require(!a.Textured() || len(a.TextureOf) == triangles)
	return a
}
