//go:build cgo

package meshlets

import (
	"testing"

	"citylod/importer"
	"citylod/internal/testenv"
	"citylod/internal/testscene"
	"citylod/shading"
	"citylod/tiles"
)

// BenchmarkUtrechtCentre builds the whole old town as one mesh.
func BenchmarkUtrechtCentre(b *testing.B) { benchmark(b, Options{}, utrechtCentre(b)) }

func utrechtCentre(t testing.TB) *shading.Mesh {
	path := testenv.Data(t, "cities/utrecht-centre.city.json.gz")
	return testscene.Flat(func(yield func(*tiles.Feature) bool) {
		_, err := importer.Read(t.Context(), []string{path}, importer.Options{}, func(f *tiles.Feature) error {
			yield(f)
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}, 0.01)
}
