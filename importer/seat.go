package importer

// An import with terrain sets on it whatever has no heights. The extruder does so for footprints. Whether a model has
// heights shows only in its file as a whole, so the collector holds a file's features until it can tell.

import (
	"cmp"
	"context"
	"math"
	"strings"

	"citylod/importer/internal/model"
	"citylod/importer/internal/seat"
	"citylod/internal/vec"
)

// The collector holds no more than this of one file. They do not depend on the memory limit, so neither does the
// result. The triangles take about 30 MB.
const (
	maxHeldTriangles  = 1 << 18
	maxHeldImageBytes = 64 << 20
)

// footing is how a feature meets the terrain.
type footing struct {
	terrain  *seat.Terrain // nil if the import has none
	kind     model.Footing
	anchor   vec.V
	building string
	gapM     float64 // see [seat.Terrain.Gap]
}

// terrain returns what things are set on, or nil. An object must have been placed.
func (w *worker) terrain() *seat.Terrain {
	g, err := w.pipeline.ground()
	w.batch.err = cmp.Or(w.batch.err, err)
	if g == nil || g.terrain == nil {
		return w.pipeline.archiveTerrain
	}
	return seat.OfSurface(g.terrain)
}

func (w *worker) HasTerrainFor(points []vec.V) bool {
	return w.terrain() != nil && (w.pipeline.Area == nil || w.inArea(points))
}

func (w *worker) GroundUnder(rings [][]vec.V) model.GroundRange {
	under, err := w.terrain().Under(w.ctx, rings)
	w.batch.err = cmp.Or(w.batch.err, err)
	return under.Raised(-w.batch.from.zOffset)
}

// footingOf returns that of an object, which has been meshed as r.
func (w *worker) footingOf(o *model.Object, r *meshedFeature) footing {
	f := footing{terrain: w.terrain(), kind: o.Footing, anchor: o.Anchor, gapM: math.NaN()}
	if f.terrain == nil {
		return footing{}
	}
	if w.batch.from.hasOwnOffset && f.kind != model.Seated {
		f.kind = model.Elevated
	}
	if strings.HasPrefix(o.Type, "Building") {
		f.building = o.ID
		if len(o.Ancestors) > 0 {
			f.building = o.Ancestors[len(o.Ancestors)-1]
		}
	}
	leavesGround := strings.HasPrefix(o.Type, "Bridge") || strings.HasPrefix(o.Type, "Tunnel")
	if (f.kind == model.Unstated || f.kind == model.Elevated) && !leavesGround {
		gapM, err := f.terrain.Gap(w.ctx, r.Positions, r.lo, r.hi)
		w.batch.err = cmp.Or(w.batch.err, err)
		f.gapM = gapM + o.FoundationM
		if o.FoundationM > 0 { // so it does not float, though its elevation may be that of its upper side
			f.gapM = min(f.gapM, 0)
		}
	}
	return f
}

// seating is the collector's state for terrain.
type seating struct {
	ctx context.Context
	// partial says that other inputs are read in other units.
	partial bool

	file               *inputFile
	kind               model.Footing // of the latest feature
	seater             seat.Seater
	held               []meshedFeature
	triangles, images  int         // held, the images in bytes
	elevated, unstated seat.Survey // of the file

	offsets seat.Offsets
}

// measureGap takes note of a feature's gap. If it starts another file, the one before is finished first.
func (c *collector) measureGap(r *meshedFeature) error {
	s := &c.seating
	f := &r.footing
	if f.terrain == nil && s.file == nil {
		return nil
	}
	sameModel := f.kind == model.AboveTerrain && s.kind == model.AboveTerrain
	if r.from != s.file && !sameModel {
		if err := c.finishSeating(); err != nil {
			return err
		}
		s.seater = seat.Seater{Terrain: f.terrain, Partial: s.partial}
	}
	s.file = r.from
	s.kind = f.kind
	survey := &s.elevated
	if f.kind == model.Unstated {
		survey = &s.unstated
	}
	if f.terrain != nil {
		survey.Add(f.building, r.lo.Add(r.hi).Scale(0.5), f.gapM)
	}
	return nil
}

