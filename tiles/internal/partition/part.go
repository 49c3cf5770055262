package partition

import (
	"citylod/internal/aabb"
	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/shading"
)

// The limits on a part. Cutting an object pins its cut edges and keeps it from becoming a block, so objects stay
// whole up to about the size of a leaf. What must be cut is cut small, so that leaves can be compact and even.
const (
	// maxWholeTriangles is the most that a connected piece may have and not be cut.
	maxWholeTriangles = 24_000
	// maxPatchTriangles is the most that a patch of a cut surface has.
	maxPatchTriangles = 256
	// maxWholeTexelWeight and maxPatchTexelWeight are the same for textures: images of 2,200 and
	// 256 texels square. A textured object may thus stay whole although it outweighs many leaves.
	maxWholeTexelWeight = 2200 * 2200 / TexelsPerTriangle
	maxPatchTexelWeight = 256 * 256 / TexelsPerTriangle
	// maxWholeWidthM is the widest that terrain, or a feature of several pieces, may be and stay whole.
	// A wider one would stretch its leaf's bounds, and so have the leaf refined from afar.
	maxWholeWidthM = 250
)

// terrainPlanShare is how much of its area a surface must show from above to count as terrain. A slope of
// 41 degrees shows this much; a building with walls, or any closed solid, shows far less.
const terrainPlanShare = 0.75

// Part is what goes whole into one tile: a feature, a connected piece of a large feature,
// or a patch of a large surface.
type Part struct {
	Feature uint32 // its number in the archive, once the part is in a leaf
	// Until then its positions count steps from anchor, rather than grid units.
	anchor anchor
	// Terrain is set for the ground, roads and water, and for whatever was cut into patches.
	// Terrain is pinned where it meets other tiles, and never becomes blocks.
	Terrain    bool
	Positions  []shading.Point
	Triangles  []shading.Triangle
	Materials  []shading.Material
	Normals    [][3]shading.Normal // nil until creases are detected
	Attributes *Attributes         // nil if there are no arrays, textures or cage
}

// weight is the part's share of a leaf, in triangles.
func (p *Part) weight() int { return len(p.Triangles) + p.Attributes.texelWeight() }

// isTerrain says whether a surface mostly faces up, given its area and that of its
// plan, in which faces that point down count as negative.
func isTerrain(planArea, area float64) bool { return planArea > terrainPlanShare*area }

func (p *Part) facesUp() bool {
	var area, planArea float64
	for _, t := range p.Triangles {
		n := vec.AreaNormal(p.Positions, t)
		area += n.Len()
		planArea += n.Z
	}
	return isTerrain(planArea, area)
}

// divide appends the parts of a feature.
func (b *Batch) divide(parts []Part, whole Part) []Part {
	if b.staysWhole(&whole) {
		return append(parts, whole)
	}
	return b.separate(parts, whole)
}

// staysWhole says whether p is small enough to be one part, connected or not.
func (b *Batch) staysWhole(p *Part) bool {
	if p.Attributes.HasCage() {
		return true
	}
	texelWeight := p.Attributes.texelWeight()
	if texelWeight > maxWholeTexelWeight || p.Terrain && texelWeight > 2*maxPatchTexelWeight {
		return false
	}
	if len(p.Triangles) <= maxPatchTriangles {
		return true
	}
	bounds := aabb.Of(p.Positions)
	width := max(bounds.Max[0]-bounds.Min[0], bounds.Max[1]-bounds.Min[1])
	return len(p.Triangles) <= maxWholeTriangles && float64(width)*b.lattice.StepM <= maxWholeWidthM
}

// separate appends a feature's connected pieces, and cuts up those that are too large.
func (b *Batch) separate(parts []Part, whole Part) []Part {
	if whole.Normals == nil {
		whole.Normals = shading.Creases(whole.Positions, whole.Triangles, b.options.CreaseDeg)
	}
	for _, triangles := range whole.connectedPieces() {
		piece := b.extract(&whole, triangles)
		piece.Terrain = whole.Terrain || piece.facesUp()
		// A connected object stays whole however wide it is.
		small := len(triangles) <= maxWholeTriangles && piece.Attributes.texelWeight() <= maxWholeTexelWeight
		if small && !piece.Terrain || b.staysWhole(&piece) {
			parts = append(parts, piece)
		} else {
			parts = b.cutIntoPatches(parts, &piece)
		}
	}
	return parts
}

// cutIntoPatches appends compact patches of a surface, of about equal weight.
func (b *Batch) cutIntoPatches(parts []Part, surface *Part) []Part {
	items := make([]Item, len(surface.Triangles))
	for i, t := range surface.Triangles {
		items[i] = Item{Index: uint32(i), Weight: 1 + surface.Attributes.texelWeightOf(i)}
		for _, v := range t {
			for k, x := range surface.Positions[v] {
				items[i].Centre[k] += x / 3
			}
		}
	}
	patches := max(CeilDiv(len(items), maxPatchTriangles), surface.Attributes.texelWeight()/maxPatchTexelWeight)
	var triangles []uint32
	for _, group := range SplitEvenly(items, patches) {
		triangles = triangles[:0]
		for _, item := range group {
			triangles = append(triangles, item.Index)
		}
		patch := b.extract(surface, triangles)
		patch.Terrain = true
		parts = append(parts, patch)
	}
	return parts
}

// connectedPieces returns the triangles of each connected component of p.
func (p *Part) connectedPieces() (pieces [][]uint32) {
	sets := topo.Pieces(len(p.Positions), p.Triangles)
	pieceOf := topo.Filled(nil, len(p.Positions), int32(-1)) // by the vertex that represents a set
	for i, t := range p.Triangles {
		set := sets.Find(t[0])
		if pieceOf[set] < 0 {
			pieceOf[set] = int32(len(pieces))
			pieces = append(pieces, nil)
		}
		pieces[pieceOf[set]] = append(pieces[pieceOf[set]], uint32(i))
	}
	return pieces
}

// extract returns some triangles of p, which has normals, as a part of their own.
func (b *Batch) extract(p *Part, triangles []uint32) Part {
	n := len(triangles)
	out := Part{
		anchor:     p.anchor,
		Triangles:  make([]shading.Triangle, n),
		Materials:  make([]shading.Material, n),
		Normals:    make([][3]shading.Normal, n),
		Attributes: p.Attributes.pick(triangles),
	}
	b.welder.Reset(min(3*n, len(p.Positions)))
	for i, t := range triangles {
		for k, v := range p.Triangles[t] {
			out.Triangles[i][k] = b.welder.Index(p.Positions[v])
		}
		out.Materials[i] = p.Materials[t]
		out.Normals[i] = p.Normals[t]
	}
	out.Positions = append(out.Positions, b.welder.Points...)
	return out
}
