package geoparquet

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go/format"
)

// parquet-go allocates as much as a footer or a page's header claims, and running out of memory cannot be recovered
// from. So this file checks those claims first.

const (
	// maxPageBytes and maxPageValues bound one page when it is unpacked. Most writers aim at 1 MiB.
	maxPageBytes  = 256 << 20
	maxPageValues = 16 << 20
	// maxThriftDepth is well beyond the nesting of Parquet's own structures.
	maxThriftDepth = 32
)

// The types of Thrift's compact protocol.
const (
	thriftStop = iota
	thriftTrue
	thriftFalse
	thriftByte
	thriftI16
	thriftI32
	thriftI64
	thriftDouble
	thriftBinary
	thriftList
	thriftStruct = 12
)

var errThrift = errors.New("its metadata is malformed")

// checkFooter fails unless every list and string in the footer is as long as it claims.
func checkFooter(content *io.SectionReader) error {
	const trailerBytes = 8 // the footer's size, and the magic number
	var trailer [trailerBytes]byte
	end := content.Size() - trailerBytes
	if _, err := content.ReadAt(trailer[:], max(end, 0)); err != nil || string(trailer[4:]) != Magic {
		return errors.New("it has no footer")
	}
	size := int64(binary.LittleEndian.Uint32(trailer[:]))
	if size > end {
		return errThrift
	}
	w := thriftWalker{from: bufio.NewReader(io.NewSectionReader(content, end-size, size))}
	w.walk(thriftStruct)
	return w.err
}

// checkPages fails if a page of a row group claims to be larger than the file or the limits allow.
func checkPages(content *io.SectionReader, group *format.RowGroup) error {
	for i := range group.Columns {
		chunk := &group.Columns[i]
		if chunk.FilePath != "" {
			return errors.New("a column lies in another file, which is not followed")
		}
		meta := &chunk.MetaData
		start := meta.DataPageOffset
		if meta.DictionaryPageOffset != 0 {
			start = meta.DictionaryPageOffset
		}
		if start < 0 || meta.TotalCompressedSize < 0 || meta.TotalCompressedSize > content.Size()-start {
			return errors.New("a column lies beyond the end")
		}
		if err := checkChunk(io.NewSectionReader(content, start, meta.TotalCompressedSize)); err != nil {
			return fmt.Errorf("column %d: %w", i+1, err)
		}
	}
	return nil
}

func checkChunk(chunk *io.SectionReader) error {
	// The fields of a PageHeader, and the first of the headers for each kind of page that it holds.
	const unpackedSize, storedSize, valueCount = 2, 3, 1
	const usualHeaderBytes = 256
	buffered := bufio.NewReaderSize(nil, usualHeaderBytes)
	for offset := int64(0); offset < chunk.Size(); {
		rest := io.NewSectionReader(chunk, offset, chunk.Size()-offset)
		buffered.Reset(rest)
		var unpacked, stored, values int64
		w := thriftWalker{from: buffered, visit: func(depth, id int, v int64) {
			switch {
			case depth == 1 && id == unpackedSize:
				unpacked = v
			case depth == 1 && id == storedSize:
				stored = v
			case depth == 2 && id == valueCount:
				values = max(values, v)
			}
		}}
		w.walk(thriftStruct)
		read, _ := rest.Seek(0, io.SeekCurrent) // which cannot fail
		offset += read - int64(buffered.Buffered())
		switch {
		case w.err != nil, stored < 0, stored > chunk.Size()-offset:
			return errThrift
		case unpacked > maxPageBytes, values > maxPageValues:
			return fmt.Errorf("a page has %d values in %d bytes, which is beyond the limit", values, unpacked)
		}
		offset += stored
	}
	return nil
}

// thriftWalker passes over values in the compact protocol, until it has an error.
type thriftWalker struct {
	from *bufio.Reader
	// visit, if set, is given each field that is a 32-bit integer.
	visit func(depth, id int, v int64)
	depth int
	err   error
}

func (w *thriftWalker) check(err error) {
	if err != nil {
		w.err = errThrift
	}
}

func (w *thriftWalker) readByte() byte {
	b, err := w.from.ReadByte()
	w.check(err)
	return b
}

func (w *thriftWalker) readInt() int64 {
	v, err := binary.ReadVarint(w.from)
	w.check(err)
	return v
}

func (w *thriftWalker) readSize() int {
	v, err := binary.ReadUvarint(w.from)
	w.check(err)
	return int(min(v, 1<<31-1))
}

func (w *thriftWalker) skip(bytes int) {
	_, err := w.from.Discard(bytes)
	w.check(err)
}

func (w *thriftWalker) walk(kind byte) {
	w.depth++
	defer func() { w.depth-- }()
	switch {
	case w.depth > maxThriftDepth:
		w.err = errThrift
	case kind >= thriftTrue && kind <= thriftByte:
		w.skip(1)
	case kind >= thriftI16 && kind <= thriftI64:
		w.readInt()
	case kind == thriftDouble:
		w.skip(8)
	case kind == thriftBinary:
		w.skip(w.readSize())
	case kind == thriftList:
		w.walkList()
	case kind == thriftStruct:
		w.walkFields()
	default: // Parquet has no sets or maps
		w.err = errThrift
	}
}

func (w *thriftWalker) walkList() {
	const longList = 15 // its size follows
	header := w.readByte()
	size := int(header >> 4)
	if size == longList {
		size = w.readSize()
	}
	for ; size > 0 && w.err == nil; size-- {
		w.walk(header & 15)
	}
}

func (w *thriftWalker) walkFields() {
	for id := 0; w.err == nil; {
		header := w.readByte()
		if header == thriftStop {
			return
		}
		if delta := int(header >> 4); delta > 0 {
			id += delta
		} else {
			id = int(w.readInt())
		}
		switch kind := header & 15; {
		case kind == thriftTrue || kind == thriftFalse: // the type is the value
		case kind == thriftI32 && w.visit != nil:
			w.visit(w.depth, id, w.readInt())
		default:
			w.walk(kind)
		}
	}
}
