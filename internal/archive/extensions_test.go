package archive

import (
	"errors"
	"reflect"
	"slices"
	"testing"

	"github.com/cespare/xxhash/v2"

	"citylod/internal/archive/chunk"
	"citylod/internal/wire"
)

func TestATilesUnknownExtensionsAreSkipped(t *testing.T) {
	want := &Tile{Levels: []Level{{Chunk: Chunk{Size: 7, Sum: 8}, Triangles: 1, Vertices: 3}}}
	var page indexWriter
	page.tiles([]*Tile{want})
	// The page ends in the tile's flags and its count of children, both 0.
	page.Data = slices.Clone(page.Data[:len(page.Data)-2])
	page.Unsigned(hasExtensions)
	page.Count(2)
	for _, kind := range []uint64{1, 70_000} {
		page.Unsigned(kind)
		page.String("from a later writer")
	}
	page.Count(0)
	got, err := ParsePage(chunk.Of(0, page.Data), page.Data)
	if err != nil || !reflect.DeepEqual(got, []*Tile{want}) {
		t.Errorf("got %+v (%v)", got, err)
	}
}

func TestTheHeadsUnknownExtensionsAreSkipped(t *testing.T) {
	_, sample := sampleArchive(t, "plain")
	head, err := sample.marshal()
	if err != nil {
		t.Fatal(err)
	}
	// The head ends in its count of extensions, which is 0.
	withExtensions := func(count int, kinds ...uint64) []byte {
		body := wire.Writer{Data: slices.Clone(head[preambleSize : len(head)-1])}
		body.Count(count)
		for _, kind := range kinds {
			body.Unsigned(kind)
			body.String("from a later writer")
		}
		preamble := wire.Writer{Data: []byte(magic)}
		preamble.Fixed(4, version)
		preamble.Fixed(4, uint64(preambleSize+len(body.Data)))
		preamble.Fixed(8, xxhash.Sum64(body.Data))
		return append(preamble.Data, body.Data...)
	}
	got, err := ParseHead(withExtensions(2, 1, 70_000))
	if err != nil || got.Features != sample.Features || len(got.Root.Levels) != len(sample.Root.Levels) {
		t.Errorf("got %+v (%v)", got, err)
	}
	if _, err := ParseHead(withExtensions(2, 1)); !errors.Is(err, ErrCorrupt) {
		t.Errorf("a head that lacks one of its extensions gives %v", err)
	}
}
