package meshopt

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"citylod/importer/internal/model"
)

// encoded is a stream of attributes that testdata/encode.mjs had meshoptimizer write.
type encoded struct {
	Count, Stride int
	Filter        string
	Data          []byte
	SHA256        string // of what was encoded, if there is no filter
	Want          []byte // what meshoptimizer decodes, if there is one
}

func encodedStreams(t testing.TB) (all []encoded) {
	t.Helper()
	text, err := os.ReadFile("testdata/streams.json")
	if err == nil {
		err = json.Unmarshal(text, &all)
	}
	if err != nil || len(all) == 0 {
		t.Fatalf("%d streams: %v", len(all), err)
	}
	return all
}

func (e encoded) decode(data []byte) ([]byte, error) {
	return Decode(data, "ATTRIBUTES", e.Filter, e.Count, e.Stride)
}

func TestAttributesOfTheMakersEncoder(t *testing.T) {
	for i, e := range encodedStreams(t) {
		got, err := e.decode(e.Data)
		if err != nil {
			t.Fatalf("stream %d: %v", i, err)
		}
		if e.Filter == "" && fmt.Sprintf("%x", sha256.Sum256(got)) != e.SHA256 {
			t.Errorf("stream %d decodes to other bytes than were encoded", i)
		}
		kind := map[int]model.Scalar{4: model.Uint8, 8: model.Uint16}[e.Stride]
		for at := 0; at < len(e.Want); at += kind.Size() {
			if got, want := kind.Read(got[at:]), kind.Read(e.Want[at:]); math.Abs(got-want) > 1 { // as is allowed
				t.Errorf("stream %d has %g at byte %d, want %g", i, got, at, want)
			}
		}
		if _, err := e.decode(e.Data[:len(e.Data)-1]); err == nil {
			t.Errorf("stream %d was accepted without its last byte", i)
		}
	}
}

func TestUnknownChannelModesAreRefused(t *testing.T) {
	e := encodedStreams(t)[1]
	for _, mode := range []byte{3, 0x10, 0x21} {
		data := slices.Clone(e.Data)
		data[len(data)-1] = mode
		if _, err := e.decode(data); err == nil {
			t.Errorf("the mode %#x was accepted", mode)
		}
	}
}
