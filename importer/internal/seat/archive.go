package seat

import (
	"context"
	"image"
	"math"
	"slices"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"

	"citylod/importer/internal/terrain"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

const (
	// archiveCellM is the spacing at which an archive's terrain is sampled. It is finer than any building.
	archiveCellM = 0.5
	// cachedLeaves is how many leaves' terrain is kept, at up to 1.5 MB each. Changes lie close together.
	cachedLeaves = 16
)

// archiveTerrain samples the terrain of an archive at full detail.
type archiveTerrain struct {
	terrain.Lattice
	archive   *tiles.Archive
	leaves    []*tiles.Tile
	triangles *lru.Cache[*tiles.Tile, [][3]vec.V] // with X and Y in points of the lattice
}

// OfArchive returns the terrain that an archive holds. It reads only the leaves that it is asked about.
func OfArchive(a *tiles.Archive) (*Terrain, error) {
	t := &archiveTerrain{Lattice: terrain.Lattice{DX: archiveCellM, DY: archiveCellM}, archive: a}
	t.triangles, _ = lru.New[*tiles.Tile, [][3]vec.V](cachedLeaves) // the size is valid
	err := a.Walk(func(tile *tiles.Tile, _ int) error {
		if tile.Leaf() {
			t.leaves = append(t.leaves, tile)
		}
		return nil
	})
	return &Terrain{Lattice: t.Lattice, Bounds: t.pointsOver(a.Root), Heights: t.heights}, err
}

// place returns a position of the archive's grid in points of the lattice, with its height in metres.
func (t *archiveTerrain) place(p shading.Point) vec.V {
	at := vec.OfGrid(p).Scale(t.archive.Grid).Add(vec.Of(t.archive.Origin))
	at.X, at.Y = t.Index(at.X, at.Y)
	return at
}

func (t *archiveTerrain) pointsOver(tile *tiles.Tile) image.Rectangle {
	return pointsBetween(t.place(tile.Min), t.place(tile.Max))
}

func pointsBetween(lo, hi vec.V) image.Rectangle {
	return image.Rectangle{
		Min: image.Pt(int(math.Ceil(lo.X)), int(math.Ceil(lo.Y))),
		Max: image.Pt(int(math.Floor(hi.X))+1, int(math.Floor(hi.Y))+1),
	}
}

func (t *archiveTerrain) heights(ctx context.Context, r image.Rectangle) (*terrain.Grid, error) {
	g := &terrain.Grid{Rect: r, Z: slices.Repeat([]float32{float32(math.NaN())}, r.Dx()*r.Dy())}
	for _, leaf := range t.leaves {
		if !t.pointsOver(leaf).Overlaps(r) {
			continue
		}
		triangles, err := t.terrainOf(leaf)
		if err != nil {
			return nil, err
		}
		for i := range triangles {
			rasterise(g, &triangles[i])
		}
	}
	return g, ctx.Err()
}

// terrainOf returns the triangles of a leaf that were made from a raster.
func (t *archiveTerrain) terrainOf(leaf *tiles.Tile) ([][3]vec.V, error) {
	triangles, found := t.triangles.Get(leaf)
	if found {
		return triangles, nil
	}
	mesh, err := t.archive.Mesh(leaf, len(leaf.Levels)-1, tiles.Detail{})
	if err != nil {
		return nil, err
	}
	features := make([]uint32, len(mesh.Faces))
	for i, face := range mesh.Faces {
		features[i] = face.Feature
	}
	slices.Sort(features)
	features = slices.Compact(features)
	records, err := t.archive.Records(features)
	if err != nil {
		return nil, err
	}
	for i, v := range mesh.Triangles {
		number, _ := slices.BinarySearch(features, mesh.Faces[i].Feature)
		if r := &records[number]; r.Type == terrain.Type && strings.HasPrefix(r.ID, terrain.IDPrefix) {
			at := mesh.Positions
			triangles = append(triangles, [3]vec.V{t.place(at[v[0]]), t.place(at[v[1]]), t.place(at[v[2]])})
		}
	}
	t.triangles.Add(leaf, triangles)
	return triangles, nil
}

// rasterise gives the points of a grid that lie in a triangle, or on its edge, their heights.
func rasterise(g *terrain.Grid, triangle *[3]vec.V) {
	const onEdge = 1e-9 // of the triangle's area; it allows for rounding
	a, b, c := triangle[0], triangle[1], triangle[2]
	points := pointsBetween(a.Min(b).Min(c), a.Max(b).Max(c)).Intersect(g.Rect)
	if points.Empty() {
		return
	}
	area := vec.Normal(a, b, c).Z
	if area <= 0 {
		return
	}
	for row := points.Min.Y; row < points.Max.Y; row++ {
		for col := points.Min.X; col < points.Max.X; col++ {
			p := vec.V{X: float64(col), Y: float64(row)}
			weights := vec.V{X: vec.Normal(p, b, c).Z, Y: vec.Normal(a, p, c).Z, Z: vec.Normal(a, b, p).Z}
			if min(weights.X, weights.Y, weights.Z) >= -onEdge*area {
				z := weights.Dot(vec.V{X: a.Z, Y: b.Z, Z: c.Z}) / area
				g.Z[(row-g.Rect.Min.Y)*g.Rect.Dx()+col-g.Rect.Min.X] = float32(z)
			}
		}
	}
}
