package meshopt

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

const (
	groupSize        = 16 // deltas that share a bit width
	maxBlockElements = 256
	maxBlockBytes    = 8192
	channelBytes     = 4 // of an element, which share a channel mode
)

// The control modes of version 1, which say how a block stores one byte of all its elements.
const (
	controlNarrow = iota
	controlWide
	controlZero
	controlLiteral
)

// The channel modes of version 1, which say how a delta is applied. Version 0 has only the first.
const (
	byteDeltas = iota
	shortDeltas
	xorDeltas // the high four bits of the mode are a rotation
)

// bitWidths gives the bits of a group's deltas for each value of its header.
type bitWidths [4]int

var (
	version0Widths = bitWidths{0, 2, 4, 8}
	narrowWidths   = bitWidths{0, 1, 2, 4}
	wideWidths     = bitWidths{1, 2, 4, 8}
)

// attributes decodes the mode ATTRIBUTES: blocks of elements, each stored as its difference from the one before.
func (r *reader) attributes(out []byte, stride int, version1 bool) {
	baseline, channelModes := r.attributeTail(stride, version1)
	blockBytes := min(maxBlockBytes/stride&^(groupSize-1), maxBlockElements) * stride
	for block := range slices.Chunk(out, blockBytes) {
		r.blockOfDeltas(block, stride, version1)
		if r.damaged {
			return
		}
	}
	for channel, mode := range channelModes {
		at := channel * channelBytes
		if !applyDeltas(out, stride, at, binary.LittleEndian.Uint32(baseline[at:]), mode) {
			r.damaged = true
		}
	}
}

// attributeTail removes the end of the stream: padding, the element before the first, and the channel modes.
func (r *reader) attributeTail(stride int, version1 bool) (baseline, channelModes []byte) {
	const minTailVersion0, minTailVersion1 = 32, 24
	channels := stride / channelBytes
	if !version1 {
		padded := r.tail(max(stride, minTailVersion0))
		return padded[len(padded)-stride:], make([]byte, channels)
	}
	padded := r.tail(max(stride+channels, minTailVersion1))
	tail := padded[len(padded)-stride-channels:]
	return tail[:stride], tail[stride:]
}

// twoBits returns field i of a list that is packed four to a byte, from the low bits up.
func twoBits(packed []byte, i int) byte { return packed[i/4] >> (i % 4 * 2) & 3 }

// blockOfDeltas fills a block, which must be all zeros, with the deltas of its elements.
func (r *reader) blockOfDeltas(block []byte, stride int, version1 bool) {
	if !version1 {
		for k := range stride {
			r.groupedDeltas(block[k:], stride, version0Widths)
		}
		return
	}
	controls := r.take(stride / 4)
	for k := range stride {
		switch twoBits(controls, k) {
		case controlNarrow:
			r.groupedDeltas(block[k:], stride, narrowWidths)
		case controlWide:
			r.groupedDeltas(block[k:], stride, wideWidths)
		case controlZero:
		case controlLiteral:
			for i, delta := range r.take(len(block) / stride) {
				block[i*stride+k] = delta
			}
		}
	}
}

// groupedDeltas reads a delta into the first byte of out, and into each that is a multiple of stride further on.
func (r *reader) groupedDeltas(out []byte, stride int, widths bitWidths) {
	count := (len(out) + stride - 1) / stride
	groups := (count + groupSize - 1) / groupSize
	headers := r.take((groups + 3) / 4)
	for g := range groups {
		deltas := r.group(widths[twoBits(headers, g)])
		first := g * groupSize
		for i, delta := range deltas[:min(groupSize, count-first)] {
			out[(first+i)*stride] = delta
		}
	}
}

// group reads deltas of 0, 1, 2, 4 or 8 bits. In the middle widths, all ones means that a whole byte follows.
func (r *reader) group(width int) (deltas [groupSize]byte) {
	packed := r.take(width * groupSize / 8)
	if width == 0 || width == 8 {
		copy(deltas[:], packed)
		return deltas
	}
	sentinel := byte(1<<width - 1)
	for i := range deltas {
		shift := 8 - width - i*width%8
		if width == 1 { // single bits alone are packed from the low end
			shift = i % 8
		}
		deltas[i] = packed[i*width/8] >> shift & sentinel
		if deltas[i] == sentinel {
			deltas[i] = r.take(1)[0]
		}
	}
	return deltas
}

// applyDeltas turns the deltas of the channel that starts at an offset into values. It reports whether the mode exists.
func applyDeltas(out []byte, stride, offset int, previous uint32, mode byte) bool {
	if mode != byteDeltas && mode != shortDeltas && mode&15 != xorDeltas {
		return false
	}
	for at := offset; at < len(out); at += stride {
		delta := binary.LittleEndian.Uint32(out[at:])
		switch mode {
		case byteDeltas:
			previous = addZigzagLanes(previous, delta, 8)
		case shortDeltas:
			previous = addZigzagLanes(previous, delta, 16)
		default:
			previous ^= bits.RotateLeft32(delta, -int(mode>>4))
		}
		binary.LittleEndian.PutUint32(out[at:], previous)
	}
	return true
}

// addZigzagLanes adds signed deltas to values that are packed side by side. Each wraps around within its own bits.
func addZigzagLanes(values, deltas uint32, laneBits int) (sums uint32) {
	mask := uint32(1)<<laneBits - 1
	for shift := 0; shift < 32; shift += laneBits {
		sum := values>>shift + unzigzag(deltas>>shift&mask)
		sums |= sum & mask << shift
	}
	return sums
}
