package crs

import (
	"cmp"
	"fmt"
	"maps"

	"citylod/importer/internal/model"
	"citylod/internal/proj"
)

// Seed is what a frame has learnt from its first objects. It lets inputs that are
// read elsewhere, or later, come into the same frame.
type Seed struct {
	Name    string `json:",omitempty"`
	Datum   string `json:",omitempty"`
	Centred bool   `json:",omitempty"`
	// Facing has the sign of the first object's volume, by the system that it names.
	Facing map[string]float64 `json:",omitempty"`
}

// Seed returns what the frame has learnt so far.
func (f *Frame) Seed() Seed { return Seed{f.name, f.datum, f.centred, maps.Clone(f.facing)} }

// Sow starts an unused frame from a seed.
func (f *Frame) Sow(s Seed) (err error) {
	f.name, f.datum, f.centred, f.facing, f.local = s.Name, s.Datum, s.Centred, maps.Clone(s.Facing), s.Name == ""
	if !f.local {
		f.system, err = proj.LookUp(s.Name)
	}
	return err
}

// volume returns the [volume] of the first object in the sample's system that had any.
func (f *Frame) volume(sample *model.Object) float64 {
	if f.facing == nil {
		f.facing = map[string]float64{}
	}
	key := fmt.Sprint(sample.Space.Order, " ", sample.Space.CRS)
	if f.facing[key] == 0 {
		f.facing[key] = float64(cmp.Compare(volume(sample), 0))
	}
	return f.facing[key]
}
