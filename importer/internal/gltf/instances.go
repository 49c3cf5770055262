package gltf

import (
	"fmt"
	"slices"

	"citylod/importer/internal/model"
)

const (
	// A model's instances may have this many corners for each byte of the model and of their table. An instance takes
	// 12 bytes or so, which allows for any number of a tree of 4,000 triangles.
	instancedCornersPerByte = 1000
	// cornersPerJob bounds the results that a job holds, which come to some megabytes.
	cornersPerJob = 1 << 18
)

// Instance is one place of a whole model.
type Instance struct {
	// Transform applies once the model is upright, and after [Model.Transform].
	Transform model.Affine
	// Row is the instance's in [Model.Batch]. Those that share a row are one feature.
	Row int
}

// Instantiate decodes a model once, and returns the jobs that emit it in the place of each instance. These were listed
// in a table of so many bytes.
func (m Model) Instantiate(instances []Instance, tableBytes int, report Reporter) ([]model.Job, error) {
	r, err := m.load(report)
	if err != nil || len(r.features) == 0 {
		return nil, err
	}
	template := feature{node: r.features[0].node, batched: true}
	corners := 0
	for _, f := range r.features {
		for _, p := range f.pieces {
			p.keepSides = true
			template.pieces = append(template.pieces, p)
			corners += pieceCost(p.corners) / valuesPerCorner
		}
	}
	if corners*len(instances) > min(instancedCornersPerByte*(r.size+tableBytes), model.MaxCorners) {
		return nil, fmt.Errorf("its %d instances expand to over %d corners for each byte, or %d in all, "+
			"which is the limit; split the tile, or simplify its model",
			len(instances), instancedCornersPerByte, model.MaxCorners)
	}
	perJob := max(1, cornersPerJob/corners)
	r.features = r.featuresOf(instances, template, perJob)
	r.size += tableBytes
	r.reportUnusedRows()

	var jobs []model.Job
	for rest := r.features; len(rest) > 0; {
		count := 0
		for places := 0; count < len(rest) && places < perJob; count++ {
			places += len(rest[count].places)
		}
		jobs = append(jobs, r.jobFor(rest[:count]))
		rest = rest[count:]
	}
	return jobs, nil
}

// featuresOf makes a feature like the template for each row. One of over maxPlaces instances comes in several parts.
func (r *reader) featuresOf(instances []Instance, template feature, maxPlaces int) (features []*feature) {
	var rows []int
	placesOf := map[int][]model.Affine{}
	for _, instance := range instances {
		if placesOf[instance.Row] == nil {
			rows = append(rows, instance.Row)
		}
		placesOf[instance.Row] = append(placesOf[instance.Row], instance.Transform)
	}
	for _, row := range rows {
		for places := range slices.Chunk(placesOf[row], maxPlaces) {
			f := template
			f.key = featureKey{batchTable, row}
			f.id = r.rowID(f.key)
			f.places = places
			f.continues = true
			features = append(features, &f)
		}
		features[len(features)-1].continues = false
	}
	return features
}

// jobFor returns a job that emits some instanced features. It may run beside others, since all that they share is only
// read.
func (r *reader) jobFor(features []*feature) model.Job {
	return func(sink model.Sink) error {
		own := *r
		own.sink = sink
		return own.emitAll(features, sink)
	}
}

// placedPieces returns a feature's pieces, once for each of its places if it is made of instances.
func (f *feature) placedPieces() []piece {
	if len(f.places) == 0 {
		return f.pieces
	}
	placed := make([]piece, 0, len(f.places)*len(f.pieces))
	for _, place := range f.places {
		for _, p := range f.pieces {
			p.transform = place.Mul(p.transform)
			placed = append(placed, p)
		}
	}
	return placed
}
