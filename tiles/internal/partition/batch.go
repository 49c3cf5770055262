// Package partition takes features in, and divides them among the leaves of a tree.
//
// A [Batch] quantises each feature, divides it into parts and spills those to a work file.
// [Plan] then splits the parts of all batches into leaves of about equal weight, as a k-d tree
// does (Bentley, "Multidimensional binary search trees used for associative searching", 1975).
package partition

import (
	"fmt"

	"citylod/internal/aabb"
	"citylod/shading"
	"citylod/tiles/internal/arrays"
	"citylod/tiles/internal/workfile"
)

// Options are the settings of a build that partitioning needs.
type Options struct {
	// GridM is the spacing of positions. 0 takes the source's own precision, between 1 mm and 1 cm.
	GridM float64
	// CreaseDeg is the angle from which an edge is hard, in features without normals.
	CreaseDeg float64
	// LeafTriangles is about how many triangles a leaf has; 0 is a default.
	LeafTriangles int
	Memory        workfile.Memory
}

// BatchFile returns the name of a batch's work file. That holds parts and images in blocks,
// then records in blocks, an [Entry] for each part, and a [batchSummary] as its trailer.
func BatchFile(number int) string { return fmt.Sprintf("batch-%d.bin", number) }

type batchSummary struct {
	Lattice  Lattice
	Features int
	Textured bool
	Aerial   bool
	Arrays   arrays.Summaries
	// Joined has a bit for each entry whose part proved to be a patch of a larger surface.
	Joined []uint64

	RecordsStart, EntriesStart, EntriesEnd int64
	EntriesSum                             uint64
}

func (s *batchSummary) markJoined(entry int) {
	for len(s.Joined) <= entry/64 {
		s.Joined = append(s.Joined, 0)
	}
	s.Joined[entry/64] |= 1 << (entry % 64)
}

func (s *batchSummary) joined(entry int) bool {
	return entry/64 < len(s.Joined) && s.Joined[entry/64]&(1<<(entry%64)) != 0
}

// Entry is all that planning needs of a part. In a batch its coordinates count steps from
// its anchor; [Frame.Place] moves them.
type Entry struct {
	part, record workfile.Block
	Bounds       aabb.Box
	Centre       shading.Point
	GroundZ      int32 // its feature's lowest height
	weight       uint32
	Batch        uint32
	// Feature counts the features of its batch at first, and is the number in the archive once the part has a leaf.
	Feature uint32
	order   uint32 // among all parts, as they came
	anchor  anchor
	Terrain bool
	// severalParts says that its feature has other parts.
	severalParts bool
	// FirstOfFeature says that no other part of its feature comes earlier in the tree.
	FirstOfFeature bool
}
