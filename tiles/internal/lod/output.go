package lod

import (
	"context"
	"io"
	"maps"
	"slices"

	"golang.org/x/sync/errgroup"

	"citylod/internal/aabb"
	"citylod/internal/archive"
	"citylod/internal/pool"
	"citylod/internal/spill"
	"citylod/internal/table"
	"citylod/tiles/internal/arrays"
	"citylod/tiles/internal/partition"
)

// The kinds of warnings that building levels can give.
const (
	warnStalledTile   = "stalled-tile"
	warnDroppedArray  = "dropped-array"
	warnBadTexture    = "bad-texture"
	warnShrunkTexture = "shrunk-texture"
)

// Output is where an archive goes, and what it says besides the tiles.
type Output struct {
	Writer         io.Writer
	Metadata       archive.Metadata
	ImportSettings []byte
}

// TableWriter writes an archive's feature table.
type TableWriter func(context.Context, io.Writer) (table.Written, error)

// WriteArchive builds what is left of the tree while writeTable runs, and then writes the archive.
func (b *Builder) WriteArchive(ctx context.Context, out Output, writeTable TableWriter) (archive.Info, error) {
	defer pool.ClearAll()
	j := b.newJob(b.root)
	defer j.chunks.Close()
	tableBytes := spill.Buffer{Room: b.options.Memory.Room(32)}
	defer tableBytes.Close()

	var contents archive.Contents
	group, groupCtx := errgroup.WithContext(ctx)
	group.Go(func() (err error) {
		contents.Table, err = writeTable(groupCtx, &tableBytes)
		return err
	})
	group.Go(func() (err error) {
		contents.Root, err = j.buildRoot(groupCtx)
		return err
	})
	if err := group.Wait(); err != nil {
		return archive.Info{}, err
	}
	contents.TableBytes = tableBytes.Reader()
	contents.Info = j.summarise(contents.Root, out.Metadata)
	contents.Update = archive.UpdateMetadata{
		ImportSettings: out.ImportSettings,
		StepM:          b.tree.Frame.StepM,
		CreaseDeg:      b.options.CreaseDeg,
		LeafTriangles:  b.tree.LeafTriangles,
	}
	contents.Root.Walk(func(t *archive.BuiltTile) { contents.Update.Tiles = append(contents.Update.Tiles, t.State) })
	return archive.Write(ctx, out.Writer, &contents)
}

// summarise counts the tiles, and what the leaves hold.
func (j *job) summarise(root *archive.BuiltTile, meta archive.Metadata) archive.Info {
	info := archive.Info{Metadata: meta, Origin: j.tree.Frame.OriginM().Array(), Grid: j.gridM()}
	info.Warnings = maps.Clone(j.warnings)
	for kind, count := range meta.Warnings {
		info.Warnings[kind] += count
	}
	delete(info.Warnings, warnStalledTile) // an update counts them afresh
	bounds := aabb.Empty
	root.Walk(func(t *archive.BuiltTile) {
		finest := archive.Finest(&t.Tile)
		info.Tiles++
		if t.State.Stalled {
			info.Warnings[warnStalledTile]++
		}
		if len(t.Children) == 0 {
			info.Triangles += int(finest.Triangles)
			info.AreaM2 += t.State.Area * info.Grid * info.Grid
			bounds.Union(archive.BoundsOf(&t.Tile))
		}
		if finest.Cages != nil {
			info.Cages += int(finest.Cages.Features)
		}
	})
	info.Bounds = [2][3]float64{archive.Metres(&info, bounds.Min), archive.Metres(&info, bounds.Max)}
	return info
}

// writeTable writes the records in the order of their numbers, which is that of the leaves.
func (b *Builder) writeTable(ctx context.Context, out io.Writer) (table.Written, error) {
	w := table.NewWriter(out)
	for n := range b.root.All() {
		if err := ctx.Err(); err != nil {
			return table.Written{}, err
		}
		if !n.Leaf() {
			continue
		}
		if err := b.addRecords(w, n.Cell); err != nil {
			return table.Written{}, err
		}
	}
	return w.Close(CatalogueEntries(b.tree.Arrays))
}

func (b *Builder) addRecords(w *table.Writer, leaf *partition.Cell) error {
	entries, err := b.parts.LeafEntries(leaf)
	if err != nil {
		return err
	}
	entries = slices.DeleteFunc(entries, func(e partition.Entry) bool { return !e.FirstOfFeature })
	records, err := b.parts.Records(entries)
	if err != nil {
		return err
	}
	for _, record := range records {
		if err := w.Add(record); err != nil {
			return err
		}
	}
	return nil
}

// CatalogueEntries returns what the feature table lists for vertex, corner and face arrays.
func CatalogueEntries(summaries arrays.Summaries) (list []table.Array) {
	for _, s := range summaries {
		a := table.Array{Name: s.Name, Association: s.Association, Components: s.Components}
		a.Min = make([]float64, s.Components)
		a.Max = make([]float64, s.Components)
		for k := range s.Components {
			if s.Min[k] <= s.Max[k] {
				a.Min[k] = float64(s.Min[k])
				a.Max[k] = float64(s.Max[k])
			}
		}
		list = append(list, a)
	}
	return list
}