// seatOrPass passes a feature on if it stays where it is, and otherwise holds a copy.
func (c *collector) seatOrPass(r *meshedFeature) error {
	s := &c.seating
	f := &r.footing
	if n := len(s.held); n > 0 {
		isFull := s.triangles >= maxHeldTriangles || s.images >= maxHeldImageBytes
		sameBuilding := f.building != "" && f.building == s.held[n-1].footing.building
		if isFull && (!sameBuilding || s.triangles >= 2*maxHeldTriangles) {
			if err := c.seatHeld(false); err != nil {
				return err
			}
		}
	}
	stays := f.kind == model.Elevated || f.kind == model.Seated || f.kind == model.Unstated && s.seater.HasHeights()
	if f.terrain == nil || stays {
		return c.passOrHold(r)
	}
	s.held = append(s.held, r.clone())
	s.triangles += len(r.Triangles)
	for _, paint := range r.Paints {
		s.images += paint.Image.Bytes()
	}
	return nil
}

// seatHeld seats the features that are held, and passes them on. Last says that their file or model has no more.
func (c *collector) seatHeld(last bool) error {
	s := &c.seating
	held := s.held
	s.held, s.triangles, s.images = nil, 0, 0
	pieces := make([]*seat.Piece, len(held))
	for i := range held {
		r := &held[i]
		f := &r.footing
		pieces[i] = &seat.Piece{
			Feature: &r.Feature, Footing: f.kind, Anchor: f.anchor, Building: f.building, ZeroZ: r.from.zOffset,
		}
	}
	if err := s.seater.Seat(s.ctx, pieces, last); err != nil {
		return err
	}
	for i, p := range pieces {
		r := &held[i]
		if p.OffTerrain {
			c.tally.warn(model.OffTerrain, 1, r.from.name, r.ID)
		}
		if p.Moved {
			*r = withBoundsAndHashes(*r)
			note := r.from.format + ": models without heights are set on the terrain"
			c.tally.Notes = union(c.tally.Notes, []string{note}, maxNotes)
		}
		if err := c.passOrHold(r); err != nil {
			return err
		}
	}
	return nil
}

// finishSeating seats the rest of the latest file, and counts the gaps of what has kept its heights.
func (c *collector) finishSeating() error {
	s := &c.seating
	if s.file == nil {
		return nil
	}
	if err := c.seatHeld(true); err != nil {
		return err
	}
	s.elevated.AddTo(s.offsets, s.file.name, s.file.zOffset)
	if s.seater.HasHeights() {
		s.unstated.AddTo(s.offsets, s.file.name, s.file.zOffset)
	}
	s.file, s.kind = nil, model.Unstated
	s.elevated, s.unstated = seat.Survey{}, seat.Survey{}
	return nil
}

// reviewGaps warns of the models that float or sink as a whole, once all have been read.
func (c *collector) reviewGaps() {
	for _, f := range c.seating.offsets.Findings() {
		c.tally.warn(f.Kind, f.Buildings, cmp.Or(f.File, "all inputs"), f.Text)
	}
}

// namesFile reports whether the pattern of an offset names a file. The user has then said how high its models stand.
func (o *Options) namesFile(file string) bool {
	used := make([]bool, len(o.ZOffsets))
	o.zOffset(file, used)
	for i, offset := range o.ZOffsets {
		if used[i] && offset.Pattern != "" {
			return true
		}
	}
	return false
}

// unionOfBounds returns the box around two, of which a zero one is none.
func unionOfBounds(a, b [2][3]float64) [2][3]float64 {
	if a == [2][3]float64{} || b == [2][3]float64{} {
		return cmp.Or(a, b)
	}
	return [2][3]float64{vec.Of(a[0]).Min(vec.Of(b[0])).Array(), vec.Of(a[1]).Max(vec.Of(b[1])).Array()}
}
