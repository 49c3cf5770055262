package cage

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"math"
	"math/bits"

	"citylod/internal/vec"
	"citylod/shading"
)

const (
	// MaxCorners is the most that an archive's cage may have.
	MaxCorners = 1 << 17
	// maxValence is the most that one of its faces or vertices may have. The work at each goes
	// by the square, and a driver gives up on a kernel that takes seconds.
	maxValence = 1024
	// MaxTexels is the most that its height map may have. It trades detail for the memory of a viewer.
	MaxTexels = 1 << 20
	// MaxSourceTexels is the most pixels of a height map's file that are decoded. It keeps an image that is used as
	// it is within the smallest buffer that Vulkan allows.
	MaxSourceTexels = 32 << 20
)

// The flags of an encoded cage.
const (
	hasRoundCorners = 1 << iota
	hasHeights
	allFlags = 1<<iota - 1
)

// Texels counts those of a cage's height map, if it has one.
func Texels(c *shading.Cage) int {
	if c.Heights == nil {
		return 0
	}
	return c.Heights.Rect.Dx() * c.Heights.Rect.Dy()
}

// CheckSize says why an archive cannot hold a cage whose corners are in range, if it cannot.
func CheckSize(c *shading.Cage) error {
	if len(c.Corners) > MaxCorners {
		return fmt.Errorf("it has over %d corners", MaxCorners)
	}
	if Texels(c) > MaxTexels {
		return fmt.Errorf("its height map has over %d pixels", MaxTexels)
	}
	valences := make([]int, len(c.Positions))
	for f := range c.Ends {
		from, to := c.Face(f)
		for _, v := range c.Corners[from:to] {
			valences[v]++
			if max(valences[v], int(to-from)) > maxValence {
				return fmt.Errorf("it has a face with over %[1]d corners, or a vertex with over %[1]d faces",
					maxValence)
			}
		}
	}
	return nil
}

// Encode returns a valid cage with materials as docs/format.md describes it, with its positions
// in steps from the first. Of its arrays, only the sharpness and the displacement are kept.
func Encode(c *shading.Cage, step float64) []byte {
	var data []byte
	put := func(v uint32) { data = binary.AppendUvarint(data, uint64(v)) }
	origin := vec.Of(c.Positions[0])
	for _, x := range []float64{origin.X, origin.Y, origin.Z, step} {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
	}
	var flags uint32
	if c.RoundCorners {
		flags |= hasRoundCorners
	}
	if c.Heights != nil {
		flags |= hasHeights
	}
	put(flags)
	put(uint32(len(c.Positions)))
	put(uint32(len(c.Ends)))
	for axis := range 3 {
		var before int64
		for _, p := range c.Positions {
			at := int64(math.Round((p[axis] - origin.Array()[axis]) / step))
			data = binary.AppendVarint(data, at-before)
			before = at
		}
	}
	for f := range c.Ends {
		from, to := c.Face(f)
		put(to - from)
	}
	for k, v := range c.Corners {
		data = binary.AppendVarint(data, int64(v)-predicted(c.Corners, k))
	}
	var before shading.Material
	for _, m := range c.Materials {
		put(uint32(m ^ before))
		before = m
	}
	putSharpness := func(name string, count int) {
		a := c.Array(name)
		for i := range count {
			var sharpness float32
			if a != nil && a.Values[i] > 0 {
				sharpness = min(a.Values[i], shading.Sharp)
			}
			put(bits.Reverse32(math.Float32bits(sharpness)))
		}
	}
	putSharpness(shading.CreaseArray, len(c.Corners))
	putSharpness(shading.CornerArray, len(c.Positions))
	if c.Heights != nil {
		data = appendDisplacement(data, c)
	}
	return data
}

func appendDisplacement(data []byte, c *shading.Cage) []byte {
	for _, name := range []string{shading.UVArray, shading.DisplacementArray} {
		for _, value := range c.Array(name).Values {
			data = binary.AppendUvarint(data, uint64(bits.Reverse32(math.Float32bits(value))))
		}
	}
	box := c.Heights.Rect
	data = binary.AppendUvarint(data, uint64(box.Dx()))
	data = binary.AppendUvarint(data, uint64(box.Dy()))
	var before int64
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			grey := int64(c.Heights.Gray16At(x, y).Y)
			data = binary.AppendVarint(data, grey-before)
			before = grey
		}
	}
	return data
}

