package pmesh

import (
	"bytes"
	"slices"
	"testing"
)

// withAlteredNumber returns a chunk that is still well coded, but has one wrong number.
func withAlteredNumber(t *testing.T, chunk []byte, index, value uint32) []byte {
	t.Helper()
	_, stream, err := parseHeader(chunk)
	if err != nil {
		t.Fatal(err)
	}
	return slices.Concat(chunk[:len(chunk)-len(stream)], meshScheme.Altered(stream, index, value))
}

func TestAlteredNumbersAreHarmless(t *testing.T) {
	chunks := sampleChunks(t)
	var unchanged, accepted, refused int
	for level, c := range chunks {
		m := decode(t, chunks[:level])
		for i := range uint32(40) {
			switch altered := withAlteredNumber(t, c.Data, 37*i, i%5); {
			case bytes.Equal(altered, c.Data):
				unchanged++
			case appendDamaged(t, m, altered):
				refused++
			default:
				accepted++
			}
		}
	}
	if min(unchanged, accepted, refused) == 0 {
		t.Errorf("a case is missing: %d unchanged, %d accepted, %d refused", unchanged, accepted, refused)
	}
}

func FuzzAppendAlteredNumber(f *testing.F) {
	chunks := sampleChunks(f)
	for level := range chunks {
		f.Add(uint8(level), uint32(level), uint32(1))
	}
	f.Fuzz(func(t *testing.T, level uint8, index, value uint32) {
		at := int(level) % len(chunks)
		appendDamaged(t, decode(t, chunks[:at]), withAlteredNumber(t, chunks[at].Data, index, value))
	})
}
