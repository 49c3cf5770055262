// Package tuning lets the tile builder adjust a simplifier in ways that are no part of the public API.
package tuning

// Knobs suit a simplifier to a tile of a city.
type Knobs struct {
	// Shift makes optimal placement keep to multiples of 1 << Shift grid units,
	// which saves bytes if the mesh's own positions do too.
	Shift uint8
	// Hasty keeps less strictly to the order of cost. That is faster, and does little
	// harm while there is detail to spare.
	Hasty bool
	// Loose says that the normals and materials are provisional. Only the borders between roofs
	// and walls are kept, and no duplicate is dropped, so that a closed surface stays closed.
	Loose bool
	// Buildings, unless it is nil, marks the triangles whose joint cover of the ground is to be kept.
	Buildings []bool
	// Cover is the area that they hide from the air, and LeastCover is too little. The simplifier sets both.
	Cover, LeastCover float64
	// Repeats, unless it is nil, says how many chunks each level takes, coarse first.
	// All but the first change nothing, which lets a texture be refined alone.
	Repeats []int
}

// Thinned says that whole walls and houses are vanishing. The simplifier goes no further.
func (k *Knobs) Thinned() bool { return k.Cover < k.LeastCover }

// Hidden gives knobs to the type that embeds it, and adds nothing to that type's API.
type Hidden struct{ k Knobs }

func (h *Hidden) knobs() *Knobs { return &h.k }

// Of returns the knobs of a value that embeds [Hidden].
func Of(v interface{ knobs() *Knobs }) *Knobs { return v.knobs() }
