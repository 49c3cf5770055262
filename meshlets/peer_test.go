//go:build bench

package meshlets

import (
	"testing"

	"citylod/datasets"
	"citylod/importer"
	"citylod/internal/testenv"
	"citylod/internal/testscene"
	"citylod/shading"
	"citylod/tiles"
)

// BenchmarkBesideMeshoptimizer builds each city as one mesh, on one core.
func BenchmarkBesideMeshoptimizer(b *testing.B) {
	compare := func(b *testing.B, m *shading.Mesh) {
		b.Run("citylod", func(b *testing.B) { benchmark(b, Options{}, m) })
		b.Run("meshoptimizer", func(b *testing.B) { measure(b, m, testscene.PeerBuilder(m)) })
	}
	b.Run("generated", func(b *testing.B) {
		compare(b, testscene.Flat(datasets.City{Buildings: 2000, Seed: 1}.Features(), 0.01))
	})
	b.Run("utrecht-centre", func(b *testing.B) { compare(b, utrechtCentre(b)) })
}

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
