// Package blocks merges buildings into closed, upright blocks.
//
// It samples a height field (raster.go), keeps the built-up area of every neighbourhood (occupancy.go), and moves
// the outlines onto the real walls, in the manner of Zhou and Neumann, "2.5D Dual Contouring: A Robust Approach
// to Creating Building Models from Aerial LiDAR Point Clouds" (2010). Blocks are open only toward the ground.
package blocks

import (
	"math"
	"math/bits"

	"citylod/internal/vec"
	"citylod/shading"
)

// Lengths are in cells.
const (
	// minWallHeight is the least difference in height that makes a wall, rather than a slope. Less turns
	// pitched roofs into stairs, and more turns the steps between houses into ramps.
	minWallHeight = 0.7
	// maxCornerMove is how far a corner may move onto a real wall. It is under half a cell, so that two
	// corners never pass each other.
	maxCornerMove = 0.45
	// cornerSpring is how strongly a corner is held to its grid point, as a share of the pull of its walls.
	// It keeps the corner from sliding along a straight wall, and is weak so as not to keep it off the wall.
	cornerSpring = 0.02
	// latticeBits rounds positions to between 1/32 and 1/16 of a cell. Each further bit costs a bit a coordinate.
	latticeBits = 5
)

// Source is what to merge.
type Source struct {
	Mesh *shading.Mesh
	// Weights is each triangle's visibility. Hidden triangles are left out, as are
	// those that Terrain marks as terrain or the like, and cut-out ones. Translucent ones make translucent blocks.
	Weights []float32
	Terrain []bool
	// Spread scales the area that is built on, to make up for what Mesh has lost to simplification.
	Spread float64
	// Ground returns the height that a feature stands on.
	Ground func(feature uint32) int32
}

// The directions that a wall may face. Wall k of a cell runs from its corner k to k+1.
const (
	south = iota
	east
	north
	west
)

var (
	cornerAt    = [4][2]int32{{0, 0}, {1, 0}, {1, 1}, {0, 1}}
	neighbourAt = [4][2]int32{south: {0, -1}, east: {1, 0}, north: {0, 1}, west: {-1, 0}}
)

// Merge returns blocks made of cells of the given side, in grid units, as FN
// triangles. Each triangle has the face of a source triangle in its
// cell. Positions are multiples of 1 << shift.
func Merge(s *Source, side float64) (m *shading.Mesh, shift uint8) {
	shift = uint8(max(bits.Len(uint(side))-latticeBits, 0))
	if len(s.Mesh.Positions) == 0 {
		return &shading.Mesh{}, shift
	}
	// All tiles with one cell size have their cells on one grid.
	first := vec.OfGrid(s.Mesh.Positions[0])
	origin := vec.V{X: math.Floor(first.X/side) * side, Y: math.Floor(first.Y/side) * side, Z: first.Z}
	b := &builder{raster: newRaster(s, origin, side), out: &shading.Mesh{}, lattice: float64(int(1) << shift)}
	built := b.chooseBuiltCells()
	b.out.Positions = make([]shading.Point, 0, 3*len(built))
	b.stacks = make([]vertexStack, 0, 2*len(built))
	b.out.Triangles = make([]shading.Triangle, 0, 5*len(built))
	b.out.Faces = make([]shading.Face, 0, 5*len(built))
	b.out.FaceNormals = make([]shading.Normal, 0, 5*len(built))
	for _, i := range built {
		b.addCell(&b.cells[i])
	}
	return b.out, shift
}

// builder turns the built cells of a raster into triangles.
type builder struct {
	*raster
	out     *shading.Mesh
	lattice float64    // the spacing of output positions, in grid units
	corners sparseGrid // numbers the stacks
	stacks  []vertexStack
}

// vertexStack is the vertices above one corner of the grid, the paper's hyper-point. They have consecutive
// indices, from the lowest up.
type vertexStack struct {
	// level[k] is the vertex of the cell whose corner k this is. An empty cell has the ground's.
	level [4]uint32
}

// stackAt returns the vertices above a corner of the grid, and adds them to the mesh on first use.
func (b *builder) stackAt(x, y int32) vertexStack {
	slot := b.corners.slot(x, y)
	if *slot == 0 {
		b.stacks = append(b.stacks, b.newStack(x, y))
		*slot = int32(len(b.stacks))
	}
	return b.stacks[*slot-1]
}

func (b *builder) newStack(x, y int32) vertexStack {
	var cells [4]*cell
	ground := -noHeight
	order := [4]int{0, 1, 2, 3}
	height := [4]float32{noHeight, noHeight, noHeight, noHeight}
	for k, d := range cornerAt {
		cells[k] = b.built(x-d[0], y-d[1])
		if cells[k] != nil {
			ground = min(ground, cells[k].ground)
			height[k] = cells[k].height
		}
	}
	// Sort the four cells by height, by insertion.
	for i := 1; i < 4; i++ {
		for j := i; j > 0 && height[order[j]] < height[order[j-1]]; j-- {
			order[j], order[j-1] = order[j-1], order[j]
		}
	}

	// Cells of about the same height share a vertex, at their mean height.
	var p vertexStack
	var sums, counts [4]float32
	levels := 0
	for i, k := range order {
		if i == 0 || height[k] > height[order[i-1]]+minWallHeight {
			levels++
		}
		p.level[k] = uint32(len(b.out.Positions) + levels - 1)
		if cells[k] == nil {
			sums[levels-1] += ground
		} else {
			sums[levels-1] += cells[k].heightAt(k)
		}
		counts[levels-1]++
	}

	at := b.placeCorner(x, y, p)
	below := int32(math.MinInt32)
	for i := range levels {
		at.Z = float64(sums[i] / counts[i])
		w := at.Scale(b.side).Add(b.origin).Scale(1 / b.lattice)
		point := shading.Point{floor(w.X + 0.5), floor(w.Y + 0.5), max(floor(w.Z+0.5), below+1)}
		below = point[2]
		for k := range point {
			point[k] *= int32(b.lattice)
		}
		b.out.Positions = append(b.out.Positions, point)
	}
	return p
}

