// Package bc encodes images in the block-compressed formats BC1 and BC3, fast enough to do so as they stream in.
//
// The formats are those of the Khronos Data Format Specification, where they are called S3TC.
package bc

import (
	"encoding/binary"
	"image"
)

// The sizes of a block.
const (
	blockSide   = 4
	blockTexels = blockSide * blockSide
	// BC1BlockBytes and BC3BlockBytes are what a block of 4 by 4 texels takes.
	BC1BlockBytes, BC3BlockBytes = 8, 16
)

// block holds the texels of one block in rows, each as red, green, blue and alpha.
type block [blockTexels][4]uint8

// Blocks returns how many blocks cover an image of a size.
func Blocks(size image.Point) int {
	return ((size.X + blockSide - 1) / blockSide) * ((size.Y + blockSide - 1) / blockSide)
}

// AppendBC1 appends the blocks of m's colours, row by row. It ignores alpha.
func AppendBC1(out []byte, m *image.RGBA) []byte { return appendBlocks(out, m, false) }

// AppendBC3 appends the blocks of m's colours and alpha, row by row.
func AppendBC3(out []byte, m *image.RGBA) []byte { return appendBlocks(out, m, true) }

func appendBlocks(out []byte, m *image.RGBA, withAlpha bool) []byte {
	size := m.Rect.Size()
	var b block
	for y := 0; y < size.Y; y += blockSide {
		for x := 0; x < size.X; x += blockSide {
			b.load(m, x, y)
			if withAlpha {
				out = binary.LittleEndian.AppendUint64(out, b.encodeAlpha())
			}
			out = binary.LittleEndian.AppendUint64(out, b.encodeColours())
		}
	}
	return out
}

// load reads the block whose corner is at left, top from m's own corner. Beyond m, it repeats the edge.
func (b *block) load(m *image.RGBA, left, top int) {
	size := m.Rect.Size()
	for y := range blockSide {
		row := m.Pix[min(top+y, size.Y-1)*m.Stride:]
		for x := range blockSide {
			b[blockSide*y+x] = [4]uint8(row[4*min(left+x, size.X-1):])
		}
	}
}

// encodeAlpha spreads eight values evenly from the block's least alpha to its greatest, so that clear and opaque
// texels stay exactly so.
func (b *block) encodeAlpha() uint64 {
	least, greatest := 255, 0
	for i := range b {
		least = min(least, int(b[i][3]))
		greatest = max(greatest, int(b[i][3]))
	}
	code := uint64(greatest) | uint64(least)<<8
	span := greatest - least
	if span == 0 {
		return code
	}
	indexOfStep := [8]uint64{1, 7, 6, 5, 4, 3, 2, 0}
	for i := range b {
		step := (7*(int(b[i][3])-least) + span/2) / span
		code |= indexOfStep[step] << (16 + 3*i)
	}
	return code
}
