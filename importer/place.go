package importer

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path"
	"path/filepath"
	"sync"

	"citylod/importer/internal/crs"
	"citylod/importer/internal/georef"
	"citylod/importer/internal/model"
	"citylod/internal/proj"
	"citylod/internal/vec"
)

// placer moves objects into the frame. The first object in each space decides
// how that space is read, and the very first decides the frame. So that "first"
// does not depend on timing, a job that meets a new space waits for its turn.
type placer struct {
	frame   crs.Frame // used only by the job whose turn it is
	options Options
	// If there is an Options.Place, these are the system that it gives to local models, and its description.
	placeCRS, placeNote string

	mu        sync.RWMutex
	known     map[placeKey]*crs.Placement
	toDegrees func(vec.V) vec.V
}

type placeKey struct {
	model.Space
	format string
}

func (p *placer) init(o Options) {
	p.frame = crs.Frame{CRS: o.CRS, Order: axisOrders[o.AxisOrder], Unit: o.UnitM, ZUnit: o.ZUnitM}
	p.known = map[placeKey]*crs.Placement{}
	p.options = o
	if o.Place != nil {
		p.placeCRS = proj.Centred(o.Place.Lon, o.Place.Lat)
		p.placeNote = "local models: placed at " + proj.Place(*o.Place).String()
	}
}

func (p *placer) place(o *model.Object, w *worker) error {
	p.georeference(o, w)
	placement, err := p.placement(o, w)
	if err != nil {
		return err
	}
	if o.Footing == model.AboveTerrain {
		origin := model.Object{Points: []vec.V{{}}}
		if err := placement.Apply(&origin, w); err != nil {
			return err
		}
		o.Anchor = origin.Points[0]
	}
	return placement.Apply(o, w)
}

// georeference gives an object without a system what its file's comments and sidecars, and the options, say of it.
func (p *placer) georeference(o *model.Object, w *worker) {
	offset := vec.Of(p.options.OffsetM)
	stated := &w.batch.from.reference
	at := p.options.Place
	if offset == (vec.V{}) && *stated == (georef.Reference{}) && at == nil {
		return
	}
	if o.Space.CRS != "" && proj.Canonical(o.Space.CRS) != proj.Local {
		if offset != (vec.V{}) {
			w.Note(w.batch.from.format + ": it names its own system, so Options.OffsetM does not move it")
		}
		return
	}
	if *stated != (georef.Reference{}) {
		stated.Apply(o, p.options.CRS)
	}
	o.Space.OffsetM = offset
	if at == nil {
		return
	}
	sin, cos := math.Sincos(at.HeadingDeg * math.Pi / 180)
	zUnitM := cmp.Or(p.options.ZUnitM, p.options.UnitM, o.Space.UnitM, 1)
	o.Transform(model.Mark{}, model.Affine{
		X:      vec.V{X: cos, Y: -sin},
		Y:      vec.V{X: sin, Y: cos},
		Z:      vec.V{Z: 1},
		Origin: vec.V{Z: at.HeightM / zUnitM},
	})
	o.Space = model.Space{CRS: p.placeCRS, Order: model.EastFirst, Fixed: true, UnitM: o.Space.UnitM}
	o.Precision = 0
	o.Footing = model.AboveTerrain
	if at.HeightM != 0 {
		o.Footing = model.Elevated
	}
	w.Note(p.placeNote)
}

// newFinder returns what finds the georeferences of meshes, as far as the options leave that to the files.
func newFinder(o Options) georef.Finder {
	return georef.Finder{
		GivenPlace:  o.Place != nil || o.CRS != "" && proj.Canonical(o.CRS) == proj.Local,
		GivenCRS:    o.CRS != "",
		GivenOffset: o.OffsetM != [3]float64{},
		GivenUnit:   o.UnitM != 0,
	}
}

// placement returns how an object's space maps into the frame, and decides that if the space is new.
func (p *placer) placement(o *model.Object, w *worker) (*crs.Placement, error) {
	key := placeKey{o.Space, w.batch.from.format}
	p.mu.RLock()
	placement := p.known[key]
	p.mu.RUnlock()
	if placement != nil {
		return placement, nil
	}
	select {
	case <-w.batch.turn:
	case <-w.cancelled:
		return nil, context.Canceled
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	placement = p.known[key]
	if placement != nil {
		return placement, nil
	}
	placement, err := p.frame.Placement(o)
	if err == nil && p.options.Area != nil && p.options.Area.Degrees {
		p.toDegrees, err = p.frame.Degrees()
	}
	if err != nil {
		return nil, err
	}
	p.known[key] = placement
	w.Note(key.format + ", " + placement.Note)
	for _, f := range placement.Findings {
		w.Warn(f.Kind, f.Where)
	}
	return placement, nil
}

func (p *placer) seed() crs.Seed {
	p.mu.RLock()
	defer p.mu.RUnlock()
	return p.frame.Seed()
}

func (p *placer) frameName() string {
	p.mu.RLock()
	defer p.mu.RUnlock()
	return p.frame.Name()
}

func (p *placer) degrees(v vec.V) vec.V {
	p.mu.RLock()
	defer p.mu.RUnlock()
	return p.toDegrees(v)
}

// zOffset returns how far a file is raised, and marks the offsets that apply to it.
func (o *Options) zOffset(file string, used []bool) (metres float64) {
	for i, offset := range o.ZOffsets {
		whole, _ := path.Match(path.Clean(offset.Pattern), filepath.ToSlash(file))
		base, _ := path.Match(offset.Pattern, filepath.Base(file))
		if whole || base || offset.Pattern == "" {
			metres += offset.OffsetM
			used[i] = true
		}
	}
	return metres
}

// reviewOffsets warns of the patterns that no file has matched, once all have been read.
func (c *collector) reviewOffsets(offsets []ZOffset) {
	for i, used := range c.offsetsUsed {
		if !used {
			c.tally.warn(model.UnmatchedOffset, 1, "all inputs", fmt.Sprintf("%q", offsets[i].Pattern))
		}
	}
}
