package importer

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"citylod/importer/internal/model"
	"citylod/importer/internal/seat"
	"citylod/internal/vec"
	"citylod/tiles"
)

// collector takes the results in order. It drops duplicates and outliers, and keeps the tally.
type collector struct {
	tally   *tally
	strict  bool
	keepFar bool
	visit   func(*tiles.Feature) error

	images        *imageCache
	latestHeights loadedHeights
	joined        joinOutcome
	seating       seating
	// offsetsUsed belongs to the goroutine that walks the files, until it ends.
	offsetsUsed []bool
	// current is the feature that is being visited.
	current *meshedFeature
	// hashLimit, unless it is 0, is how many features are remembered to find duplicates.
	hashLimit int

	hashes       map[uint64]struct{}
	credits      []string
	regions      map[cell]*region
	waiting      []*region
	passedByFile map[*inputFile]int // features passed on
	lo, hi       vec.V              // the bounds of those

	unfinished   *inputFile // if the latest feature is a piece that another follows
	unfinishedID string
}

func newCollector(o Options, visit func(*tiles.Feature) error) collector {
	return collector{
		tally:        newTally(),
		strict:       o.Strict,
		keepFar:      o.KeepFar,
		visit:        visit,
		offsetsUsed:  make([]bool, len(o.ZOffsets)),
		hashes:       map[uint64]struct{}{},
		regions:      map[cell]*region{},
		seating:      seating{offsets: seat.Offsets{}},
		passedByFile: map[*inputFile]int{},
	}
}

func (c *collector) collect(b *batch) error {
	if b.err != nil {
		return fmt.Errorf("%s: %w", b.from.name, b.err)
	}
	c.tallyBatch(b)
	for _, w := range b.warnings {
		if err := c.warn(w.kind, w.count, b.from, w.where); err != nil {
			return err
		}
	}
	for i := range b.features {
		if err := c.admit(&b.features[i]); err != nil {
			return err
		}
	}
	return nil
}

// tallyBatch takes in all that a batch has found, but for its warnings and features.
func (c *collector) tallyBatch(b *batch) {
	t := c.tally
	t.Title = cmp.Or(t.Title, b.title)
	if b.credit != "" {
		c.credits = union(c.credits, []string{b.credit}, maxCredits)
		t.Attribution = strings.Join(c.credits, "; ")
	}
	for _, note := range b.notes {
		t.Notes = union(t.Notes, []string{sanitise(note)}, maxNotes)
	}
	for _, match := range b.matches {
		c.joined.Matches.Add(match)
	}
	if c.joined.ID == "" && len(b.features) > 0 {
		c.joined.ID = cmp.Or(b.features[0].Parent, b.features[0].ID)
	}
	for _, o := range b.omitted {
		t.Filtered[o.objectType]++
		for _, lod := range o.levels {
			t.omittedLoDs["LoD"+strconv.FormatFloat(lod, 'f', -1, 64)]++
		}
	}
}

// warn counts a warning, or returns it as an error if the import is strict and it is a fault.
func (c *collector) warn(kind model.Warning, count int, from *inputFile, where string) error {
	if c.strict && kind.Fault() {
		return strictError(kind, from.name, where)
	}
	c.tally.warn(kind, count, from.name, where)
	return nil
}

func strictError(kind model.Warning, file, where string) error {
	return fmt.Errorf("%s: %s: %s; mend it, or import without Options.Strict", file, sanitise(where), kind)
}

// admit drops a duplicate, and gives any other feature its images.
func (c *collector) admit(r *meshedFeature) error {
	if err := c.measureGap(r); err != nil { // of duplicates too, since another unit would not know them
		return err
	}
	if _, seen := c.hashes[r.hash]; seen {
		return c.warn(model.DuplicateObject, 1, r.from, r.ID)
	}
	if len(c.hashes) == c.hashLimit {
		clear(c.hashes)
	}
	c.hashes[r.hash] = struct{}{}
	if err := c.attachImages(r); err != nil {
		return err
	}
	if err := c.attachHeights(r); err != nil {
		return err
	}
	return c.seatOrPass(r)
}

// pass hands a feature to the caller, and counts it.
func (c *collector) pass(r *meshedFeature) error {
	c.current = r
	laterPiece := c.unfinished == r.from && c.unfinishedID == r.ID
	if laterPiece {
		r.Cage = nil // as with the pieces before it
	}
	err := c.visit(&r.Feature)
	switch {
	case errors.Is(err, tiles.ErrEmpty):
		return c.warn(model.Degenerate, len(r.Triangles), r.from, r.ID)
	case err != nil:
		return c.explainRejection(r, err)
	}
	t := c.tally
	if t.Features == 0 {
		c.lo = r.lo
		c.hi = r.hi
	}
	c.lo = c.lo.Min(r.lo)
	c.hi = c.hi.Max(r.hi)
	t.Terrain = t.Terrain || r.Terrain
	if !r.Terrain {
		t.CityBounds = unionOfBounds(t.CityBounds, [2][3]float64{r.lo.Array(), r.hi.Array()})
	}
	c.unfinished = nil
	if r.Continues {
		c.unfinished = r.from
		c.unfinishedID = r.ID
	}
	if laterPiece {
		return nil
	}
	c.passedByFile[r.from]++
	t.Features++
	t.Types[r.Type]++
	if r.lod != "" {
		t.LoDs[r.lod]++
	}
	return nil
}

// explainRejection says where a feature that was not taken comes from, and what may be amiss with it.
func (c *collector) explainRejection(r *meshedFeature, err error) error {
	if c.tally.warnings[model.AssumedFrame].Count > 0 {
		err = fmt.Errorf("%w; some input names no coordinate system, and may need Options.CRS or Options.Place", err)
	}
	if strings.Contains(err.Error(), strconv.Quote(r.ID)) {
		return fmt.Errorf("%s: %w", r.from.name, err)
	}
	return fmt.Errorf("%s: %s: %w", r.from.name, sanitise(r.ID), err)
}
