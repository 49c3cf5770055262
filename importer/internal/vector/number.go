package vector

import (
	"math"
	"strconv"
)

// AppendNumber appends a floating-point number of so many bits as JSON, in the fewest digits that keep its value.
// One that is not finite becomes null.
func AppendNumber(dst []byte, v float64, bits int) []byte {
	const smallest, largest = 1e-6, 1e21 // beyond these, JavaScript too writes an exponent
	size := math.Abs(v)
	switch {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return append(dst, "null"...)
	case size != 0 && (size < smallest || size >= largest):
		return strconv.AppendFloat(dst, v, 'e', -1, bits)
	}
	return strconv.AppendFloat(dst, v, 'f', -1, bits)
}
