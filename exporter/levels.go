package exporter

import (
	"slices"

	"citylod/shading"
	"citylod/tiles"
)

// chooseLevels returns the levels of a tile that become tiles of a tileset, finest first. children is empty if the
// last of the levels is the finest that is exported.
//
// A client fetches all the children of a tile that it refines, even those that it cannot see or that are far
// away. So a tile is exported at its base, the smallest download that stands for it. The finest level of a
// tile with children is left out, since their bases stand for the same detail in smaller pieces.
func chooseLevels(levels []tiles.Level, children []*tiles.Tile, d tiles.Detail) (chosen []int) {
	// Each level is a whole download. These trade the number of downloads against the size of each step in detail.
	const (
		ratio    = 3    // the least factor between the size of a level and that of the levels before and after it
		smallest = 2000 // the size below which a level is not worth another below it
	)
	finer := 0 // the size of what replaces the level in question
	for _, child := range children {
		finer += levelSize(child.Levels[0], d)
	}
	level := len(levels) - 1
	if len(children) == 0 {
		chosen = append(chosen, level)
		finer = levelSize(levels[level], d)
		level--
	}
	base := levelSize(levels[0], d)
	for ; level > 0; level-- {
		size := levelSize(levels[level], d)
		if size >= max(smallest, ratio*base) && ratio*size <= finer {
			chosen = append(chosen, level)
			finer = size
		}
	}
	if len(chosen) == 1 && len(children) == 0 && finer >= smallest {
		if middle := middleLevel(levels, d); middle > 0 {
			chosen = append(chosen, middle)
			finer = levelSize(levels[middle], d)
		}
	}
	baseSavesMuch := finer >= smallest && 4*base <= 3*finer
	if len(children) > 0 || baseSavesMuch {
		chosen = append(chosen, 0)
	}
	return chosen
}

// middleLevel returns a level of a leaf that spares most views its finest level, or 0 if none does.
// That level is the largest download, and the only one that is never snapped.
func middleLevel(levels []tiles.Level, d tiles.Detail) int {
	// The level must serve at distances well below the base's, with not much over half of the finest's size.
	const maxErrorShare, maxSizeShare = 0.4, 0.55
	middle := slices.IndexFunc(levels, func(l tiles.Level) bool { return l.ErrorM <= maxErrorShare*levels[0].ErrorM })
	finest := levels[len(levels)-1]
	if middle < 0 || float64(levelSize(levels[middle], d)) > maxSizeShare*float64(levelSize(finest, d)) {
		return 0
	}
	return middle
}

// withLevelForCutOuts adds to the chosen levels of a leaf the one that its cut-outs need, if its finest mesh has any.
func withLevelForCutOuts(chosen []int, levels []tiles.Level, finest *shading.Mesh) []int {
	distant := distantTextureLevel(levels)
	served := len(chosen) > 1 && chosen[1] >= distant
	if distant < 0 || served || !hasCutOutTexture(finest) {
		return chosen
	}
	return slices.Insert(chosen, 1, distant)
}

// distantTextureLevel returns the finest level whose texture is much smaller than the last level's, or else that with
// the smallest, or -1 if none is smaller. A leaf with cut-outs needs it however little it saves, since an alpha test
// speckles from afar and that level blends instead.
func distantTextureLevel(levels []tiles.Level) int {
	// A texel is then about six times as long. A smaller ratio would blend trees while their overlaps still show.
	const texelRatio = 32
	texels := func(l tiles.Level) int {
		if l.Texture == nil {
			return 0
		}
		return int(l.Texture.Width) * int(l.Texture.Height)
	}
	finest := texels(levels[len(levels)-1])
	distant, fewest := -1, finest
	for level, l := range slices.Backward(levels) {
		if texels(l) > 0 && texels(l) < fewest && texelRatio*fewest > finest {
			distant, fewest = level, texels(l)
		}
	}
	return distant
}

// levelSize is in triangles. Texels count as the triangles that take as many bytes.
func levelSize(l tiles.Level, d tiles.Detail) int {
	size := int(l.Triangles)
	if l.Texture != nil && d.Textures {
		size += int(l.Texture.Width) * int(l.Texture.Height) / 64
	}
	if l.Cages != nil && d.Cages {
		size += 2 * int(l.Cages.Facets)
	}
	return size
}

// needsFittedColours says whether a level's fitted colours are worth their bytes in a tileset. There a vertex has one
// colour, so they split most vertices, and make a view about a third larger. They are kept where houses have
// merged, and in tiles with textures, whose patterns would otherwise shear once they have faded from the atlas.
func needsFittedColours(t *tiles.Tile, level int) bool {
	const mergedErrorM = 16 // about two houses; at 10 m a view of Utrecht is 1.5% larger
	return t.Textured() || t.Levels[level].ErrorM >= mergedErrorM
}
