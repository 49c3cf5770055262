package meshopt

import (
	"encoding/binary"
	"encoding/hex"
	"slices"
	"testing"
)

// These streams were made from the wanted values by meshoptimizer's own encoder.
var streams = []struct {
	mode, filter, data string
	stride             int
	want               []int16
}{
	{"TRIANGLES", "", "e1f010ff1ff04efe1fff1203020400c204007687566778a9866589689801690000", 2,
		[]int16{0, 1, 2, 2, 1, 3, 9, 7, 8, 8, 7, 10, 4, 5, 6, 10, 7, 11, 0, 1, 2, 300, 2, 1}},
	{"INDICES", "", "d114a11f0405060e00000000", 2, []int16{5, 1000, 6, 1001, 4, 0}},
	{
		"ATTRIBUTES", "QUATERNION",
		"a0000000000000000000000000000000000000000000000000000000000000000000009c6c0000ff7f",
		8, []int16{0, 19660, 0, 26213},
	},
}

func TestDecode(t *testing.T) {
	for _, s := range streams {
		data, _ := hex.DecodeString(s.data)
		count := 2 * len(s.want) / s.stride
		out, err := Decode(data, s.mode, s.filter, count, s.stride)
		got := make([]int16, len(out)/2)
		_, _ = binary.Decode(out, binary.LittleEndian, got)
		for i := 0; s.mode == "TRIANGLES" && i < len(got); i += 3 { // the encoder may rotate a triangle
			for turns := 0; turns < 2 && got[i] != s.want[i]; turns++ {
				got[i], got[i+1], got[i+2] = got[i+1], got[i+2], got[i]
			}
		}
		if err != nil || !slices.Equal(got, s.want) {
			t.Errorf("%s: got %v, %v; want %v", s.mode, got, err, s.want)
		}
		for size := range len(data) {
			if _, err := Decode(data[:size], s.mode, s.filter, count, s.stride); err == nil {
				t.Errorf("%s: its first %d bytes were accepted", s.mode, size)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, s := range streams {
		data, _ := hex.DecodeString(s.data)
		f.Add(data, s.mode, s.filter, 2*len(s.want)/s.stride, s.stride)
	}
	for _, e := range encodedStreams(f) {
		f.Add(e.Data, "ATTRIBUTES", e.Filter, e.Count, e.Stride)
	}
	f.Fuzz(func(t *testing.T, data []byte, mode, filter string, count, stride int) {
		if out, err := Decode(data, mode, filter, count, stride); err == nil && len(out) != count*stride {
			t.Errorf("%d bytes for %d elements of %d", len(out), count, stride)
		}
	})
}
