package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// tree returns the contents of every file under dir but the manifests.
func tree(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && entry.Name() != manifest {
			var data []byte
			data, err = os.ReadFile(filepath.Join(dir, name))
			files[name] = string(data)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestFileAndFolderAreReplacedTogetherOrNotAtAll(t *testing.T) {
	dir := t.TempDir()
	write := func(name string, outcome error) error {
		return WriteWithFolder(filepath.Join(dir, "main"), "parts", func(w io.Writer, f *Folder) error {
			_, err := io.WriteString(w, name)
			return errors.Join(err, f.Put("deep/"+name, []byte(name)), outcome)
		})
	}
	want := map[string]string{"main": "b", "parts/deep/b": "b"}
	if err := errors.Join(write("a", nil), write("b", nil)); err != nil || !maps.Equal(tree(t, dir), want) {
		t.Fatalf("after two writes: %v, %v", tree(t, dir), err)
	}
	if err := write("c", io.ErrShortWrite); !errors.Is(err, io.ErrShortWrite) || !maps.Equal(tree(t, dir), want) {
		t.Fatalf("after a failure: %v, %v", tree(t, dir), err)
	}

	want["parts/deep/mine"] = "precious"
	if err := os.WriteFile(filepath.Join(dir, "parts/deep/mine"), []byte("precious"), 0o666); err != nil {
		t.Fatal(err)
	}
	if err := write("d", nil); err == nil || !strings.Contains(err.Error(), "mine") || !maps.Equal(tree(t, dir), want) {
		t.Fatalf("with a file of the user's: %v, %v", tree(t, dir), err)
	}
}
