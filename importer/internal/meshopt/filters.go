package meshopt

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"

	"citylod/importer/internal/model"
	"citylod/internal/vec"
)

func unfilter(data []byte, filter string, stride int) error {
	switch {
	case filter == "" || filter == "NONE":
	case filter == "OCTAHEDRAL" && stride == 4:
		octahedral(data, model.Int8)
	case filter == "OCTAHEDRAL" && stride == 8:
		octahedral(data, model.Int16)
	case filter == "QUATERNION" && stride == 8:
		quaternions(data)
	case filter == "COLOR" && stride == 4:
		colours(data, model.Uint8, model.Int8)
	case filter == "COLOR" && stride == 8:
		colours(data, model.Uint16, model.Int16)
	case filter == "EXPONENTIAL" && stride%4 == 0:
		for ; len(data) > 0; data = data[4:] {
			v := int32(binary.LittleEndian.Uint32(data))
			mantissa, exponent := v<<8>>8, v>>24
			value := float32(math.Ldexp(float64(mantissa), int(exponent)))
			binary.LittleEndian.PutUint32(data, math.Float32bits(value))
		}
	default:
		return fmt.Errorf("the meshopt filter %q with a stride of %d is not supported", filter, stride)
	}
	return nil
}

// put stores a fraction as component i.
func put(data []byte, kind model.Scalar, i int, v float64) {
	n := int32(math.Round(v * kind.Full()))
	if kind.Size() == 1 {
		data[i] = byte(n)
	} else {
		binary.LittleEndian.PutUint16(data[2*i:], uint16(n))
	}
}

func octahedral(data []byte, kind model.Scalar) {
	for size := kind.Size(); len(data) > 0; data = data[4*size:] {
		n := model.Octahedral(kind.Read(data), kind.Read(data[size:]), kind.Read(data[2*size:]))
		for i, v := range n.Array() {
			put(data, kind, i, v)
		}
	}
}

// quaternions restores the largest component, whose place is in the low bits of the fourth.
func quaternions(data []byte) {
	for ; len(data) > 0; data = data[8:] {
		last := int(model.Int16.Read(data[6:]))
		v := vec.V{X: model.Int16.Read(data), Y: model.Int16.Read(data[2:]), Z: model.Int16.Read(data[4:])}
		v = v.Scale(1 / (math.Sqrt2 * float64(last|3)))
		for i, c := range [4]float64{math.Sqrt(max(0, 1-v.Dot(v))), v.X, v.Y, v.Z} {
			put(data, model.Int16, (last+i)&3, c)
		}
	}
}

// colours turns YCoCg and alpha into RGBA. The highest bit that is set in the alpha tells how many bits they have.
func colours(data []byte, unsigned, signed model.Scalar) {
	for size := unsigned.Size(); len(data) > 0; data = data[4*size:] {
		luma := unsigned.Read(data)
		orange := signed.Read(data[size:])
		green := signed.Read(data[2*size:])
		marked := uint(unsigned.Read(data[3*size:]))
		full := uint(1)<<max(bits.Len(marked), 1) - 1
		alpha := marked & (full >> 1)
		alpha = alpha<<1 | alpha&1 // it has one bit fewer than the others
		for i, v := range [4]float64{luma + orange - green, luma + green, luma - orange - green, float64(alpha)} {
			put(data, unsigned, i, min(max(v/float64(full), 0), 1))
		}
	}
}
