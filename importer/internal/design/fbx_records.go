package design

// This file reads the tree of records that binary and text FBX share. It passes over arrays, which are Assimp's.

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"strconv"

	"citylod/importer/internal/model"
)

// record is a node of an FBX file.
type record struct {
	name     string
	values   []fbxValue
	children []record
}

// fbxValue is a number, or else a string or raw data.
type fbxValue struct {
	number   float64
	isNumber bool
	text     []byte
}

func (r record) value(i int) fbxValue {
	if i >= len(r.values) {
		return fbxValue{}
	}
	return r.values[i]
}

func (r record) text(i int) string { return string(r.value(i).text) }

func (r record) child(name string) record {
	for _, c := range r.children {
		if c.name == name {
			return c
		}
	}
	return record{}
}

var errFBX = errors.New("it is cut short or damaged; fetch or export it again")

const binaryFBXMagic = "Kaydara FBX Binary"

// binaryFBX reads records, whose ends count from the start of the file.
type binaryFBX struct {
	data       []byte
	at         int
	fieldBytes int // of offsets and counts
	err        error
}

func readBinaryFBX(data []byte) (root record, version int, err error) {
	const versionAt, firstWideVersion = 23, 7500
	f := binaryFBX{data: data, fieldBytes: 4}
	f.take(versionAt)
	version = int(f.unsigned(4))
	if version >= firstWideVersion {
		f.fieldBytes = 8
	}
	root.children = f.records(len(data), 0)
	return root, version, f.err
}

func (f *binaryFBX) take(n uint64) []byte {
	if f.err != nil || n > uint64(len(f.data)-f.at) {
		f.err = errFBX
		return nil
	}
	f.at += int(n)
	return f.data[f.at-int(n) : f.at]
}

func (f *binaryFBX) unsigned(size int) uint64 {
	var padded [8]byte
	copy(padded[:], f.take(uint64(size)))
	return binary.LittleEndian.Uint64(padded[:])
}

// records reads up to a position, or to the empty record that ends a list.
func (f *binaryFBX) records(limit, depth int) (records []record) {
	for f.err == nil && f.at < limit {
		end := f.unsigned(f.fieldBytes)
		count := f.unsigned(f.fieldBytes)
		f.unsigned(f.fieldBytes) // the bytes of the values
		r := record{name: string(f.take(f.unsigned(1)))}
		if end == 0 {
			break
		}
		for ; count > 0 && f.err == nil; count-- {
			r.values = append(r.values, f.value())
		}
		if end < uint64(f.at) || end > uint64(limit) || depth > model.MaxDepth {
			f.err = errFBX
			break
		}
		r.children = f.records(int(end), depth+1)
		f.at = int(end)
		records = append(records, r)
	}
	return records
}

func (f *binaryFBX) value() fbxValue {
	var n float64
	switch f.unsigned(1) {
	case 'C':
		n = float64(f.unsigned(1))
	case 'Y':
		n = float64(int16(f.unsigned(2)))
	case 'I':
		n = float64(int32(f.unsigned(4)))
	case 'L':
		n = float64(int64(f.unsigned(8)))
	case 'F':
		n = float64(math.Float32frombits(uint32(f.unsigned(4))))
	case 'D':
		n = math.Float64frombits(f.unsigned(8))
	case 'S', 'R':
		return fbxValue{text: f.take(f.unsigned(4))}
	case 'b', 'c', 'i', 'l', 'f', 'd':
		f.take(8) // its count and encoding
		f.take(f.unsigned(4))
		return fbxValue{}
	default:
		f.err = errFBX
	}
	return fbxValue{number: n, isNumber: true}
}

// readTextFBX reads the records up to a closing brace, or the end at depth 0. It returns the text after them.
func readTextFBX(text []byte, depth int) (records []record, rest []byte, err error) {
	var latest *record
	for {
		var token []byte
		token, text = nextFBXToken(text)
		switch {
		case len(token) == 0 && depth == 0, string(token) == "}" && depth > 0:
			return records, text, nil
		case len(token) == 0 || depth > model.MaxDepth:
			return nil, nil, errFBX
		case token[0] != '"' && token[len(token)-1] == ':':
			records = append(records, record{name: string(token[:len(token)-1])})
			latest = &records[len(records)-1]
		case latest == nil:
			return nil, nil, errFBX
		case token[0] == '{':
			if latest.children, text, err = readTextFBX(text, depth+1); err != nil {
				return nil, nil, err
			}
		case token[0] == '"':
			latest.values = append(latest.values, fbxValue{text: bytes.Trim(token, `"`)})
		case latest.name != "a": // the numbers of an array
			n, err := strconv.ParseFloat(string(token), 64)
			latest.values = append(latest.values, fbxValue{number: n, isNumber: err == nil})
		}
	}
}

// nextFBXToken returns a brace, a string with its quotes, a name with its colon, or a word. It skips commas.
func nextFBXToken(text []byte) (token, rest []byte) {
	for {
		text = bytes.TrimLeft(text, " \t\r\n,")
		if len(text) == 0 {
			return nil, nil
		}
		if text[0] != ';' {
			break
		}
		_, text, _ = bytes.Cut(text, []byte("\n"))
	}
	end := 1
	switch text[0] {
	case '{', '}':
	case '"':
		end = bytes.IndexByte(text[1:], '"') + 2
	default:
		if end = bytes.IndexAny(text, " \t\r\n,{}:"); end < 0 {
			end = len(text)
		} else if text[end] == ':' {
			end++
		}
	}
	return text[:end], text[end:]
}
