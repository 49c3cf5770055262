package atomicfile

import (
	"io"
	"maps"
	"os"
	"path/filepath"
	"testing"
)

// writePair writes "page" and "data", both with the same text. meanwhile runs when they are staged.
func writePair(dir, text string, meanwhile func(*Folder) error) error {
	return WriteInto(dir, []string{"page", "data"}, func(f *Folder) error {
		if err := f.Put("page", []byte(text)); err != nil {
			return err
		}
		err := f.PutStream("data", func(w io.Writer) error {
			_, err := io.WriteString(w, text)
			return err
		})
		if err != nil || meanwhile == nil {
			return err
		}
		return meanwhile(f)
	})
}

func textsIn(t *testing.T, dir string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	texts := map[string]string{}
	for _, entry := range entries {
		data, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
		texts[entry.Name()] = string(data)
	}
	return texts
}

func TestAFailedRenamePutsTheEarlierFilesBack(t *testing.T) {
	dir := t.TempDir()
	if err := writePair(dir, "old", nil); err != nil {
		t.Fatal(err)
	}
	before := textsIn(t, dir)
	err := writePair(dir, "new", func(f *Folder) error { return os.Remove(f.staged("data")) })
	if after := textsIn(t, dir); err == nil || !maps.Equal(before, after) {
		t.Errorf("got %v and %q, want an error and %q", err, after, before)
	}
}

func TestAFileThatAppearsDuringTheWriteIsKept(t *testing.T) {
	dir := t.TempDir()
	err := writePair(dir, "new", func(*Folder) error {
		return os.WriteFile(filepath.Join(dir, "page"), []byte("the user's"), 0o666)
	})
	if after := textsIn(t, dir); err == nil || !maps.Equal(after, map[string]string{"page": "the user's"}) {
		t.Errorf("got %v and %q", err, after)
	}
}
