//go:build cgo

package exporter

import (
	"path/filepath"
	"testing"

	"citylod/datasets"
	"citylod/tiles"
)

func BenchmarkExport(b *testing.B) {
	a := open(b, func() ([]byte, error) {
		return archiveOf(dutch(datasets.City{Buildings: 2000, Seed: 1}), tiles.Options{}, dutchGrid)
	})
	o := Options{Compress: true}
	for _, format := range []struct {
		name  string
		write func(path string) (Summary, error)
	}{
		{"city.obj", func(path string) (Summary, error) { return WriteOBJ(b.Context(), a, path, o) }},
		{"city.glb", func(path string) (Summary, error) { return WriteGLB(b.Context(), a, path, o) }},
		{"tileset.json", func(path string) (Summary, error) {
			return WriteTileset(b.Context(), a, path, TilesetOptions{Options: o})
		}},
	} {
		b.Run(format.name, func(b *testing.B) {
			path := filepath.Join(b.TempDir(), format.name)
			for b.Loop() {
				must(format.write(path))(b)
			}
			b.ReportMetric(float64(b.N*a.Triangles)/b.Elapsed().Seconds(), "triangles/s")
		})
	}
}
