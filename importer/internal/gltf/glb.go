package gltf

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"unicode/utf8"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/source"
)

var errShort = errors.New("the GLB data is cut short; fetch or write it again")

// splitGLB returns the JSON and the binary chunk of a GLB, or the text of a glTF file.
func splitGLB(data []byte, stray func(offset int64)) (text, body []byte, err error) {
	le := binary.LittleEndian
	switch {
	case !bytes.HasPrefix(data, []byte("glTF")):
		text, err = Text(data, stray)
		return text, nil, err
	case len(data) < 12:
		return nil, nil, errShort
	case le.Uint32(data[4:]) != 1 && le.Uint32(data[4:]) != 2:
		return nil, nil, fmt.Errorf("it is GLB version %d; write it as glTF 2.0", le.Uint32(data[4:]))
	case int(le.Uint32(data[8:])) > len(data)+8: // writers miscount the padding
		return nil, nil, errShort
	case le.Uint32(data[4:]) == 1:
		return splitVersion1(data, stray)
	}
	length := min(len(data), int(le.Uint32(data[8:])))
	for rest := data[12:max(12, length)]; len(rest) >= 8; {
		end := 8 + int(le.Uint32(rest))
		if end > len(rest) {
			return nil, nil, errShort
		}
		switch string(rest[4:8]) {
		case "JSON":
			text = bytes.TrimRight(rest[8:end], "\x00")
		case "BIN\x00":
			body = rest[8:end]
		}
		rest = rest[end:]
	}
	text, err = Text(text, stray)
	return text, body, err
}

// splitVersion1 is [splitGLB] for KHR_binary_glTF, which has no chunks: its header gives the length of the JSON.
func splitVersion1(data []byte, stray func(offset int64)) (text, body []byte, err error) {
	const headerBytes = 20
	if len(data) < headerBytes {
		return nil, nil, errShort
	}
	end := headerBytes + int(binary.LittleEndian.Uint32(data[12:]))
	if end > len(data) {
		return nil, nil, errShort
	}
	text, err = Text(data[headerBytes:end], stray)
	return text, data[end:], err
}

// Text returns JSON as UTF-8, without the zero bytes that some writers pad it with. It calls stray for bytes that had
// to be read as Windows-1252.
func Text(data []byte, stray func(offset int64)) (text []byte, err error) {
	text = bytes.TrimRight(data, "\x00")
	if bytes.HasPrefix(text, []byte("{")) && bytes.IndexByte(text, 0) < 0 && utf8.Valid(text) {
		return text, nil
	}
	text, err = source.Text(data, stray)
	return bytes.TrimRight(text, "\x00"), err
}

// HasMeshes reports whether a model has any mesh. It decodes nothing, but fails for a file that is cut short or is no
// glTF at all.
func HasMeshes(data []byte) (found bool, err error) {
	text, _, err := splitGLB(data, func(int64) {})
	if err != nil {
		return false, err
	}
	s := jsonscan.Scanner{Data: text}
	if s.Peek() != '{' {
		return false, fmt.Errorf("it starts with %.16q, and is not glTF; fetch or write it again", data)
	}
	for key := range s.Members {
		isMeshes := string(key) == "meshes"
		value := s.Skip()
		found = found || isMeshes && !isEmpty(value)
	}
	if s.Err != nil {
		return false, s.Where(1)
	}
	return found, nil
}
