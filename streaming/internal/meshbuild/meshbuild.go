// Package meshbuild turns the chunks of one level of a tile into a mesh or meshlets that can be drawn.
//
// It steps the tile's progressive mesh to that level (Hugues Hoppe, "Progressive Meshes", 1996), and adds
// the texture, arrays, cages and filter of a content set.
package meshbuild

import (
	"math"
	"slices"

	"citylod/internal/archive"
	"citylod/internal/gpuimage"
	"citylod/internal/packed"
	"citylod/internal/vec"
	"citylod/meshlets"
	"citylod/pmesh"
	"citylod/shading"
	"citylod/streaming/internal/contentset"
)

// Job is one level to be built. Its chunks have been verified.
type Job struct {
	Tile    *archive.Tile
	Level   int
	Content *contentset.Set
	// Chunks has those of the levels up to this one.
	Chunks [][]byte
	// Mesh is empty, or as an earlier build of the tile left it. It is stepped in place.
	Mesh *pmesh.Mesh
	// Extras has the chunks of the texture, cages and tile arrays. If it is nil, the level goes without them.
	Extras map[archive.Chunk][]byte
	// Atlas is the texture's, if it has been decoded before.
	Atlas gpuimage.Atlas
	// KeepCoded, which needs meshlets, asks for a [gpuimage.Coded] atlas, and Compress for its block compression.
	KeepCoded, Compress bool
	// CageFacets is how many facets the cages may be refined to. With 0, their stand-ins are drawn.
	CageFacets int
}

// Result is what a job gave. After an error, only Steps and BadChunk are valid.
type Result struct {
	// Either Meshlets is set, or Mesh and perhaps Morph.
	Meshlets *meshlets.Mesh
	Mesh     *shading.Mesh
	Morph    []shading.Point
	Cages    []*meshlets.Cage
	Atlas    gpuimage.Atlas

	Triangles int
	Bytes     int64 // without the atlas and the cages
	// MorphDistance is the farthest that a vertex lies from its morph position, in grid units.
	MorphDistance float64
	// Steps is the number of vertex splits applied or, if negative, of edge contractions.
	Steps int
	// BadChunk is the one that could not be decoded.
	BadChunk archive.Chunk
}

// Builder carries out jobs on one goroutine. Its buffers, which grow to the size of the largest tile,
// are outside the client's budget.
type Builder struct {
	meshlets *meshlets.Builder // nil for plain meshes
	geomorph bool

	snapshot shading.Mesh
	morph    []shading.Point
	keep     []bool
}

// New returns a builder of meshlets or, if o is nil, of plain meshes. With geomorph, they get morph positions.
func New(o *meshlets.Options, geomorph bool) *Builder {
	b := &Builder{geomorph: geomorph}
	if o != nil {
		b.meshlets = &meshlets.Builder{Options: *o}
	}
	return b
}

// Build carries out a job.
func (b *Builder) Build(job *Job) (Result, error) {
	var r Result
	if err := stepToLevel(job, &r); err != nil {
		return r, err
	}
	job.Mesh.Snapshot(&b.snapshot)
	defer b.releaseAttributes()
	if job.Extras != nil {
		if err := b.addExtras(job, &r); err != nil {
			return r, err
		}
	}
	if job.Content.Filtered() {
		b.applyFilter(job.Content)
	}
	addFeatureArrays(&b.snapshot, job.Content.Columns)
	r.Triangles = len(b.snapshot.Triangles)

	morph := b.morphPositions(job)
	if b.meshlets != nil {
		b.emitMeshlets(morph, &r)
	} else {
		b.emitMesh(morph, &r)
	}
	return r, nil
}

// releaseAttributes detaches from the reused snapshot what now belongs to the result.
func (b *Builder) releaseAttributes() {
	b.snapshot.Arrays = nil
	b.snapshot.Texture = nil
}

// stepToLevel decodes the levels that the job's mesh lacks, and refines or coarsens it to the one wanted.
func stepToLevel(job *Job, r *Result) error {
	m := job.Mesh
	before := m.Step()
	for level := m.Levels(); level <= job.Level; level++ {
		if err := m.Append(job.Chunks[level]); err != nil {
			r.BadChunk = job.Tile.Levels[level].Chunk
			return err
		}
	}
	step := m.LevelStep(job.Level)
	m.SetStep(step)
	r.Steps = step - before
	return nil
}

// morphPositions returns each vertex's place at the next coarser level, or nil if there is no geomorph.
func (b *Builder) morphPositions(job *Job) []shading.Point {
	if !b.geomorph || job.Level == 0 {
		return nil
	}
	b.morph = job.Mesh.Morph(job.Mesh.LevelStep(job.Level-1), b.morph[:0])
	return b.morph
}

func (b *Builder) emitMeshlets(morph []shading.Point, r *Result) {
	r.Meshlets = b.meshlets.Build(&b.snapshot, morph)
	r.Bytes = int64(r.Meshlets.Bytes())
	layout := (*packed.Mesh)(r.Meshlets).Layout()
	r.MorphDistance = float64(layout.MorphReach)
	if layout.Atlas != nil {
		layout.Atlas = r.Atlas
	}
}

func (b *Builder) emitMesh(morph []shading.Point, r *Result) {
	const pointBytes = 12
	s := &b.snapshot
	r.Mesh = &shading.Mesh{
		Positions:     slices.Clone(s.Positions),
		Triangles:     slices.Clone(s.Triangles),
		Faces:         slices.Clone(s.Faces),
		VertexNormals: slices.Clone(s.VertexNormals),
		FaceNormals:   slices.Clone(s.FaceNormals),
		CornerNormals: slices.Clone(s.CornerNormals),
		WallColour:    s.WallColour,
		Arrays:        s.Arrays,
		Texture:       s.Texture,
	}
	r.Morph = slices.Clone(morph)
	r.Bytes = int64(s.Bytes() + pointBytes*len(morph))
	if s.Texture != nil {
		r.Bytes -= int64(len(s.Texture.Image.Pix))
	}
	var squared float64
	for v, to := range morph {
		d := vec.OfGrid(to).Sub(vec.OfGrid(s.Positions[v]))
		squared = max(squared, d.Dot(d))
	}
	r.MorphDistance = math.Sqrt(squared)
}
