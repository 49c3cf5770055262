package meshlets

import (
	"math"
	"sync"

	"citylod/shading"
)

// A group is a set of triangles that may share a meshlet. From the high bit
// down it says: two-sided, smooth, and which way the triangles face.
type group uint32

const (
	facingBits = 6
	curveBits  = 16 // a sort key is a group, then a place along a Hilbert curve
	curveSide  = 1 << (curveBits / 2)

	smoothGroup   group = 1 << facingBits
	twoSidedGroup group = 2 << facingBits

	maxWallSectors = 16
	maxRoofSectors = 8
	groups         = 3 + maxWallSectors + maxRoofSectors + 3
)

func groupOf(entry uint64) group { return group(entry >> (32 + curveBits)) }
func (g group) smooth() bool     { return g&smoothGroup != 0 }
func (g group) twoSided() bool   { return g&twoSidedGroup != 0 }

// sort fills b.facing, and lists the triangles by group in b.order. The city
// method orders each group by place; the others keep the order given.
func (b *Builder) sort() {
	m := b.src
	b.facing = resized(b.facing, len(m.Triangles))
	b.order = resized(b.order, len(m.Triangles))
	b.sorted = resized(b.sorted, len(m.Triangles))

	flatFrom, flatTo := m.Section(shading.FN)
	compass := compassFor((flatTo - flatFrom) / b.limits.MaxTriangles)
	size := between(b.out.Min, b.out.Max)
	cellsPerUnit := curveSide / (max(size.X, size.Y) + 1)
	curve := hilbertCurve()
	for t, v := range m.Triangles {
		p := m.Positions[v[0]]
		e, f := between(p, m.Positions[v[1]]), between(p, m.Positions[v[2]])
		n := e.Cross(f).Unit()
		b.facing[t] = [3]float32{float32(n.X), float32(n.Y), float32(n.Z)}

		var g group
		if t < flatFrom || t >= flatTo {
			g = smoothGroup
		}
		if m.Faces[t].Material&shading.TwoSided != 0 {
			g |= twoSidedGroup
		}
		var along uint16
		if b.Method == City {
			if g == 0 {
				g = compass.group(n.X, n.Y, n.Z)
			}
			centre := between(b.out.Min, p).Add(e.Add(f).Scale(1.0 / 3)).Scale(cellsPerUnit)
			along = curve[uint8(centre.Y)][uint8(centre.X)]
		}
		b.order[t] = (uint64(g)<<curveBits|uint64(along))<<32 | uint64(t)
	}
	for shift := 32; shift < 32+curveBits+facingBits+2; shift += 8 {
		sortByByte(b.sorted, b.order, shift)
		b.order, b.sorted = b.sorted, b.order
	}
}

// sortByByte is one stable pass of a radix sort.
func sortByByte(dst, src []uint64, shift int) {
	var next [256]uint32
	for _, e := range src {
		next[uint8(e>>shift)]++
	}
	var sum uint32
	for i, n := range next {
		next[i] = sum
		sum += n
	}
	for _, e := range src {
		at := &next[uint8(e>>shift)]
		dst[*at] = e
		*at++
	}
}

// A compass divides walls, and pitched roofs, into sectors by azimuth.
type compass struct{ walls, roofs int }

// compassFor trades narrow cones against compact, full meshlets: a mesh of few
// meshlets cannot fill many sectors.
func compassFor(meshlets int) compass {
	switch {
	case meshlets < 4:
		return compass{}
	case meshlets < 16:
		return compass{walls: 4, roofs: 1}
	case meshlets < 64:
		return compass{walls: 8, roofs: 4}
	}
	return compass{maxWallSectors, maxRoofSectors}
}

// group returns the group of a flat, one-sided triangle with the given unit normal.
func (c compass) group(x, y, z float64) group {
	const level, upright = 0.94, 0.25 // within 20° of horizontal, and 15° of vertical
	switch {
	case c.walls == 0 || z > level:
		return 0
	case z < -level:
		return 1
	case z < -upright:
		return 2
	case z < upright:
		return 3 + sector(x, y, c.walls)
	}
	return 3 + maxWallSectors + sector(x, y, c.roofs)
}

// sector divides the circle nearly evenly, without trigonometry. The axes lie
// in the middle of sectors, so noise does not split the walls of a street grid.
func sector(x, y float64, sectors int) group {
	turn := math.Copysign(1-x/(math.Abs(x)+math.Abs(y)+1e-30), y)/4 + 1
	return group(int(turn*float64(sectors)+0.5) % sectors)
}

// hilbertCurve gives each cell of a square its place along a Hilbert curve.
var hilbertCurve = sync.OnceValue(func() *[curveSide][curveSide]uint16 {
	var table [curveSide][curveSide]uint16
	for d := range curveSide * curveSide {
		x, y := 0, 0
		for side, rest := 1, d; side < curveSide; side, rest = side*2, rest/4 {
			right := rest / 2 & 1
			up := (rest ^ right) & 1
			if up == 0 {
				if right == 1 {
					x, y = side-1-x, side-1-y
				}
				x, y = y, x
			}
			x, y = x+side*right, y+side*up
		}
		table[y][x] = uint16(d)
	}
	return &table
})
