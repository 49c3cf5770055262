package partition

import (
	"cmp"
	"errors"
	"io"

	"github.com/cespare/xxhash/v2"

	"citylod/internal/aabb"
	"citylod/internal/spill"
	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/internal/wire"
	"citylod/shading"
	"citylod/tiles/internal/arrays"
	"citylod/tiles/internal/feature"
	"citylod/tiles/internal/workfile"
)

const (
	// Without a stated grid, features are quantised to autoStepM, and the grid becomes up to
	// autoStepsPerUnit times that if all coordinates allow it: sources have millimetres or centimetres.
	autoStepM        = 0.001
	autoStepsPerUnit = 10
	// maxRememberedImages bounds the memory of the map of images. A forgotten image is only spilled again.
	maxRememberedImages = 1 << 16
	// planBoxBytes is the size of the rectangle that ends a record.
	planBoxBytes = 4 * 8
)

// ErrClosed is returned for a batch that has been finished or closed.
var ErrClosed = errors.New("a builder writes only once")

// Batch writes features to a work file as they come. It is not safe for concurrent use.
type Batch struct {
	options Options
	lattice Lattice
	summary batchSummary
	// originFixed says that the lattice's origin is settled. Otherwise the first feature's first point is taken.
	originFixed bool
	// snapSteps, if it is above 1, is the number of steps that every coordinate must be a multiple of.
	snapSteps int32
	snapped   int // features that had to be moved for that

	out     *workfile.Writer
	records spill.Buffer
	entries *spill.List[Entry] // nil once the batch is closed
	images  map[feature.ImageKey]workfile.Block
	pending *pendingFeature
	err     error

	// The memory of these is reused from feature to feature.
	welder                 topo.Welder
	firstUse               topo.FirstUse
	weldedIndex            []uint32
	spare                  Part // the memory of the last that was written
	parts                  []Part
	partBytes, recordBytes wire.Writer
}

// pendingFeature is the feature that is being added.
type pendingFeature struct {
	id     string
	record workfile.Block
	extent Extent
	joints *pieceJoints // nil unless it comes in several pieces
}

// NewBatch returns an empty batch that writes to out. It must be finished or closed.
func NewBatch(o Options, out io.Writer) *Batch {
	b := &Batch{
		options: o,
		lattice: Lattice{StepM: o.GridM, StepsPerUnit: 1, Extent: emptyExtent},
		out:     workfile.NewWriter(out),
		images:  map[feature.ImageKey]workfile.Block{},
		records: spill.Buffer{Room: o.Memory.Room(128)},
		entries: spill.NewList[Entry](o.Memory.Room(128)),
	}
	if o.GridM <= 0 {
		b.lattice.StepM = autoStepM
		b.lattice.StepsPerUnit = autoStepsPerUnit
	}
	return b
}

// SetOrigin fixes the point that positions are rounded from. Call it before adding anything.
func (b *Batch) SetOrigin(origin [3]float64) {
	b.lattice.Origin = vec.Of(origin)
	b.originFixed = true
}

// SetFrame makes the batch round features to an existing grid. Call it before adding anything.
func (b *Batch) SetFrame(f *Frame) {
	b.lattice = f.Lattice
	b.originFixed = true
	b.snapSteps = f.StepsPerUnit
}

// Origin returns the point that positions are rounded from.
func (b *Batch) Origin() [3]float64 { return b.lattice.Origin.Array() }

// Snapped returns how many features were finer than the grid of [Batch.SetFrame].
func (b *Batch) Snapped() int { return b.snapped }

// Textured says that some feature has an image.
func (b *Batch) Textured() bool { return b.summary.Textured }

// Arrays describes the vertex, corner and face arrays of the features so far.
func (b *Batch) Arrays() arrays.Summaries { return b.summary.Arrays }

// Closed says that the batch has been finished or closed.
func (b *Batch) Closed() bool { return b.entries == nil }

// Err returns the first failure to store something.
func (b *Batch) Err() error {
	if b.Closed() {
		return ErrClosed
	}
	return cmp.Or(b.out.Err(), b.err, b.records.Err(), b.entries.Err())
}

// Add writes a feature, or the next piece of one. A feature that is refused leaves the batch as it was.
func (b *Batch) Add(f *feature.Feature) error {
	if b.Closed() {
		return ErrClosed
	}
	if b.pending != nil && b.pending.id != f.ID {
		b.endFeature()
	}
	piece, err := b.Quantise(f)
	if err == nil {
		b.addPiece(f, piece)
		b.spare = Part{Positions: piece.Positions, Triangles: piece.Triangles, Materials: piece.Materials}
	}
	if b.pending != nil && !f.Continues {
		b.endFeature()
	}
	return cmp.Or(b.Err(), err)
}

