package blocks

import (
	"cmp"
	"slices"
)

// chooseBuiltCells decides which cells are built on, and how high, and returns their numbers.
func (r *raster) chooseBuiltCells() []int32 {
	occupied := make([]int32, 0, len(r.cells))
	for i := range r.cells {
		c := &r.cells[i]
		c.summariseSamples()
		if c.height > c.ground {
			occupied = append(occupied, int32(i))
		}
	}
	r.diffuseCover(occupied)

	// Towers are all found before any is raised, so that one does not suppress the next.
	var towers []*cell
	for _, i := range occupied {
		c := &r.cells[i]
		if r.hasTower(c) {
			towers = append(towers, c)
		}
	}
	for _, c := range towers {
		c.built = true
		c.height = c.peak
	}
	return slices.DeleteFunc(occupied, func(i int32) bool { return !r.cells[i].built })
}

// summariseSamples sets the cell's cover, peak and height from its height samples.
func (c *cell) summariseSamples() {
	var sum float32
	for _, z := range c.tops {
		if z > noHeight {
			c.cover += 1.0 / samplesPerSide / samplesPerSide
			if z > c.peak {
				c.peak = z
			}
			sum += z / samplesPerSide / samplesPerSide
		}
	}
	c.height = c.peak
	if c.cover > 0 {
		c.height = sum / c.cover
	}
}

// diffuseCover sorts some cells and marks those to be built, by error diffusion. In each square of 4×4 cells the
// best covered ones are built until they make up the area that is really covered, and the remainder passes to the
// next square. Scattered houses thus add up to blocks instead of vanishing.
func (r *raster) diffuseCover(cells []int32) {
	// A cell with more cover than this is built whatever the remainder, lest a large roof get a hole.
	const alwaysBuilt = 0.7

	square := func(i int32) int64 {
		x := int64(r.cells[i].x >> 2)
		y := int64(r.cells[i].y >> 2)
		return y<<32 + x*(1-y&1*2) // serpentine order, so that the remainder stays near
	}
	r.sortCells(cells, square)
	var remainder float32
	for from := 0; from < len(cells); {
		to := from
		for to < len(cells) && square(cells[to]) == square(cells[from]) {
			remainder += r.cells[cells[to]].apparentCover() * float32(r.Spread)
			to++
		}
		for _, i := range cells[from:to] {
			c := &r.cells[i]
			due := remainder >= 0.5 && c.cover > 0
			c.built = due || c.cover > alwaysBuilt
			if c.built {
				remainder--
			}
		}
		remainder = min(max(remainder, -1), 1)
		from = to
	}
}

// sortCells orders some cells by square, then from the most to the least covered. Equal ones keep their order.
func (r *raster) sortCells(cells []int32, square func(cell int32) int64) {
	// There are several times fewer squares than cells, so those are sorted, each with a chain of its cells.
	type chain struct {
		square int64
		first  int32
	}
	var chains []chain
	var numbers sparseGrid
	next := make([]int32, len(r.cells))
	for _, i := range slices.Backward(cells) {
		c := &r.cells[i]
		slot := numbers.slot(c.x>>2, c.y>>2)
		if *slot == 0 {
			chains = append(chains, chain{square: square(i), first: -1})
			*slot = int32(len(chains))
		}
		link := &chains[*slot-1].first
		for *link >= 0 && r.cells[*link].cover > c.cover {
			link = &next[*link]
		}
		next[i] = *link
		*link = i
	}
	slices.SortFunc(chains, func(a, b chain) int { return cmp.Compare(a.square, b.square) })
	cells = cells[:0]
	for _, c := range chains {
		for i := c.first; i >= 0; i = next[i] {
			cells = append(cells, i)
		}
	}
}

// hasTower says that something thin in c stands well above all the blocks around it.
func (r *raster) hasTower(c *cell) bool {
	// In cells. A tower becomes a whole cell wide, so a lower value would turn chimneys into blocks.
	const prominence = 1.5
	if c.peak <= c.ground+prominence {
		return false
	}
	if c.built && c.peak <= c.height+prominence {
		return false
	}
	for k := range int32(9) {
		n := r.built(c.x+k%3-1, c.y+k/3-1)
		if n != nil && c.peak <= n.height+prominence {
			return false
		}
	}
	return true
}

// built returns the cell at x, y if it is built on.
func (r *raster) built(x, y int32) *cell {
	i, found := r.numbers.find(x, y)
	if found && r.cells[i].built {
		return &r.cells[i]
	}
	return nil
}

// heightAt returns the height of the roof in the quarter of c at its corner k. It is a mean of the cell's height
// and, at twice the weight, of those samples there that no wall parts from it.
func (c *cell) heightAt(k int) float32 {
	sum := c.height
	n := float32(1)
	for i := range int32(4) {
		z := c.tops[(2*cornerAt[k][1]+i/2)*samplesPerSide+2*cornerAt[k][0]+i%2]
		d := z - c.height
		if d*d < minWallHeight*minWallHeight {
			sum += 2 * z
			n += 2
		}
	}
	return sum / n
}

// apparentCover is the share of a cell that its buildings seem to cover. From an angle,
// walls hide ground too, and a block has fewer walls than the houses it stands for.
func (c *cell) apparentCover() float32 {
	// wallShare is the ground that is added for each unit of wall that is lost. More keeps a suburb as dense
	// as it looks from an angle, and makes it denser than it is from straight above.
	const wallShare = 0.22
	// A cell of a block is taken to have one and a half of its four walls in the open.
	blockWalls := 1.5 * c.cover * (c.height - c.ground)
	return c.cover + min(wallShare*max(c.walls-blockWalls, 0), c.cover*(1-c.cover))
}
