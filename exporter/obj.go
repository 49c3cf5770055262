package exporter

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"citylod/internal/atomicfile"
	"citylod/shading"
	"citylod/tiles"
)

// WriteOBJ writes a cut through the city as a Wavefront OBJ file with normals,
// in the archive's own coordinates, and its colours in a .mtl file beside it.
// Neither file appears unless the whole city was read.
func WriteOBJ(ctx context.Context, a *tiles.Archive, d tiles.Detail, path string) (Summary, error) {
	library := libraryName(path)
	var summary Summary
	err := atomicfile.Write(path, func(w io.Writer) error {
		out := bufio.NewWriterSize(w, 1<<18)
		fmt.Fprintln(out, "# Exported by citylod. Metres, Z up.")
		for _, note := range [...]string{a.Title, a.CRS, a.Attribution} {
			if note != "" {
				fmt.Fprintln(out, "#", oneLine(note))
			}
		}
		fmt.Fprintln(out, "mtllib", library)

		enc := newOBJEncoder(out, a.Origin, a.Grid)
		errorM, err := a.Cut(ctx, d, enc.mesh)
		if err != nil {
			return err
		}
		if err := out.Flush(); err != nil {
			return err
		}
		summary = Summary{Triangles: enc.triangles, Vertices: enc.vertices, ErrorM: errorM}
		return atomicfile.WriteBytes(filepath.Join(filepath.Dir(path), library), materialLibrary(enc.colours))
	})
	return summary, err
}

// libraryName returns the name of an OBJ file's material library. A mtllib
// statement has no way to quote a space or a comment sign.
func libraryName(path string) string {
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	return strings.NewReplacer(" ", "_", "#", "_").Replace(oneLine(name)) + ".mtl"
}

// oneLine keeps the archive's text from ending a statement or continuing it.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.IsSpace(r) || r == '\\' {
			return ' '
		}
		return r
	}, text)
}

func materialName(m shading.Material) string {
	r, g, b := m.RGB()
	return fmt.Sprintf("rgb_%02x%02x%02x", r, g, b)
}

func materialLibrary(colours map[shading.Material]bool) []byte {
	var text []byte
	for _, m := range slices.Sorted(maps.Keys(colours)) {
		r, g, b := m.RGB()
		text = fmt.Appendf(text, "newmtl %s\nKd %.4f %.4f %.4f\n", materialName(m), float64(r)/255, float64(g)/255, float64(b)/255)
	}
	return text
}
