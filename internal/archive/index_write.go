package archive

import (
	"slices"

	"citylod/internal/wire"
)

// indexWriter encodes what [indexReader] decodes.
type indexWriter struct {
	wire.Writer
	base int64 // offsets are stored relative to it
}

func (w *indexWriter) offset(offset int64) { w.Signed(offset - w.base) }

func (w *indexWriter) chunk(c Chunk) {
	w.offset(c.Offset)
	w.sizeAndSum(c)
}

func (w *indexWriter) sizeAndSum(c Chunk) {
	w.Unsigned(uint64(c.Size))
	w.Fixed(8, c.Sum)
}

func (w *indexWriter) tiles(tiles []*Tile) {
	w.Count(len(tiles))
	for _, t := range tiles {
		w.tile(t)
	}
}

func (w *indexWriter) tile(t *Tile) {
	for k := range t.Min {
		w.Signed(int64(t.Min[k]))
		w.Unsigned(uint64(uint32(t.Max[k] - t.Min[k])))
	}
	w.levels(t.Levels)
	flags := flagsOf(t)
	w.Unsigned(flags)
	if flags&hasTextures != 0 {
		w.textures(t.Levels)
	}
	if flags&hasArrays != 0 {
		w.arrays(t.Arrays)
	}
	if flags&hasCages != 0 {
		w.cages(t.Levels)
	}
	if flags&hasPage != 0 {
		w.chunk(t.Page)
	} else {
		w.tiles(t.Children)
	}
}

func flagsOf(t *Tile) (flags uint64) {
	if t.Page.Size > 0 {
		flags |= hasPage
	}
	if t.Textured() {
		flags |= hasTextures
	}
	if len(t.Arrays) > 0 {
		flags |= hasArrays
	}
	if cages := Finest(t).Cages; cages != nil {
		flags |= hasCages
		if cages.Texels > 0 {
			flags |= hasHeightMaps
		}
	}
	return flags
}

func (w *indexWriter) levels(levels []Level) {
	w.Count(len(levels))
	w.offset(levels[0].Offset)
	for _, l := range levels {
		w.sizeAndSum(l.Chunk)
		w.Float32(l.ErrorM)
		w.Unsigned(uint64(l.Vertices))
		w.Unsigned(uint64(l.Triangles))
		w.Unsigned(uint64(l.DecodedBytes))
	}
}

func (w *indexWriter) textures(levels []Level) {
	var lastImage Chunk
	for _, l := range levels {
		texture := l.Texture
		switch {
		case texture == nil:
			w.Unsigned(noTexture)
			continue
		case texture.Image == lastImage:
			w.Unsigned(sameImage)
		default:
			w.Unsigned(newImage)
			w.chunk(texture.Image)
			w.Unsigned(uint64(texture.Width))
			w.Unsigned(uint64(texture.Height))
		}
		w.chunk(texture.Mapping)
		lastImage = texture.Image
	}
}

func (w *indexWriter) arrays(arrays []TileArray) {
	w.Count(len(arrays))
	for _, a := range arrays {
		w.String(a.Name)
		w.Count(a.Components)
		w.chunk(a.Chunk)
	}
}

// cages writes what the levels that have cages share, and each one's facets. Those levels are the last.
func (w *indexWriter) cages(levels []Level) {
	shared := levels[len(levels)-1].Cages
	w.chunk(shared.Chunk)
	w.Unsigned(uint64(shared.Features))
	w.Unsigned(uint64(shared.Charts))
	if shared.Texels > 0 {
		w.Unsigned(uint64(shared.Texels))
	}
	w.Float32(shared.StandInM)
	first := slices.IndexFunc(levels, func(l Level) bool { return l.Cages != nil })
	w.Count(first)
	for _, l := range levels[first:] {
		w.Unsigned(uint64(l.Cages.Facets))
	}
}
