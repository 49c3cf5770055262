package meshbuild

import (
	"image"
	"math"

	"citylod/internal/archive"
	"citylod/internal/gpuimage"
	"citylod/internal/meshfilter"
	"citylod/shading"
	"citylod/streaming/internal/contentset"
)

// addExtras adds the job's texture, tile arrays and cages to the snapshot.
func (b *Builder) addExtras(job *Job, r *Result) error {
	level := &job.Tile.Levels[job.Level]
	if level.Texture != nil && !job.Content.NoTextures {
		if err := b.addTexture(job, level.Texture, r); err != nil {
			return err
		}
	}
	for i := range job.Tile.Arrays {
		a := &job.Tile.Arrays[i]
		if !job.Content.Includes(a) {
			continue
		}
		if err := a.Apply(&b.snapshot, job.Extras[a.Chunk]); err != nil {
			r.BadChunk = a.Chunk
			return err
		}
	}
	if job.CageFacets == 0 {
		return nil
	}
	cages, err := b.buildCages(job)
	if err != nil {
		r.BadChunk = level.Cages.Chunk
		return err
	}
	r.Cages = cages
	return nil
}

func (b *Builder) addTexture(job *Job, t *archive.Texture, r *Result) error {
	r.Atlas = job.Atlas
	if r.Atlas == nil {
		atlas, err := newAtlas(job, *t)
		if err != nil {
			r.BadChunk = t.Image
			return err
		}
		r.Atlas = atlas
	}
	// Of a coded atlas, the mapping and the meshlets need only the size.
	pixels := &image.RGBA{Rect: image.Rectangle{Max: r.Atlas.Size()}}
	if decoded, ok := r.Atlas.(gpuimage.Decoded); ok {
		pixels = decoded.Pixels
	}
	if err := t.Apply(&b.snapshot, job.Extras[t.Mapping], pixels); err != nil {
		r.BadChunk = t.Mapping
		return err
	}
	return nil
}

// newAtlas decodes a texture's image. It takes a copy of the texture, so that the atlas does not keep its page
// of the index alive.
func newAtlas(job *Job, t archive.Texture) (gpuimage.Atlas, error) {
	data := job.Extras[t.Image]
	decode := func() (*image.RGBA, error) { return t.DecodeImage(data) }
	if job.KeepCoded {
		return gpuimage.NewCoded(decode, job.Compress)
	}
	pixels, err := decode()
	return gpuimage.Decoded{Pixels: pixels}, err
}

// addFeatureArrays gives each triangle the values of its feature, or NaN if the columns lack that.
func addFeatureArrays(m *shading.Mesh, columns []shading.Array) {
	for _, column := range columns {
		features := int64(len(column.Values) / column.Components)
		a := column
		a.Values = make([]float32, a.Components*len(m.Faces))
		for t, f := range m.Faces {
			if int64(f.Feature) < features {
				copy(a.Element(t), column.Element(int(f.Feature)))
				continue
			}
			for k := range a.Components {
				a.Element(t)[k] = float32(math.NaN())
			}
		}
		m.Arrays = append(m.Arrays, a)
	}
}

// applyFilter removes the triangles of the features that do not pass, and makes the
// others two-sided. It keeps every vertex.
func (b *Builder) applyFilter(content *contentset.Set) {
	m := &b.snapshot
	b.keep = b.keep[:0]
	for t, f := range m.Faces {
		b.keep = append(b.keep, content.Matches(f.Feature))
		m.Faces[t].Material |= shading.TwoSided
	}
	meshfilter.Triangles(m, b.keep)
}
