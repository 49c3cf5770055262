// Package sqlite reads the schema of an SQLite database without running any of it, so that a database which names other
// files can be refused before GDAL opens it. It follows https://www.sqlite.org/fileformat2.html.
package sqlite

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"

	"golang.org/x/text/encoding/unicode"
)

const (
	headerBytes  = 100
	interiorPage = 5 // the types of the pages of a table
	leafPage     = 13
	// minUsableBytes is the least that a page may hold, and maxDepth is SQLite's own limit on a tree.
	minUsableBytes = 480
	maxDepth       = 20
	// sqlColumn is the column of the table sqlite_schema with the statement that makes an object.
	sqlColumn = 4
)

var errDamaged = errors.New("the database is cut short or damaged; fetch or export it again")

// selfContained matches the statements, as SQLite stores them, that make an object whose data lies in the database:
// all but virtual tables, and those of the modules for spatial and text indexes.
var selfContained = regexp.MustCompile(`^(?i:CREATE\s+(?:TABLE|VIEW|TRIGGER|(?:UNIQUE\s+)?INDEX)\s|` +
	`CREATE\s+VIRTUAL\s+TABLE\s+(?:\w+|"[^"]*"|'[^']*'|\[[^\]]*\])\s+USING\s+` +
	`(?:rtree|rtree_i32|fts[345]|VirtualSpatialIndex|VirtualElementary|VirtualKNN2?)\s*\()`)

// CheckSelfContained fails if a database has a virtual table that may take its rows from another file or a server, as
// SpatiaLite's VirtualShape and VirtualText do.
func CheckSelfContained(file *io.SectionReader) error {
	statements, err := Schema(file)
	for _, statement := range statements {
		if !selfContained.MatchString(statement) {
			return fmt.Errorf("it has a virtual table that may read other files, which is not allowed (%.100q); "+
				"export the layer to a new GeoPackage", statement)
		}
	}
	return err
}

// Schema returns the statements that make a database's tables, indexes, views and triggers.
func Schema(file *io.SectionReader) ([]string, error) {
	header := make([]byte, headerBytes)
	if _, err := file.ReadAt(header, 0); err != nil {
		return nil, errDamaged
	}
	d := database{file: file, pageBytes: int(binary.BigEndian.Uint16(header[16:])), visited: map[uint32]bool{}}
	if d.pageBytes == 1 {
		d.pageBytes = 1 << 16
	}
	d.usableBytes = d.pageBytes - int(header[20])
	d.encoding = header[59] & 3
	if d.usableBytes < minUsableBytes || d.pageBytes&(d.pageBytes-1) != 0 {
		return nil, errDamaged
	}
	err := d.readTree(1, 0)
	return d.statements, err
}

type database struct {
	file                   *io.SectionReader
	pageBytes, usableBytes int
	encoding               byte
	visited                map[uint32]bool
	payloadBytes           int64 // of the rows so far
	statements             []string
}

// page returns the usable part of a page. Each is given only once, which ends any loop of links.
func (d *database) page(number uint32) ([]byte, error) {
	if number == 0 || d.visited[number] {
		return nil, errDamaged
	}
	d.visited[number] = true
	page := make([]byte, d.usableBytes)
	if _, err := d.file.ReadAt(page, int64(number-1)*int64(d.pageBytes)); err != nil {
		return nil, errDamaged
	}
	return page, nil
}

// readTree reads the rows in and below a page.
func (d *database) readTree(number uint32, depth int) error {
	page, err := d.page(number)
	if err != nil {
		return err
	}
	header := page
	if number == 1 {
		header = page[headerBytes:]
	}
	isInterior := header[0] == interiorPage
	cells := int(binary.BigEndian.Uint16(header[3:]))
	pointers := header[8:]
	if isInterior {
		pointers = header[12:]
	}
	if !isInterior && header[0] != leafPage || 2*cells > len(pointers) || depth > maxDepth {
		return errDamaged
	}
	for i := range cells {
		offset := int(binary.BigEndian.Uint16(pointers[2*i:]))
		switch {
		case offset+4 > len(page):
			err = errDamaged
		case isInterior:
			err = d.readTree(binary.BigEndian.Uint32(page[offset:]), depth+1)
		default:
			err = d.readRow(page[offset:])
		}
		if err != nil {
			return err
		}
	}
	if isInterior {
		return d.readTree(binary.BigEndian.Uint32(header[8:]), depth+1)
	}
	return nil
}

func (d *database) readRow(cell []byte) error {
	payload, err := d.payload(cell)
	if err != nil {
		return err
	}
	text, ok := column(payload, sqlColumn)
	if !ok {
		return errDamaged
	}
	const utf16LE, utf16BE = 2, 3
	switch d.encoding {
	case utf16LE:
		text, err = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder().Bytes(text)
	case utf16BE:
		text, err = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder().Bytes(text)
	}
	if len(text) > 0 { // an index that SQLite has made itself has none
		d.statements = append(d.statements, string(text))
	}
	return err
}

// payload returns a cell's record, with the part that has overflowed to other pages.
func (d *database) payload(cell []byte) ([]byte, error) {
	claimed, cell := varint(cell)
	_, cell = varint(cell) // the row's id
	if claimed > uint64(d.file.Size()-d.payloadBytes) {
		return nil, errDamaged
	}
	size := int(claimed)
	d.payloadBytes += int64(size)
	local := d.localBytes(size)
	if local == size && size <= len(cell) {
		return cell[:size], nil
	}
	if local+4 > len(cell) {
		return nil, errDamaged
	}
	payload := append([]byte(nil), cell[:local]...)
	next := binary.BigEndian.Uint32(cell[local:])
	for len(payload) < size {
		page, err := d.page(next)
		if err != nil {
			return nil, err
		}
		next = binary.BigEndian.Uint32(page)
		payload = append(payload, page[4:]...)
	}
	return payload[:size], nil
}

// localBytes returns how much of a record lies in its cell, by the formula of section 1.6 of the specification.
func (d *database) localBytes(size int) int {
	most := d.usableBytes - 35
	least := (d.usableBytes-12)*32/255 - 23
	if size <= most {
		return size
	}
	if local := least + (size-least)%(d.usableBytes-4); local <= most {
		return local
	}
	return least
}

// column returns the bytes of one value of a record.
func column(record []byte, number int) (value []byte, ok bool) {
	headerSize, rest := varint(record)
	start := len(record) - len(rest)
	if headerSize < uint64(start) || headerSize > uint64(len(record)) {
		return nil, false
	}
	types, values := record[start:headerSize], record[headerSize:]
	for range number + 1 {
		if len(types) == 0 {
			return nil, false
		}
		var serialType uint64
		serialType, types = varint(types)
		size := valueBytes(serialType)
		if size > uint64(len(values)) {
			return nil, false
		}
		value, values = values[:size], values[size:]
	}
	return value, true
}

func valueBytes(serialType uint64) uint64 {
	fixed := [...]uint64{0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0}
	if serialType < uint64(len(fixed)) {
		return fixed[serialType]
	}
	return (serialType - uint64(len(fixed))) / 2
}

// varint reads SQLite's own kind: big-endian, with all eight bits of a ninth byte.
func varint(data []byte) (v uint64, rest []byte) {
	for i, b := range data {
		if i == 8 {
			return v<<8 | uint64(b), data[i+1:]
		}
		v = v<<7 | uint64(b&0x7f)
		if b < 0x80 {
			return v, data[i+1:]
		}
	}
	return v, nil
}
