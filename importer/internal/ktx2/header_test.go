package ktx2

import (
	"encoding/binary"
	"strings"
	"testing"
)

// file returns a UASTC image of 8 by 4 texels with alpha, after a change to its header and its only level.
func file(change func(*header, *level, []byte)) []byte {
	descriptor := make([]byte, 44)
	descriptor[12] = uastc
	descriptor[31] = 3
	h := header{Identifier: [12]byte([]byte(identifier)), Width: 8, Height: 4, Faces: 1, Levels: 1}
	h.DescriptorOffset = 104
	h.DescriptorLength = 44
	l := level{Offset: 148, Length: 32, UncompressedLength: 32}
	change(&h, &l, descriptor)
	data, _ := binary.Append(nil, binary.LittleEndian, h)
	data, _ = binary.Append(data, binary.LittleEndian, l)
	return append(append(data, descriptor...), make([]byte, 32)...)
}

var good = file(func(*header, *level, []byte) {})

func TestOnlyOneBoundedImageIsAccepted(t *testing.T) {
	if d, err := describe(good); err != nil || d != (description{8, 4, uastc, true}) {
		t.Fatalf("got %v, %v", d, err)
	}
	for size := range len(good) {
		if _, err := describe(good[:size]); err == nil {
			t.Errorf("its first %d bytes were accepted", size)
		}
	}
	for words, change := range map[string]func(*header, *level, []byte){
		"not version 2":  func(h *header, _ *level, _ []byte) { h.Identifier[5] = '1' },
		"cube map":       func(h *header, _ *level, _ []byte) { h.Faces = 6 },
		"an array":       func(h *header, _ *level, _ []byte) { h.Layers = 1000 },
		"cut it up":      func(h *header, _ *level, _ []byte) { h.Width = 1 << 31 },
		"cut short":      func(h *header, _ *level, _ []byte) { h.Levels = 1 << 31 },
		"damaged":        func(_ *header, l *level, _ []byte) { l.UncompressedLength = 1 << 30 },
		"neither ETC1S":  func(_ *header, _ *level, descriptor []byte) { descriptor[12] = 1 },
		"write it again": func(h *header, _ *level, _ []byte) { h.GlobalDataLength = 1<<64 - 1 },
	} {
		if _, err := describe(file(change)); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}

func FuzzDescribe(f *testing.F) {
	f.Add(good)
	f.Fuzz(func(t *testing.T, data []byte) {
		if d, err := describe(data); err == nil && (d.width*d.height > maxTexels || targets[d.colourModel] == "") {
			t.Errorf("%v was accepted", d)
		}
	})
}
