package datasets

import (
	"compress/gzip"
	"context"
	"io"
	"path/filepath"
	"strings"

	"citylod/internal/atomicfile"
)

// WriteFile writes the city as CityJSONSeq 2.0, gzipped if its name ends in .gz, with
// the triangles of [City.Features] and their colours as materials.
// The images of town.city.jsonl go in the folder town.textures beside it. All of
// it appears whole or not at all.
func (c City) WriteFile(ctx context.Context, path string) (total Summary, err error) {
	stem := filepath.Base(path)
	for _, suffix := range []string{".gz", ".jsonl", ".city"} {
		stem = strings.TrimSuffix(stem, suffix)
	}
	folder := stem + ".textures"
	err = atomicfile.WriteWithFolder(path, folder, func(w io.Writer, images *atomicfile.Folder) error {
		if !strings.HasSuffix(path, ".gz") {
			total, err = c.write(ctx, w, folder, images)
			return err
		}
		packed := gzip.NewWriter(w)
		if total, err = c.write(ctx, packed, folder, images); err != nil {
			return err
		}
		return packed.Close()
	})
	return total, err
}
