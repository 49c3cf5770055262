package importer

import (
	"slices"

	"citylod/importer/internal/csvtable"
	"citylod/importer/internal/georef"
	"citylod/importer/internal/model"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

// inputFile is the file that a job reads.
type inputFile struct {
	name, format string
	reference    georef.Reference // of a mesh
	zOffset      float64
	hasOwnOffset bool // the pattern of an offset names it
}

// batch is a job and its results.
type batch struct {
	from        *inputFile
	job         model.Job
	done, total int64
	turn        <-chan struct{} // closed when every earlier batch has been collected
	ready       chan struct{}
	collected   chan struct{}

	err           error
	features      []meshedFeature
	warnings      []warning
	omitted       []omission
	notes         []string
	title, credit string
	matches       []csvtable.Match

	// The features' slices point into these.
	positions [][3]float64
	triangles []shading.Triangle
	materials []shading.Material
	normals   [][3]shading.Normal
	paintOf   []int32
	uvs       [][3]shading.UV
}

// meshedFeature is a feature on its way from a worker to the caller.
type meshedFeature struct {
	tiles.Feature
	from      *inputFile
	lod       string
	textures  []model.Texture // until their images are loaded, PaintOf counts in these
	heightMap *model.Texture  // of its cage, until that is loaded
	footing   footing
	lo, hi    vec.V
	hash      uint64 // of its id and geometry
	shapeHash uint64 // of its points, in any order
}

// clone returns a copy that outlives the batch.
func (r *meshedFeature) clone() meshedFeature {
	c := *r
	c.Positions = slices.Clone(r.Positions)
	c.Triangles = slices.Clone(r.Triangles)
	c.Materials = slices.Clone(r.Materials)
	c.Normals = slices.Clone(r.Normals)
	c.PaintOf = slices.Clone(r.PaintOf)
	c.UVs = slices.Clone(r.UVs)
	return c
}

type warning struct {
	kind  model.Warning
	count int
	where string
}

// omission is an object that the options left out, and the levels of detail that it has.
type omission struct {
	objectType string
	levels     []float64
}

func (b *batch) reset(from *inputFile, job model.Job, turn <-chan struct{}) {
	clear(b.features)
	*b = batch{
		from:      from,
		job:       job,
		turn:      turn,
		ready:     make(chan struct{}),
		collected: make(chan struct{}),
		features:  b.features[:0],
		warnings:  b.warnings[:0],
		omitted:   b.omitted[:0],
		positions: b.positions[:0],
		triangles: b.triangles[:0],
		materials: b.materials[:0],
		normals:   b.normals[:0],
		paintOf:   b.paintOf[:0],
		uvs:       b.uvs[:0],
	}
}

// keep copies a feature into the batch.
func (b *batch) keep(r meshedFeature) {
	r.Positions = extend(&b.positions, r.Positions)
	r.Triangles = extend(&b.triangles, r.Triangles)
	r.Materials = extend(&b.materials, r.Materials)
	r.Normals = extend(&b.normals, r.Normals)
	r.PaintOf = extend(&b.paintOf, r.PaintOf)
	r.UVs = extend(&b.uvs, r.UVs)
	b.features = append(b.features, r)
}

// extend appends items to an arena, and returns the copy.
func extend[T any](arena *[]T, items []T) []T {
	if len(items) == 0 {
		return nil
	}
	*arena = append(*arena, items...)
	n := len(*arena)
	return (*arena)[n-len(items) : n : n]
}
