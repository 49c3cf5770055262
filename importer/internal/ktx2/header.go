// Package ktx2 unpacks the KTX 2.0 images of glTF's KHR_texture_basisu, by running Basis Universal's transcoder. It
// checks a file against the Khronos KTX 2.0 specification first, so that the program is only given one image of a
// bounded size.
package ktx2

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
)

const identifier = "\xabKTX 20\xbb\r\n\x1a\n"

// maxTexels is 8,192 texels square, for which the transcoder takes about a gigabyte.
const maxTexels = 1 << 26

var errDamaged = errors.New("the KTX2 image is cut short or damaged; fetch or write it again")

// Is reports whether a file starts like KTX of any version.
func Is(data []byte) bool { return bytes.HasPrefix(data, []byte(identifier[:4])) }

// header is the start of a file.
type header struct {
	Identifier                         [len(identifier)]byte
	VkFormat, TypeSize                 uint32
	Width, Height, Depth               uint32
	Layers, Faces, Levels              uint32
	Supercompression                   uint32
	DescriptorOffset, DescriptorLength uint32
	KeyValueOffset, KeyValueLength     uint32
	GlobalDataOffset, GlobalDataLength uint64
}

// level is an entry of the index that follows the header.
type level struct{ Offset, Length, UncompressedLength uint64 }

// The colour models of the data format descriptor that are Basis Universal's.
const (
	etc1s = 163
	uastc = 166
)

// description is what the transcoder must be told, and what must come out of it.
type description struct {
	width, height int
	colourModel   byte
	hasAlpha      bool
}

// describe checks a file's header and index.
func describe(data []byte) (d description, err error) {
	var h header
	headerBytes, err := binary.Decode(data, binary.LittleEndian, &h)
	switch {
	case err != nil:
		return d, errDamaged
	case string(h.Identifier[:]) != identifier:
		return d, errors.New("it is not version 2 of KTX; convert it to PNG")
	case h.Depth > 0 || h.Layers > 1 || h.Faces != 1:
		return d, errors.New("the KTX2 file is a volume, an array or a cube map; write it as one image")
	case h.Width < 1 || h.Height < 1 || h.Width > maxTexels/h.Height:
		return d, fmt.Errorf("it has %d by %d texels, and a KTX2 image may have 1 to %d; cut it up",
			h.Width, h.Height, maxTexels)
	case h.Levels > uint32(bits.Len32(max(h.Width, h.Height))),
		!holds(data, uint64(h.DescriptorOffset), uint64(h.DescriptorLength)),
		!holds(data, uint64(h.KeyValueOffset), uint64(h.KeyValueLength)),
		!holds(data, h.GlobalDataOffset, h.GlobalDataLength):
		return d, errDamaged
	}
	d = description{width: int(h.Width), height: int(h.Height)}
	if err := d.readDescriptor(data[h.DescriptorOffset:][:h.DescriptorLength]); err != nil {
		return d, err
	}

	levels := make([]level, max(h.Levels, 1))
	if _, err := binary.Decode(data[headerBytes:], binary.LittleEndian, levels); err != nil {
		return d, errDamaged
	}
	const blockSide, blockBytes = 4, 16
	maxLevelBytes := uint64(d.width/blockSide+1) * uint64(d.height/blockSide+1) * blockBytes
	for _, l := range levels {
		if !holds(data, l.Offset, l.Length) || l.UncompressedLength > maxLevelBytes {
			return d, errDamaged
		}
	}
	return d, nil
}

func holds(data []byte, offset, length uint64) bool {
	return offset <= uint64(len(data)) && length <= uint64(len(data))-offset
}

// readDescriptor finds the colour model and the channels in a data format descriptor.
func (d *description) readDescriptor(descriptor []byte) error {
	const (
		modelAt, samplesAt     = 12, 28
		sampleBytes, channelAt = 16, 3
		etc1sAlpha, uastcRGBA  = 15, 3
	)
	if len(descriptor) < samplesAt+sampleBytes {
		return errDamaged
	}
	d.colourModel = descriptor[modelAt]
	if d.colourModel != etc1s && d.colourModel != uastc {
		return errors.New("the KTX2 image is in neither ETC1S nor UASTC; convert it to one of these, or to PNG")
	}
	for at := samplesAt; at+sampleBytes <= len(descriptor); at += sampleBytes {
		channel := descriptor[at+channelAt] & 15
		if d.colourModel == etc1s && channel == etc1sAlpha || d.colourModel == uastc && channel == uastcRGBA {
			d.hasAlpha = true
		}
	}
	return nil
}