// placeCorner moves a corner onto the real walls that face as its own walls do, by least squares.
func (b *builder) placeCorner(x, y int32, p vertexStack) vec.V {
	at := vec.V{X: float64(x), Y: float64(y)}
	i, found := b.numbers.find(x, y)
	if !found {
		return at
	}
	var faces [4]bool
	for k := range 4 {
		// Cell k and the next one around the corner are parted by cell k's wall k-1.
		wall := (k + 3) % 4
		next := p.level[(k+1)%4]
		if p.level[k] > next {
			faces[wall] = true
		} else if p.level[k] < next {
			faces[(wall+2)%4] = true
		}
	}
	var sum lineQuadric
	for facing, l := range &b.lines[i] {
		if faces[facing] {
			sum = lineQuadric{sum.xx + l.xx, sum.xy + l.xy, sum.yy + l.yy, sum.x + l.x, sum.y + l.y}
		}
	}
	spring := cornerSpring * (sum.xx + sum.yy + 1)
	xx := sum.xx + spring
	yy := sum.yy + spring
	det := xx*yy - sum.xy*sum.xy
	dx := (yy*sum.x - sum.xy*sum.y) / det
	dy := (xx*sum.y - sum.xy*sum.x) / det
	clamp := func(d float32) float64 { return min(max(float64(d), -maxCornerMove), maxCornerMove) }
	return at.Add(vec.V{X: clamp(dx), Y: clamp(dy)})
}

// addCell adds a cell's roof, and its walls down to each lower neighbour.
func (b *builder) addCell(c *cell) {
	var stacks [4]vertexStack
	var top [4]uint32
	for k, d := range cornerAt {
		stacks[k] = b.stackAt(c.x+d[0], c.y+d[1])
		top[k] = stacks[k].level[k]
	}
	// Moved corners can make the roof concave, so take the diagonal whose smaller triangle is larger.
	planArea := func(i, j, k int) int64 {
		p, q, r := &b.out.Positions[top[i]], &b.out.Positions[top[j]], &b.out.Positions[top[k]]
		return int64(q[0]-p[0])*int64(r[1]-p[1]) - int64(q[1]-p[1])*int64(r[0]-p[0])
	}
	if min(planArea(0, 1, 2), planArea(0, 2, 3)) < min(planArea(0, 1, 3), planArea(1, 2, 3)) {
		top = [4]uint32{top[1], top[2], top[3], top[0]}
	}
	roof := b.Mesh.Faces[c.roof]
	b.addTriangle(top[0], top[1], top[2], roof)
	b.addTriangle(top[0], top[2], top[3], roof)

	wall := b.wallFace(c)
	for k, d := range neighbourAt {
		neighbour := b.built(c.x+d[0], c.y+d[1])
		if neighbour != nil && neighbour.height >= c.height {
			continue
		}
		// The neighbour's corner k-1 is this cell's k, and its k+2 is this cell's k+1.
		left := stacks[k]
		right := stacks[(k+1)%4]
		b.addWall(left.level[(k+3)%4], left.level[k], right.level[(k+2)%4], right.level[(k+1)%4], wall)
	}
}

// addWall joins two runs of stacked vertices with a strip of triangles. It uses every vertex on the way up, so
// that there are no T-junctions.
func (b *builder) addWall(left, leftTop, right, rightTop uint32, face shading.Face) {
	at := b.out.Positions
	for left < leftTop || right < rightTop {
		rightIsNext := left == leftTop || right < rightTop && at[right+1][2] <= at[left+1][2]
		if rightIsNext {
			b.addTriangle(left, right, right+1, face)
			right++
		} else {
			b.addTriangle(left, right, left+1, face)
			left++
		}
	}
}

// wallFace returns the face of a wall in or beside c, or else that of its roof.
func (b *builder) wallFace(c *cell) shading.Face {
	t := c.wall
	for k := int32(0); k < 9 && t < 0; k++ {
		i, found := b.numbers.find(c.x+k%3-1, c.y+k/3-1)
		if found {
			t = b.cells[i].wall
		}
	}
	if t < 0 {
		t = c.roof
	}
	return b.Mesh.Faces[t]
}

func (b *builder) normal(i, j, k uint32) vec.V {
	at := b.out.Positions
	return vec.Normal(vec.OfGrid(at[i]), vec.OfGrid(at[j]), vec.OfGrid(at[k]))
}

func (b *builder) addTriangle(i, j, k uint32, face shading.Face) {
	d := b.normal(i, j, k)
	n := shading.NormalOf(d.X, d.Y, d.Z)
	face.Material &^= shading.TwoSided
	b.out.Triangles = append(b.out.Triangles, shading.Triangle{i, j, k})
	b.out.Faces = append(b.out.Faces, face)
	b.out.FaceNormals = append(b.out.FaceNormals, n)
}
