package rasters

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"citylod/importer/internal/source"
)

// imagineEntry is a node of the tree in an Erdas Imagine file. Its numbers are offsets in the file.
type imagineEntry struct {
	Next, Previous, Parent, Child, Data uint32
	DataBytes                           uint32
	Name                                [64]byte
}

const (
	// Real files have tens of entries a band, and lists of names of a few hundred bytes.
	maxImagineEntries   = 100_000
	maxImagineNameBytes = 1 << 20
)

var errDamagedImagine = errors.New("the tree of its entries is damaged; fetch the file again")

func checkImagineFile(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	return checkImagine(f)
}

// checkImagine refuses an Erdas Imagine file that names its spill file or its overviews by a path that goes up. GDAL
// joins such names to the raster's folder, so no other leads out of that.
func checkImagine(file io.ReaderAt) error {
	const headerPointerAt, rootPointerAt = 16, 8
	at := func(offset int64) io.Reader { return io.NewSectionReader(file, offset, maxImagineNameBytes) }
	var header, root uint32
	if binary.Read(at(headerPointerAt), binary.LittleEndian, &header) != nil ||
		binary.Read(at(int64(header)+rootPointerAt), binary.LittleEndian, &root) != nil {
		return errDamagedImagine
	}
	pending := []uint32{root}
	nameBytes := int64(0)
	for count := 0; len(pending) > 0; count++ {
		var entry imagineEntry
		if count > maxImagineEntries || binary.Read(at(int64(pending[0])), binary.LittleEndian, &entry) != nil {
			return errDamagedImagine
		}
		pending = pending[1:]
		for _, offset := range []uint32{entry.Next, entry.Child} {
			if offset != 0 {
				pending = append(pending, offset)
			}
		}
		if !entry.namesFiles() {
			continue
		}
		nameBytes += int64(entry.DataBytes)
		if nameBytes > maxImagineNameBytes {
			return errDamagedImagine
		}
		data := make([]byte, entry.DataBytes)
		if _, err := io.ReadFull(at(int64(entry.Data)), data); err != nil {
			return errDamagedImagine
		}
		if bytes.Contains(data, []byte("../")) || bytes.Contains(data, []byte(`..\`)) {
			return fmt.Errorf("it names another file, and %w", source.ErrOutside)
		}
	}
	return nil
}

func (e *imagineEntry) namesFiles() bool {
	name, _, _ := strings.Cut(strings.ToLower(string(e.Name[:])), "\x00")
	return name == "externalrasterdms" || name == "rrdnameslist" || name == "dependentfile"
}
