package archive

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"citylod/internal/archive/chunk"
	"citylod/internal/table"
)

const (
	// maxHeadTiles and maxHeadTileBytes bound the part of the index that the head holds. More tiles save a
	// client requests for pages, but must leave room in the first read for the metadata and the root's mesh.
	maxHeadTiles     = 100
	maxHeadTileBytes = 36 << 10
	// pageGenerations is how many generations an index page holds at most: 84 tiles of a quadtree.
	// More would save round trips as the camera descends, but fetch more tiles that are never seen.
	pageGenerations = 3
)

// BuiltTile is a finished tile whose chunks have no place in the archive yet.
type BuiltTile struct {
	// Tile has no children or page. Its chunks lie in Source, at the offsets that it gives.
	Tile     Tile
	Source   io.ReaderAt
	Children []*BuiltTile
	State    TileState
}

// Walk visits a tile and those below it, parents first.
func (b *BuiltTile) Walk(visit func(*BuiltTile)) {
	visit(b)
	for _, child := range b.Children {
		child.Walk(visit)
	}
}

// Detach returns a copy of a tile without its children, whose chunks can be moved.
func Detach(t *Tile) Tile {
	c := Tile{Min: t.Min, Max: t.Max, Levels: slices.Clone(t.Levels), Arrays: slices.Clone(t.Arrays)}
	for i, l := range c.Levels {
		if l.Texture != nil {
			c.Levels[i].Texture = new(*l.Texture)
		}
		if l.Cages != nil {
			c.Levels[i].Cages = new(*l.Cages)
		}
	}
	return c
}

// DamageReporter is a [BuiltTile.Source] that has its own error for bytes that fail their checksum.
type DamageReporter interface{ Damaged() error }

// Contents is all that goes into an archive.
type Contents struct {
	// Info lacks the features, the byte counts and the build id.
	Info   Info
	Root   *BuiltTile
	Update UpdateMetadata
	// Table describes the feature table that TableBytes holds.
	Table      table.Written
	TableBytes *io.SectionReader
}

// Write lays out and writes an archive, and returns its complete Info. It overwrites the offsets in the tiles,
// so they cannot be written twice.
func Write(ctx context.Context, w io.Writer, c *Contents) (Info, error) {
	var body layout
	generations := body.placeMeshes(c.Root)
	meshBytes := body.size
	body.placeExtras(c.Root)
	extraBytes := body.size - meshBytes
	body.placePages(generations)

	head := &Head{Info: c.Info, Root: &c.Root.Tile, Table: c.Table.Root, FeatureNumbers: c.Table.Numbers}
	head.settleGeoreference()
	head.Upkeep = body.placeBytes(c.Update.marshal())
	head.Table.Offset += body.size
	head.Features = c.Table.Features
	head.GeometryBytes = body.size - extraBytes
	head.Bytes = body.size + c.TableBytes.Size()
	headBytes, err := head.marshal()
	if err != nil {
		return Info{}, err
	}

	out := bufio.NewWriterSize(w, 1<<20)
	if _, err := out.Write(headBytes); err != nil {
		return head.Info, err
	}
	if err := body.copyTo(ctx, out); err != nil {
		return head.Info, err
	}
	if _, err := io.Copy(out, c.TableBytes); err != nil {
		return head.Info, err
	}
	return head.Info, out.Flush()
}

// layout is all that follows the head, up to the table. Its offsets count from its own start.
type layout struct {
	runs []run
	size int64
}

// run is chunks that lie side by side in the source that they are copied from.
type run struct {
	source io.ReaderAt
	chunks []Chunk
}