// predicted is the vertex at the same place in the quad before, which is near in most cages.
func predicted(corners []uint32, k int) int64 {
	if k < 4 {
		return 0
	}
	return int64(corners[k-4])
}

var errMalformed = errors.New("a cage is malformed")

// Decode is the inverse of [Encode].
func Decode(data []byte) (*shading.Cage, error) {
	var frame [4]float64
	read, err := binary.Decode(data, binary.LittleEndian, &frame)
	if err != nil {
		return nil, errMalformed
	}
	r := varintReader{data: data[read:]}
	limit := uint64(min(len(r.data), MaxCorners))
	flags := r.unsigned(allFlags)
	c := &shading.Cage{
		RoundCorners: flags&hasRoundCorners != 0,
		Positions:    make([][3]float64, r.unsigned(limit)),
		Ends:         make([]uint32, r.unsigned(limit)),
	}
	for axis := range 3 {
		var at int64
		for v := range c.Positions {
			at += r.signed()
			c.Positions[v][axis] = frame[axis] + float64(float64(at)*frame[3])
		}
	}
	var corners uint64
	for f := range c.Ends {
		corners += r.unsigned(limit - corners)
		c.Ends[f] = uint32(corners)
	}
	for k := range int(corners) {
		c.Corners = append(c.Corners, uint32(predicted(c.Corners, k)+r.signed()))
	}
	var material shading.Material
	for range c.Ends {
		material ^= shading.Material(r.unsigned(math.MaxUint32))
		c.Materials = append(c.Materials, material)
	}
	c.Arrays = []shading.Array{
		r.array(shading.CreaseArray, shading.PerCorner, 1, len(c.Corners)),
		r.array(shading.CornerArray, shading.PerVertex, 1, len(c.Positions)),
	}
	if flags&hasHeights != 0 {
		c.Arrays = append(c.Arrays,
			r.array(shading.UVArray, shading.PerCorner, 2, len(c.Corners)),
			r.array(shading.DisplacementArray, shading.PerFace, 2, len(c.Ends)))
		c.Heights = r.heights()
	}
	if r.failed || len(r.data) > 0 || c.Validate() != nil || CheckSize(c) != nil {
		return nil, errMalformed
	}
	return c, nil
}

// A varintReader reads varints. After a bad one it has failed, and gives zeros.
type varintReader struct {
	data   []byte
	failed bool
}

// unsigned reads a number that may be at most limit.
func (r *varintReader) unsigned(limit uint64) uint64 {
	v, n := binary.Uvarint(r.data)
	if r.failed || n <= 0 || v > limit {
		r.failed = true
		return 0
	}
	r.data = r.data[n:]
	return v
}

func (r *varintReader) signed() int64 {
	zigzag := r.unsigned(1 << 40)
	return int64(zigzag>>1) ^ -int64(zigzag&1)
}

func (r *varintReader) array(name string, of shading.Association, components, elements int) shading.Array {
	a := shading.Array{Name: name, Association: of, Components: components}
	a.Values = make([]float32, components*elements)
	for i := range a.Values {
		a.Values[i] = math.Float32frombits(bits.Reverse32(uint32(r.unsigned(math.MaxUint32))))
	}
	return a
}

func (r *varintReader) heights() *image.Gray16 {
	limit := uint64(min(len(r.data), MaxTexels))
	width := r.unsigned(limit)
	height := r.unsigned(limit / max(width, 1))
	heights := image.NewGray16(image.Rect(0, 0, int(width), int(height)))
	var grey int64
	for at := 0; at < len(heights.Pix); at += 2 {
		grey += r.signed()
		r.failed = r.failed || grey < 0 || grey > math.MaxUint16
		binary.BigEndian.PutUint16(heights.Pix[at:], uint16(grey))
	}
	return heights
}
