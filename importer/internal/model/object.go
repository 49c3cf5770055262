// Package model is the contract between the format readers and the rest of the
// importer. A reader turns a file into jobs, and a job turns its share of the
// file into objects: polygons as the source has them. Placing, repair,
// triangulation and colouring are the same for every format, and come after.
package model

import (
	"math"
	"slices"

	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

// Object is one city object. Its polygons are runs of rings, outer ring first,
// and its rings are runs of corners.
type Object struct {
	tiles.Record
	Ancestors []string // their ids, the nearest first
	LoD       string   // empty where the format has none
	Space     Space

	Footing     Footing
	Anchor      vec.V   // in the archive's frame, for the footings that name it
	FoundationM float64 // how far its reader has extended the walls down into the terrain

	Points    []vec.V
	Corners   []uint32 // indices into Points
	Normals   []vec.V  // one for each corner, or none; zero where a corner has none
	Rings     []uint32 // where each ring ends in Corners
	Polygons  []Polygon
	Instances []Instance

	Textures []Texture
	UVs      []UV // one for each corner, up to the last polygon that is textured or displaced
	Arrays   []shading.Array
	// Creases and RoundCorners are for an object that is subdivided.
	Creases      []Crease
	RoundCorners bool
	// Displacements has one for each polygon, up to the last that is displaced; nil where it is not.
	Displacements []*Displacement

	Precision float64 // the step of the source's coordinates, or 0
	Oriented  bool    // the winding is known to be right
	FreeForm  bool    // polygons need not be planar

	// These are for the pieces of a mesh that is too large to be one object.
	Continues bool // another piece follows
	Outward   int  // unless it is 0: open patches of at least so many faces are wound rightly

	remap, picked  []uint32
	textureNumbers map[Texture]uint32
}

// Polygon is a surface with one look.
type Polygon struct {
	End     uint32 // where its rings end in Object.Rings
	Texture uint32 // its number in Object.Textures plus 1, or 0
	Look
}

// Order is the order of the horizontal axes.
type Order uint8

// What a format says of its axis order.
const (
	Unspecified Order = iota // no convention: probably east first
	EastFirst
	NorthFirst
	Authority // as the coordinate system's definition has it
)

// Space says what an object's coordinates mean.
type Space struct {
	CRS     string // as the file spells it; empty if it names none
	Order   Order
	Fixed   bool    // the format allows no other system, so the user's choice does not apply
	Placed  bool    // already in the archive's frame
	UnitM   float64 // the metres in a unit that the file states apart from its system, or 0
	OffsetM vec.V   // the user's, to be added once the coordinates are metres east, north and up
}

// Reset empties o and keeps its buffers.
func (o *Object) Reset() {
	*o = Object{
		Points:    o.Points[:0],
		Corners:   o.Corners[:0],
		Normals:   o.Normals[:0],
		Rings:     o.Rings[:0],
		Polygons:  o.Polygons[:0],
		Instances: o.Instances[:0],
		UVs:       o.UVs[:0],
		remap:     o.remap,
		picked:    o.picked,
	}
}

// Add adds a corner at a new point.
func (o *Object) Add(p vec.V) {
	o.Corners = append(o.Corners, uint32(len(o.Points)))
	o.Points = append(o.Points, p)
}

// EndRing makes a ring of the corners added since the last one.
func (o *Object) EndRing() { o.Rings = append(o.Rings, uint32(len(o.Corners))) }

// EndPolygon makes a polygon of the rings added since the last one.
func (o *Object) EndPolygon(look Look) {
	o.Polygons = append(o.Polygons, Polygon{End: uint32(len(o.Rings)), Look: look})
}

// Ring returns the range of ring r in Corners.
func (o *Object) Ring(r int) (from, to uint32) {
	if r > 0 {
		from = o.Rings[r-1]
	}
	return from, o.Rings[r]
}

// Reverse turns over the rings from number first on.
func (o *Object) Reverse(first int) {
	for r := first; r < len(o.Rings); r++ {
		from, to := o.Ring(r)
		slices.Reverse(o.Corners[from:to])
		if len(o.Normals) >= int(to) {
			slices.Reverse(o.Normals[from:to])
		}
		if len(o.UVs) >= int(to) {
			slices.Reverse(o.UVs[from:to])
		}
		for i := range o.Arrays {
			reverseCorners(&o.Arrays[i], int(from), int(to))
		}
	}
}

// Gather takes Corners[first:] as indices into pool, copies the points that they
// use to Points and renumbers them. It reports whether all were in range.
func (o *Object) Gather(first int, pool []vec.V) bool {
	ok := o.renumber(first, len(pool))
	for _, i := range o.picked {
		o.Points = append(o.Points, pool[i])
	}
	return ok
}

// GatherFunc is like [Object.Gather] for a pool of size points that are not at hand.
func (o *Object) GatherFunc(first, size int, at func(int) vec.V) bool {
	ok := o.renumber(first, size)
	for _, i := range o.picked {
		o.Points = append(o.Points, at(int(i)))
	}
	return ok
}

// renumber makes Corners[first:] count in the points that it lists in picked, which are to follow Points.
func (o *Object) renumber(first, size int) bool {
	corners := o.Corners[first:]
	before := uint32(len(o.Points))
	o.picked = o.picked[:0]
	if len(corners) == 0 {
		return true
	}
	lo := uint32(math.MaxUint32)
	hi := uint32(0)
	for _, c := range corners {
		lo, hi = min(lo, c), max(hi, c)
	}
	if int64(hi) >= int64(size) {
		return false
	}
	span := int(hi-lo) + 1
	if span > 8*len(corners) { // too scattered for a table; welding joins them later
		o.picked = append(o.picked, corners...)
		for i := range corners {
			corners[i] = before + uint32(i)
		}
		return true
	}
	o.remap = slices.Grow(o.remap[:0], span)[:span]
	clear(o.remap)
	for i, c := range corners {
		if o.remap[c-lo] == 0 {
			o.picked = append(o.picked, c)
			o.remap[c-lo] = before + uint32(len(o.picked))
		}
		corners[i] = o.remap[c-lo] - 1
	}
	return true
}

// Bounds returns the box around points, of which there must be at least one.
func Bounds(points []vec.V) (lo, hi vec.V) {
	lo, hi = points[0], points[0]
	for _, p := range points[1:] {
		widen(&lo.X, &hi.X, p.X)
		widen(&lo.Y, &hi.Y, p.Y)
		widen(&lo.Z, &hi.Z, p.Z)
	}
	return lo, hi
}

func widen(lo, hi *float64, v float64) {
	if v < *lo {
		*lo = v
	} else if v > *hi {
		*hi = v
	}
}