func (l *layout) copyTo(ctx context.Context, w io.Writer) (err error) {
	var data []byte
	for _, r := range l.runs {
		if data, err = r.read(data); err != nil {
			return err
		}
		if _, err := w.Write(data); err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// read returns the run's bytes, verified, in the memory of data.
func (r run) read(data []byte) ([]byte, error) {
	first := r.chunks[0]
	last := r.chunks[len(r.chunks)-1]
	size := int(last.Offset-first.Offset) + int(last.Size)
	data = slices.Grow(data[:0], size)[:size]
	if n, err := r.source.ReadAt(data, first.Offset); n < size {
		return nil, fmt.Errorf("reading %d bytes at offset %d: %w", size, first.Offset, err)
	}
	for _, c := range r.chunks {
		if err := c.Verify(data[c.Offset-first.Offset:][:c.Size]); err != nil {
			if reporter, ok := r.source.(DamageReporter); ok {
				return nil, reporter.Damaged()
			}
			return nil, err
		}
	}
	return data, nil
}

func (l *layout) placeBytes(data []byte) Chunk {
	c := chunk.Of(0, data)
	l.place(bytes.NewReader(data), []*Chunk{&c})
	return c
}

// place gives some chunks their offsets in the archive, in the order that they have in
// their source. A chunk that is named twice is stored once.
func (l *layout) place(source io.ReaderAt, chunks []*Chunk) {
	slices.SortStableFunc(chunks, func(a, b *Chunk) int { return cmp.Compare(a.Offset, b.Offset) })
	var last Chunk
	for i, c := range chunks {
		repeated := i > 0 && *c == last
		adjacent := i > 0 && c.Offset == last.Offset+int64(last.Size)
		if !repeated {
			if !adjacent {
				l.runs = append(l.runs, run{source: source})
			}
			r := &l.runs[len(l.runs)-1]
			r.chunks = append(r.chunks, *c)
			last = *c
			l.size += int64(c.Size)
		}
		c.Offset = l.size - int64(c.Size)
	}
}

// placeMeshes lays the meshes out a generation at a time, so that what a view
// needs together lies together. It links the tiles to their children, and returns the generations.
func (l *layout) placeMeshes(root *BuiltTile) (generations [][]*Tile) {
	for row := []*BuiltTile{root}; len(row) > 0; {
		var next []*BuiltTile
		var generation []*Tile
		for _, built := range row {
			t := &built.Tile
			levels := make([]*Chunk, len(t.Levels))
			for i := range levels {
				levels[i] = &t.Levels[i].Chunk
			}
			l.place(built.Source, levels)
			for _, child := range built.Children {
				t.Children = append(t.Children, &child.Tile)
			}
			next = append(next, built.Children...)
			generation = append(generation, t)
		}
		generations = append(generations, generation)
		row = next
	}
	return generations
}

// placeExtras lays out the textures, arrays and cages, a generation at a time.
func (l *layout) placeExtras(root *BuiltTile) {
	queue := []*BuiltTile{root}
	for len(queue) > 0 {
		built := queue[0]
		l.place(built.Source, ExtraChunks(&built.Tile))
		queue = append(queue[1:], built.Children...)
	}
}

// placePages moves the generations that the head has no room for into index
// pages, the deepest first, since a page holds the checksums of those below it.
func (l *layout) placePages(generations [][]*Tile) {
	inHead := generationsInHead(generations)
	for depth := len(generations) - 1; depth >= inHead; depth-- {
		if (depth-inHead)%pageGenerations != 0 {
			continue
		}
		for _, t := range generations[depth-1] {
			if len(t.Children) > 0 {
				page := indexWriter{base: l.size}
				page.tiles(t.Children)
				t.Page = l.placeBytes(page.Data)
				t.Children = nil
			}
		}
	}
}

// generationsInHead returns how many generations fit in the head. The root always does.
func generationsInHead(generations [][]*Tile) int {
	var tiles, size int
	for depth, generation := range generations {
		tiles += len(generation)
		size += indexBytes(generation)
		if depth > 0 && (tiles > maxHeadTiles || size > maxHeadTileBytes) {
			return depth
		}
	}
	return len(generations)
}

// indexBytes returns what some tiles take in the index, without their children.
func indexBytes(tiles []*Tile) int {
	var w indexWriter
	for _, t := range tiles {
		alone := *t
		alone.Children = nil
		w.tiles([]*Tile{&alone})
	}
	return len(w.Data)
}
