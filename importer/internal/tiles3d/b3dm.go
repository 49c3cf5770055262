package tiles3d

import (
	"encoding/binary"

	"citylod/importer/internal/gltf"
	"citylod/importer/internal/model"
)

// splitB3DM returns the tables of a b3dm, and its glTF, which is empty if it has none. The header has 28 bytes, or in
// the drafts of 3D Tiles 20 or 24. All three call themselves version 1.
func splitB3DM(data []byte) (t tables, glTF []byte, err error) {
	word := func(at int) uint32 { return binary.LittleEndian.Uint32(data[at:]) }
	var lengths [4]uint32 // of the tables, in their order
	var headerBytes int
	var batchLength uint32
	switch {
	case bodyStartsAt(data, 20):
		headerBytes = 20
		batchLength = word(12)
		lengths[2] = word(16)
	case bodyStartsAt(data, 24):
		headerBytes = 24
		lengths = [4]uint32{0, 0, word(12), word(16)}
		batchLength = word(20)
	case len(data) >= 28:
		headerBytes = 28
		lengths = [4]uint32{word(12), word(16), word(20), word(24)}
	default:
		return t, nil, errShort
	}
	t, rest, err := cutTables(data[headerBytes:], lengths)
	t.batchLength = batchLength
	switch {
	case err != nil || !isPadding(rest):
		return t, rest, err
	case isCutShort(data):
		return t, nil, errShort
	}
	return t, nil, nil
}

// bodyStartsAt reports whether JSON or a GLB starts where the current header has a length. Four characters of text,
// read as a length, come to over 144 MiB.
func bodyStartsAt(data []byte, at int) bool {
	if len(data) < at+4 {
		return false
	}
	isText := data[at+3] >= '\t' && int(binary.LittleEndian.Uint32(data[at:])) > len(data)
	return isText && (data[at] == '{' || magicOf(data[at:]) == "glTF")
}

var b3dmSemantics = []string{"BATCH_LENGTH", "RTC_CENTER"}

// apply moves a b3dm's model to its centre, and gives it its batch table.
func (t tables) apply(m *gltf.Model, report gltf.Reporter) error {
	stray := model.WarnOnceOfEncoding(report.Warn)
	m.Batch = t.batchTable(report, stray)
	m.Batch.Rows = int(t.batchLength)
	features := t.featureTable(b3dmSemantics, report, stray)
	if features.has("BATCH_LENGTH") {
		m.Batch.Rows = features.length("BATCH_LENGTH")
	}
	if features.has("RTC_CENTER") {
		m.Transform = m.Transform.Mul(model.Translation(features.vector("RTC_CENTER")))
	}
	return features.err
}
