package workfile_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"citylod/tiles/internal/workfile"
)

func section(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

type summary struct {
	Name   string
	Blocks []workfile.Block
	Below  []*summary
	Counts map[string]int
	Labels [2]string
	Source io.Reader
}

func TestAFileReadsBackAndAnyChangedByteIsNoticed(t *testing.T) {
	var file bytes.Buffer
	w := workfile.NewWriter(&file)
	contents := []string{"first", "", "third"}
	want := &summary{Name: "top", Below: []*summary{{Name: "child"}, nil}}
	want.Counts = map[string]int{"one": 1, "two": 2}
	want.Labels[1] = "second"
	for _, text := range contents {
		want.Blocks = append(want.Blocks, w.Put([]byte(text)))
	}
	if err := workfile.WriteTrailer(w, want); err != nil {
		t.Fatal(err)
	}
	read := func(data []byte) (*summary, []string, error) {
		got, err := workfile.ReadTrailer[summary](section(data))
		if err != nil {
			return nil, nil, err
		}
		texts := make([]string, len(got.Blocks))
		err = workfile.ReadBlocks(section(data), got.Blocks, func(i int, data []byte) error {
			texts[i] = string(data)
			return nil
		})
		return got, texts, err
	}

	got, texts, err := read(file.Bytes())
	if err != nil || !reflect.DeepEqual(got, want) || !slices.Equal(texts, contents) {
		t.Fatalf("got %+v and %q (%v)", got, texts, err)
	}
	for i := range file.Len() {
		damaged := slices.Clone(file.Bytes())
		damaged[i] ^= 1
		if _, _, err := read(damaged); !errors.Is(err, workfile.ErrDamaged) {
			t.Fatalf("a change of byte %d gave %v", i, err)
		}
	}
}

func TestATrailerThatWouldLoseAFieldIsRefused(t *testing.T) {
	type inner struct{ Kept, lost int }
	type outer struct{ List []*inner }
	err := workfile.WriteTrailer(workfile.NewWriter(io.Discard), &outer{List: []*inner{{Kept: 1, lost: 2}}})
	if err == nil || !strings.Contains(err.Error(), "lost") {
		t.Errorf("got %v", err)
	}
}

func TestATrailerWithAnInterfaceIsRefused(t *testing.T) {
	err := workfile.WriteTrailer(workfile.NewWriter(io.Discard), &summary{Source: strings.NewReader("")})
	if err == nil || !strings.Contains(err.Error(), "io.Reader") {
		t.Errorf("got %v", err)
	}
}

func FuzzReadTrailer(f *testing.F) {
	var file bytes.Buffer
	seed := &summary{Name: "top", Below: []*summary{{Blocks: make([]workfile.Block, 2)}}, Counts: map[string]int{"": 1}}
	if err := workfile.WriteTrailer(workfile.NewWriter(&file), seed); err != nil {
		f.Fatal(err)
	}
	const sizeBytes = 4
	f.Add(file.Bytes()[:file.Len()-sizeBytes-workfile.ChecksumBytes])
	f.Fuzz(func(t *testing.T, contents []byte) {
		var file bytes.Buffer
		block := workfile.NewWriter(&file).Put(contents)
		_, err := workfile.ReadTrailer[summary](section(binary.LittleEndian.AppendUint32(file.Bytes(), block.Size)))
		if err != nil && !errors.Is(err, workfile.ErrDamaged) {
			t.Fatal(err)
		}
	})
}
