// Package update writes a copy of an archive with some features replaced, added or removed.
//
// It matches new features to old ones by id (match.go), finds the leaves that change (touch.go), reads
// back what survives in those (surviving.go), and plans a tree in which every other tile is kept (plan.go).
// Package lod then builds the rest.
package update

import (
	"context"
	"errors"
	"io"

	"citylod/internal/aabb"
	"citylod/internal/archive"
	"citylod/internal/spill"
	"citylod/internal/table"
	"citylod/tiles/internal/feature"
	"citylod/tiles/internal/lod"
	"citylod/tiles/internal/partition"
	"citylod/tiles/internal/workfile"
)

// The numbers of an update's two batches.
const (
	addedBatch     = 0
	survivingBatch = 1
)

// ErrUnchanged is returned for an update that adds nothing and removes nothing.
var ErrUnchanged = errors.New("there is nothing to change")

// Changes counts what an update did, in features.
type Changes struct {
	Added    int `json:"added"`
	Replaced int `json:"replaced"`
	Removed  int `json:"removed"`
	// Rounded were finer than the archive's grid.
	Rounded int `json:"rounded"`
	// Unknown are the ids to remove that the archive lacks.
	Unknown []string `json:"unknown_ids"`
	// PartsKept have the same parent as a new feature, or that feature as their parent, and stay as they were.
	PartsKept    int `json:"parts_kept"`
	TilesRebuilt int `json:"tiles_rebuilt"`
	// FormatBefore and FormatAfter are the archive's format versions. If they differ, a citylod that could open the
	// old archive may be unable to open the new one.
	FormatBefore int `json:"format_before"`
	FormatAfter  int `json:"format_after"`
}

// Update collects changes, and writes the new archive once.
type Update struct {
	old      *archive.Archive
	metadata *archive.UpdateMetadata
	options  lod.Options
	frame    partition.Frame

	added     *batchFile
	removeIDs []string
}

// revision is the state of an update while it is written. It is garbage afterwards, even if the [Update] is kept.
type revision struct {
	*Update
	parts   partition.Reader
	changes Changes
	entries []partition.Entry       // of the new features
	records map[uint32]*table.Entry // by number; nil for a feature that is removed
	// touched has the old leaves that change, with the entries that each gains.
	touched map[*lod.Node][]partition.Entry
	// touchedBounds are where those may have seams.
	touchedBounds []aabb.Box
	surviving     *batchFile // takes what stays in them
	hasTerrain    bool       // anywhere in the city
}

// batchFile is a batch and the buffer that it writes to.
type batchFile struct {
	*partition.Batch
	file spill.Buffer
}

func (u *Update) newBatch() *batchFile {
	b := &batchFile{file: spill.Buffer{Room: u.options.Memory.Room(16)}}
	options := partition.Options{GridM: u.metadata.StepM, CreaseDeg: u.metadata.CreaseDeg, Memory: u.options.Memory}
	b.Batch = partition.NewBatch(options, &b.file)
	b.SetFrame(&u.frame)
	return b
}

func (b *batchFile) close() {
	b.Close()
	_ = b.file.Close() // it has no name, and nothing to save
}

// New starts an update. It uses the archive's crease angle, and ignores o.CreaseDeg.
func New(old *archive.Archive, o lod.Options) (*Update, error) {
	if archive.ReaderOf(old) == nil {
		return nil, errors.New("only an archive from Open can be updated")
	}
	metadata, err := archive.ReadUpdateMetadata(old)
	if err != nil {
		return nil, err
	}
	o.CreaseDeg = metadata.CreaseDeg
	u := &Update{
		old:      old,
		metadata: metadata,
		options:  o,
		frame:    partition.FrameOfArchive(old.Origin, old.Grid, metadata.StepM, archive.BoundsOf(old.Root)),
	}
	u.added = u.newBatch()
	return u, nil
}

// Add takes a feature, in place of any that the archive has with its id.
func (u *Update) Add(f *feature.Feature) error { return u.added.Add(f) }

// Remove takes out the features that have one of the ids, as their own or as their parent's.
func (u *Update) Remove(ids ...string) { u.removeIDs = append(u.removeIDs, ids...) }

// Close frees the features that have been added. It may be called again.
func (u *Update) Close() { u.added.close() }

// Write writes the new archive to w.
func (u *Update) Write(ctx context.Context, w io.Writer, meta archive.Metadata) (archive.Info, Changes, error) {
	defer u.Close()
	if err := u.added.Finish(); err != nil {
		return archive.Info{}, Changes{}, err
	}
	r := &revision{Update: u, changes: Changes{Rounded: u.added.Snapped(), Unknown: []string{}}}
	r.changes.FormatBefore, r.changes.FormatAfter = archive.Formats(u.old.Head)
	info, err := r.write(ctx, lod.Output{Writer: w, Metadata: meta, ImportSettings: u.metadata.ImportSettings})
	return info, r.changes, err
}

func (r *revision) write(ctx context.Context, out lod.Output) (archive.Info, error) {
	store := workfile.NewScratch(r.options.Memory.Room(16))
	defer store.Close()
	store.Adopt(partition.BatchFile(addedBatch), r.added.file.Reader())
	r.parts = partition.Reader{Store: store, Frame: &r.frame}
	if err := r.match(); err != nil {
		return archive.Info{}, err
	}
	if len(r.records) == 0 {
		return archive.Info{}, ErrUnchanged
	}

	r.surviving = r.newBatch()
	defer r.surviving.close()
	root, err := r.plan(ctx)
	if err != nil {
		return archive.Info{}, err
	}
	store.Adopt(partition.BatchFile(survivingBatch), r.surviving.file.Reader())

	tree := &partition.Tree{
		Frame:         r.frame,
		LeafTriangles: r.metadata.LeafTriangles,
		Textured:      r.added.Textured() || r.surviving.Textured(),
	}
	builder := lod.NewBuilder(store, r.options, tree, root, r.old)
	info, err := builder.WriteArchive(ctx, out, r.rewriteTable)
	r.changes.TilesRebuilt = builder.TilesBuilt()
	return info, err
}
