// Package datasets generates cities and benchmark scenes, from a seed, at any size.
//
// One release always gives the same city for the same seed and size; the next may improve it.
// The lengths and probabilities in this package only set how the city looks.
package datasets

import (
	"cmp"
	"encoding/json"
	"fmt"
	"iter"
	"math"
	"slices"

	"citylod/tiles"
)

// City is a made-up city on a river: an old town around a domed hall at the
// origin, office towers, perimeter blocks, works and suburbs, among fields and
// hills. Its flat roofs, domes and columns give all three classes of normal.
// Coordinates are metres, in whole millimetres, with the river at height zero.
type City struct {
	Buildings int    // the exact number of features of type Building
	Seed      uint64 // the same seed and size give the same city
	// TextureBytes, if above zero, gives the city about that much decoded texture,
	// at four bytes a texel. Each building and each block's ground has an atlas of
	// its own, and some materials tile. Windows are then in the textures, not modelled.
	TextureBytes int64
}

// Features yields the city a block at a time, from south to north: buildings,
// and also terrain, water, bridges and trees. The caller may keep each feature.
// Memory grows only with the number of blocks, by a few dozen bytes for each.
func (c City) Features() iter.Seq[*tiles.Feature] {
	return func(yield func(*tiles.Feature) bool) {
		for f, imageFiles := range c.featuresWithImages() {
			for _, p := range imageFiles {
				image, _ := tiles.NewImage(p.file) // we have just encoded it
				f.Paints = append(f.Paints, tiles.Paint{Image: image, Wrap: [2]tiles.Wrap{p.wrap, p.wrap}})
			}
			if !yield(f) {
				return
			}
		}
	}
}

// build calls yield with a model of each feature in turn, until it returns false.
// It reports whether it came to the end.
func (c City) build(yield func(*model) bool) bool {
	if c.Buildings <= 0 {
		return true
	}
	z := newZoning(c)
	quota, lo, hi := z.allocate(c.Buildings)
	m := model{textured: c.TextureBytes > 0, seed: c.Seed}
	for j := lo.j; j <= hi.j; j++ {
		for i := lo.i; i <= hi.i; i++ {
			b, rural := z.allocated(cell{i, j}, quota)
			if !z.yieldBlock(&m, b, rural, yield) {
				return false
			}
		}
	}
	return true
}

// allocated returns a cell's block with the lots that are built on, and whether it lies outside the city.
func (z zoning) allocated(c cell, quota map[cell]int) (b block, rural bool) {
	b = z.block(c)
	count, urban := quota[c]
	b.lots = b.lots[:count]
	if !urban && b.zone != river {
		b.zone = farmland
	}
	return b, !urban
}

// allocate fills cells from the centre outward. It returns the number of buildings
// in each cell of the city, and the corners of the land around them.
func (z zoning) allocate(buildings int) (quota map[cell]int, lo, hi cell) {
	type candidate struct {
		cell
		remoteness float64
	}
	for reach := 1.5 * z.radius; ; reach *= 1.5 {
		var candidates []candidate
		for j := -int(reach / cellDepth); j <= int(reach/cellDepth); j++ {
			for i := -int(reach / cellWidth); i <= int(reach/cellWidth); i++ {
				candidates = append(candidates, candidate{cell{i, j}, z.remoteness(cell{i, j})})
			}
		}
		slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.remoteness, b.remoteness) })

		quota = map[cell]int{}
		lo = cell{}
		hi = cell{}
		left := buildings
		for _, c := range candidates {
			count := min(len(z.block(c.cell).lots), left)
			quota[c.cell] = count
			lo = cell{min(lo.i, c.i-1), min(lo.j, c.j-1)}
			hi = cell{max(hi.i, c.i+1), max(hi.j, c.j+1)}
			left -= count
			if left == 0 {
				return quota, lo, hi
			}
		}
	}
}

// yieldBlock yields a block's features, and reports whether to go on.
func (l land) yieldBlock(m *model, b block, rural bool, yield func(*model) bool) bool {
	// emit builds a feature and yields it, unless it is empty or the caller has stopped.
	more := true
	emit := func(name, kind string, build func()) {
		if !more {
			return
		}
		m.start(fmt.Sprintf("%s_%d_%d", name, b.i, b.j), kind)
		build()
		if len(m.feature.Triangles) > 0 {
			more = yield(m)
		}
	}
	emit("ground", "TINRelief", func() { l.ground(m, b, rural) })
	emit("trees", "PlantCover", func() { l.trees(m, b) })
	if b.zone == river {
		emit("river", "WaterBody", func() { l.channel(m, b.cell) })
		if b.hasBridge(rural) {
			emit("bridge", "Bridge", func() { l.bridge(m, b.cell) })
		}
	}
	for n, lot := range b.lots {
		emit(fmt.Sprint("building", n+1), "Building", func() { lot.model(m) })
	}
	return more
}

// model builds the lot, and records and returns its attributes.
func (l lot) model(m *model) attributes {
	a := l.build(m, l, newRandom(l.seed))
	_, floor := l.levels(l.outline)
	for _, p := range m.feature.Positions {
		a.Height = max(a.Height, math.Round((p[2]-floor)*10)/10)
	}
	a.Storeys = l.storeys
	m.feature.Attributes, _ = json.Marshal(a) // strings and finite numbers cannot fail
	return a
}
