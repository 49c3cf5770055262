//go:build cgo

package draco

import (
	"bytes"
	"encoding/binary"
)

// plausible checks the counts at the start of a stream, since the library
// allocates for them before it sees whether the data is there.
func plausible(data []byte, limit int) bool {
	const (
		headerSize  = 11
		edgebreaker = 1
		hasMetadata = 0x80
	)
	// glTF requires version 2.2, and type 1 is a triangle mesh.
	if len(data) <= headerSize || !bytes.HasPrefix(data, []byte("DRACO\x02\x02\x01")) {
		return false
	}
	if data[10]&hasMetadata != 0 {
		return true // the counts come after it
	}
	counts := data[headerSize:]
	if data[8] == edgebreaker {
		counts = counts[1:]
	}
	for range 2 { // points and faces
		count, size := binary.Uvarint(counts)
		if size <= 0 || count > uint64(limit) {
			return false
		}
		counts = counts[size:]
	}
	return true
}