func (b *Batch) addPiece(f *feature.Feature, piece Part) {
	if b.pending == nil {
		b.beginFeature(f)
	}
	pending := b.pending
	bounds := aabb.Of(piece.Positions)
	pending.extent = pending.extent.union(piece.anchor.extentOf(bounds))
	if piece.Attributes != nil {
		b.summary.Arrays.Add(piece.Attributes.Arrays)
	}
	if pending.joints != nil {
		b.parts = b.separate(b.parts[:0], piece)
		pending.joints.add(&piece, b.parts, b.entries.Len())
	} else {
		b.parts = b.divide(b.parts[:0], piece)
	}
	b.writeParts(f.Paints, bounds.Min[2], func(e Entry) {
		e.record = pending.record
		e.Feature = uint32(b.summary.Features)
		e.severalParts = len(b.parts) > 1 || pending.joints != nil
		b.entries.Add(e)
	})
}

// beginFeature encodes a feature's record, all but its bounds.
func (b *Batch) beginFeature(f *feature.Feature) {
	w := &b.recordBytes
	w.Reset()
	w.String(f.ID)
	w.String(f.Type)
	w.String(f.Parent)
	w.Bytes(f.Attributes)
	size := len(w.Data) + planBoxBytes + workfile.ChecksumBytes
	b.pending = &pendingFeature{
		id:     f.ID,
		extent: emptyExtent,
		record: workfile.Block{Offset: b.records.Size(), Size: uint32(size)},
	}
	if f.Continues {
		b.pending.joints = newPieceJoints(b.options.Memory.Room(32))
	}
}

// endFeature writes the pending feature's record, now that its bounds are known.
func (b *Batch) endFeature() {
	lo := b.lattice.metres(b.pending.extent.Min)
	hi := b.lattice.metres(b.pending.extent.Max)
	for _, x := range [...]float64{lo.X, lo.Y, hi.X, hi.Y} {
		b.recordBytes.Float64(x)
	}
	workfile.NewWriter(&b.records).Put(b.recordBytes.Data)
	if b.pending.joints != nil {
		b.err = cmp.Or(b.err, b.pending.joints.finish(b.summary.markJoined))
	}
	b.summary.Features++
	b.pending = nil
}

// writeParts writes b.parts and the images that they may use, and passes visit their entries.
func (b *Batch) writeParts(paints []feature.Paint, groundZ int32, visit func(Entry)) {
	if len(b.images) > maxRememberedImages {
		clear(b.images)
	}
	for _, p := range paints {
		b.summary.Aerial = b.summary.Aerial || p.Aerial
		key := feature.KeyOf(p.Image)
		if _, known := b.images[key]; !known {
			b.images[key] = b.out.Put(feature.FileOf(p.Image))
			b.summary.Textured = true
		}
	}
	for i := range b.parts {
		e := b.writePart(&b.parts[i])
		e.GroundZ = groundZ
		visit(e)
	}
	clear(b.parts)
}

func (b *Batch) writePart(p *Part) Entry {
	b.partBytes.Reset()
	writePart(&b.partBytes, p, b.images)
	bounds := aabb.Of(p.Positions)
	return Entry{
		part:    b.out.Put(b.partBytes.Data),
		Bounds:  bounds,
		Centre:  bounds.Centre(),
		weight:  uint32(p.weight()),
		anchor:  p.anchor,
		Terrain: p.Terrain,
	}
}

// AddGeometry writes a part from [Batch.Quantise] without a record, divided as a feature
// would be. The batch does not list the entries: they are the caller's to place and number.
func (b *Batch) AddGeometry(whole Part, paints []feature.Paint) (entries []Entry) {
	groundZ := aabb.Of(whole.Positions).Min[2]
	b.parts = b.divide(b.parts[:0], whole)
	b.writeParts(paints, groundZ, func(e Entry) { entries = append(entries, e) })
	return entries
}

// AddPoints is [Batch.AddGeometry] for points that are on the grid already, and have no triangles.
func (b *Batch) AddPoints(points []shading.Point, terrain bool) Entry {
	return b.writePart(&Part{anchor: onGrid, Positions: points, Terrain: terrain})
}

// Finish completes the file, and closes the batch.
func (b *Batch) Finish() error {
	if b.Closed() {
		return ErrClosed
	}
	defer b.Close()
	if b.pending != nil {
		b.endFeature()
	}
	s := &b.summary
	s.Lattice = b.lattice
	s.RecordsStart = b.out.Size()
	_, recordsErr := io.Copy(b.out, b.records.Reader())
	s.EntriesStart = b.out.Size()
	sum := xxhash.New()
	_, entriesErr := io.Copy(io.MultiWriter(b.out, sum), b.entries.Reader())
	s.EntriesEnd = b.out.Size()
	s.EntriesSum = sum.Sum64()
	if err := cmp.Or(b.Err(), recordsErr, entriesErr); err != nil {
		return err
	}
	return workfile.WriteTrailer(b.out, s)
}

// Close frees the batch's buffers, which have nothing to save. It may be called again.
func (b *Batch) Close() {
	if b.Closed() {
		return
	}
	_ = b.records.Close()
	_ = b.entries.Close()
	if b.pending != nil && b.pending.joints != nil {
		_ = b.pending.joints.boundary.Close()
	}
	b.entries = nil
	b.pending = nil
}
