// Package meshopt decodes the buffer views of glTF's KHR_meshopt_compression, and of EXT_meshopt_compression, which is
// a subset. It follows the appendices of their specifications, which describe the codecs of Arseny Kapoulkine's
// meshoptimizer.
package meshopt

import (
	"encoding/binary"
	"errors"
	"fmt"
)

var errDamaged = errors.New("meshopt data is cut short or damaged")

// Decode returns count elements of stride bytes each.
func Decode(data []byte, mode, filter string, count, stride int) ([]byte, error) {
	if len(data) == 0 || count < 0 || stride <= 0 || stride > 256 {
		return nil, errDamaged
	}
	// The densest stream has one control byte for each channel of a block.
	const maxGrowth = maxBlockElements * channelBytes
	if count > maxGrowth*len(data)/stride {
		return nil, errDamaged
	}
	out := make([]byte, count*stride)
	r := &reader{data: data[1:]}
	indexed := stride == 2 || stride == 4
	switch {
	case mode == "ATTRIBUTES" && data[0]|1 == 0xa1 && stride%channelBytes == 0:
		r.attributes(out, stride, data[0] == 0xa1)
	case mode == "TRIANGLES" && data[0]|1 == 0xe1 && indexed && count%3 == 0:
		r.triangles(out, stride, data[0] == 0xe1)
	case mode == "INDICES" && data[0]|1 == 0xd1 && indexed:
		r.sequence(out, stride)
	default:
		return nil, fmt.Errorf("meshopt data of mode %q, version %#x and stride %d is not supported; "+
			"pack it as KHR_meshopt_compression", mode, data[0], stride)
	}
	if r.damaged {
		return nil, errDamaged
	}
	return out, unfilter(out, filter, stride)
}

// reader yields zeros once it has run out.
type reader struct {
	data    []byte
	damaged bool
}

func (r *reader) take(n int) []byte {
	if n > len(r.data) {
		r.damaged = true
		return make([]byte, n)
	}
	b := r.data[:n]
	r.data = r.data[n:]
	return b
}

// tail removes n bytes from the end.
func (r *reader) tail(n int) []byte {
	if n > len(r.data) {
		return r.take(n)
	}
	b := r.data[len(r.data)-n:]
	r.data = r.data[:len(r.data)-n]
	return b
}

func (r *reader) varint() uint32 {
	v, n := binary.Uvarint(r.data)
	r.take(max(n, 0))
	if n <= 0 {
		r.damaged = true
	}
	return uint32(v)
}

func unzigzag(v uint32) uint32 { return v>>1 ^ -(v & 1) }

func putIndex(out []byte, stride int, v uint32) []byte {
	if stride == 2 {
		binary.LittleEndian.PutUint16(out, uint16(v))
	} else {
		binary.LittleEndian.PutUint32(out, v)
	}
	return out[stride:]
}

// sequence decodes the mode INDICES: each index is a delta from one of two baselines.
func (r *reader) sequence(out []byte, stride int) {
	var last [2]uint32
	r.tail(4) // padding
	for len(out) > 0 && !r.damaged {
		v := r.varint()
		last[v&1] += unzigzag(v >> 1)
		out = putIndex(out, stride, last[v&1])
	}
}
