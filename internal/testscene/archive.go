package testscene

import (
	"iter"
	"path/filepath"
	"testing"

	"citylod/tiles"
)

// Archive builds features into an archive in a temporary folder, and returns its path.
func Archive(t testing.TB, features iter.Seq[*tiles.Feature], o tiles.Options) string {
	t.Helper()
	o.CreaseDeg = tiles.DefaultCreaseDeg
	b := tiles.NewBuilder(o)
	for f := range features {
		if err := b.Add(f); err != nil {
			t.Fatal(err)
		}
	}
	path := filepath.Join(t.TempDir(), "city.clod")
	if _, err := b.WriteFile(t.Context(), path, tiles.Metadata{Title: "Testville"}); err != nil {
		t.Fatal(err)
	}
	return path
}
