package importer

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/cespare/xxhash/v2"

	"citylod/importer/internal/crs"
	"citylod/importer/internal/mesher"
	"citylod/importer/internal/model"
	"citylod/internal/vec"
	"citylod/tiles"
)

// worker runs jobs. It is their [model.Sink].
type worker struct {
	pipeline  *pipeline
	ctx       context.Context
	cancelled <-chan struct{} // its Done
	batch     *batch
	object    model.Object
	mesher    mesher.Mesher
	feature   tiles.Feature
}

func (w *worker) runJob(b *batch) {
	defer close(b.ready)
	w.batch = b
	if !w.stopped() {
		err := b.job(w) // which may set b.err too
		if b.err == nil {
			b.err = err
		}
		b.err = cmp.Or(w.pipeline.memory.store.Err(), b.err)
	}
	b.job = nil
}

func (w *worker) stopped() bool {
	select {
	case <-w.cancelled:
		w.batch.err = context.Canceled
	default:
	}
	return w.batch.err != nil
}

func (w *worker) Object() *model.Object {
	w.object.Reset()
	return &w.object
}

func (w *worker) Warn(kind model.Warning, where string) {
	w.batch.warnings = append(w.batch.warnings, warning{kind, 1, where})
}

func (w *worker) Omit(objectType string, levels []float64) {
	w.batch.omitted = append(w.batch.omitted, omission{objectType, levels})
}

func (w *worker) Note(text string) {
	if !slices.Contains(w.batch.notes, text) {
		w.batch.notes = append(w.batch.notes, text)
	}
}

func (w *worker) Describe(title, credit string) {
	w.batch.title = cmp.Or(w.batch.title, title)
	w.batch.credit = cmp.Or(w.batch.credit, credit)
}

func (w *worker) Place(o *model.Object) bool {
	switch {
	case w.stopped():
		return false
	case len(o.Points) == 0:
		w.Warn(model.NoSurfaces, o.ID)
		return false
	case o.Space.Placed:
		return true
	}
	err := w.pipeline.placer.place(o, w)
	if errors.Is(err, crs.ErrNowhere) {
		w.Warn(model.Outlier, o.ID+": "+err.Error())
	} else {
		w.batch.err = err
	}
	return err == nil
}

func (w *worker) Emit(o *model.Object) {
	if o.Type == "" {
		o.Type = "GenericCityObject"
	}
	if !w.pipeline.wantsType(o.Type) {
		w.Omit(o.Type, nil)
		return
	}
	var sourceSpread float64
	if len(o.Displacements) > 0 {
		sourceSpread = spread(o.Points)
	}
	if !w.Place(o) {
		return
	}
	if w.batch.from.zOffset != 0 {
		for i := range o.Points {
			o.Points[i].Z += w.batch.from.zOffset
		}
	}
	if w.pipeline.Area != nil && !w.inArea(o.Points) {
		w.Omit(o.Type, nil)
		return
	}
	w.mesher.Mesh(o, &w.feature)
	for kind, count := range w.mesher.Warnings {
		if count > 0 {
			w.batch.warnings = append(w.batch.warnings, warning{model.Warning(kind), count, o.ID})
		}
	}
	if len(w.feature.Triangles) > 0 {
		if w.pipeline.table != nil {
			w.batch.err = w.join(o)
		}
		if !w.fitRecord(o) {
			return
		}
		w.feature.Record = o.Record
		w.feature.Continues = o.Continues
		w.feature.Cage = w.cage(o)
		meshed := meshedFeature{Feature: w.feature, from: w.batch.from, lod: o.LoD, textures: o.Textures}
		meshed.heightMap = w.heightMap(o, sourceSpread)
		meshed = withBoundsAndHashes(meshed)
		meshed.footing = w.footingOf(o, &meshed)
		w.batch.keep(meshed)
	}
}

// withBoundsAndHashes fills in a result's bounds and hashes. These count in steps of 0.01 mm,
// since one building comes out a little differently from files with other origins.
func withBoundsAndHashes(r meshedFeature) meshedFeature {
	const goldenRatio = 0x9e3779b97f4a7c15 // the multiplier of Fibonacci hashing
	lo, hi := r.Positions[0], r.Positions[0]
	r.hash = xxhash.Sum64String(r.ID) + uint64(len(r.Triangles))
	for i := range r.Positions {
		var point uint64
		for k, v := range &r.Positions[i] {
			const rounder = 3 << 51 // a sum with it has no fraction
			rounded := math.Float64bits(float64(v*1e5) + rounder)
			point = (point ^ point>>32 ^ rounded) * goldenRatio
			if v < lo[k] {
				lo[k] = v
			} else if v > hi[k] {
				hi[k] = v
			}
		}
		r.hash = (r.hash ^ r.hash>>32 ^ point) * goldenRatio
		r.shapeHash += model.Mix(point)
	}
	r.lo = vec.Of(lo)
	r.hi = vec.Of(hi)
	return r
}

func (w *worker) inArea(points []vec.V) bool {
	lo, hi := model.Bounds(points)
	p := lo.Add(hi).Scale(0.5)
	a := w.pipeline.Area
	if a.Degrees {
		p = w.pipeline.placer.degrees(p)
	}
	return p.X >= a.MinX && p.X < a.MaxX && p.Y >= a.MinY && p.Y < a.MaxY
}
