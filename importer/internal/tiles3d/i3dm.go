package tiles3d

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"citylod/importer/internal/gltf"
	"citylod/importer/internal/model"
	"citylod/internal/proj"
	"citylod/internal/vec"
)

var i3dmSemantics = []string{
	"INSTANCES_LENGTH", "RTC_CENTER", "QUANTIZED_VOLUME_OFFSET", "QUANTIZED_VOLUME_SCALE", "EAST_NORTH_UP",
	"POSITION", "POSITION_QUANTIZED", "NORMAL_UP", "NORMAL_RIGHT", "NORMAL_UP_OCT32P", "NORMAL_RIGHT_OCT32P",
	"SCALE", "SCALE_NON_UNIFORM", "BATCH_ID",
}

// splitI3DM returns the tables of an Instanced 3D Model, and either its glTF or the URI of that.
func splitI3DM(data []byte) (t tables, glTF []byte, uri string, err error) {
	const (
		headerBytes        = 32
		namedGLTF, heldGLB = 0, 1 // the values of gltfFormat
	)
	if len(data) < headerBytes {
		return t, nil, "", errShort
	}
	word := func(at int) uint32 { return binary.LittleEndian.Uint32(data[at:]) }
	t, rest, err := cutTables(data[headerBytes:], [4]uint32{word(12), word(16), word(20), word(24)})
	switch format := word(28); {
	case err != nil:
		return t, nil, "", err
	case format != namedGLTF && format != heldGLB:
		return t, nil, "", fmt.Errorf("the i3dm has the unknown gltfFormat %d; write it again", format)
	case isCutShort(data) && (format == namedGLTF || isPadding(rest)): // a GLB tells by its own length
		return t, nil, "", errShort
	case isPadding(rest):
		return t, nil, "", errors.New("the i3dm neither holds nor names a model; write it again")
	case format == namedGLTF:
		return t, nil, string(bytes.TrimRight(rest, " \x00")), nil
	}
	return t, rest, "", nil
}

// instantiate returns the jobs for an i3dm's model, in the tile that m places.
func (t tables) instantiate(m gltf.Model, report gltf.Reporter) ([]model.Job, error) {
	stray := model.WarnOnceOfEncoding(report.Warn)
	m.Batch = t.batchTable(report, stray)
	instances, err := readInstances(t.featureTable(i3dmSemantics, report, stray), m.Transform, report)
	if err != nil {
		return nil, err
	}
	for _, instance := range instances {
		m.Batch.Rows = max(m.Batch.Rows, instance.Row+1)
	}
	m.Transform = model.Identity // the instances have it
	m.Tile = false               // trees and lamps are not buildings, and their materials say which sides are drawn
	return m.Instantiate(instances, len(t.featureText)+len(t.featureBody), report)
}

// readInstances returns where each instance stands in the world, given the transform of their tile.
func readInstances(t *featureTable, tile model.Affine, report gltf.Reporter) ([]gltf.Instance, error) {
	count := t.length("INSTANCES_LENGTH")
	if count == 0 && string(t.semantics["INSTANCES_LENGTH"]) != "0" {
		t.failf("it has no INSTANCES_LENGTH; write the tile again")
	}
	if count == 0 {
		return nil, t.err
	}
	positions := readPositions(t, count)
	rights, ups := readOrientations(t, count, report)
	scales := t.numbers("SCALE", model.Float32, count)
	stretches := t.numbers("SCALE_NON_UNIFORM", model.Float32, 3*count)
	rows := t.numbers("BATCH_ID", model.Uint16, count)
	if t.err != nil {
		return nil, t.err
	}
	eastNorthUp := string(t.semantics["EAST_NORTH_UP"]) == "true"

	instances := make([]gltf.Instance, count)
	for i, position := range positions {
		place := tile.Mul(model.Translation(position))
		switch {
		case rights != nil:
			place = place.Mul(model.Affine{X: rights[i], Y: ups[i], Z: rights[i].Cross(ups[i]).Unit()})
		case eastNorthUp && proj.NearSurface(place.Origin): // in a local tileset, the tile's axes are those already
			east, north, up := proj.EastNorthUp(place.Origin)
			place.X = east.Scale(place.X.Len())
			place.Y = north.Scale(place.Y.Len())
			place.Z = up.Scale(place.Z.Len())
		}
		if scales != nil {
			place = place.Mul(scaling(vec.V{X: scales[i], Y: scales[i], Z: scales[i]}))
		}
		if stretches != nil {
			place = place.Mul(scaling(stretches.vector(i)))
		}
		instances[i] = gltf.Instance{Transform: place, Row: i}
		if rows != nil {
			if !(rows[i] >= 0 && rows[i] < math.MaxInt32) {
				t.failf("instance %d has the BATCH_ID %g; write the tile again", i, rows[i])
				return nil, t.err
			}
			instances[i].Row = int(rows[i])
		}
	}
	return instances, nil
}

func scaling(by vec.V) model.Affine {
	return model.Affine{X: vec.V{X: by.X}, Y: vec.V{Y: by.Y}, Z: vec.V{Z: by.Z}}
}

// readPositions returns the positions of the instances in their tile.
func readPositions(t *featureTable, count int) []vec.V {
	var stored numbers
	toTile := model.Translation(t.vector("RTC_CENTER"))
	switch {
	case t.has("POSITION"):
		stored = t.numbers("POSITION", model.Float32, 3*count)
	case !t.has("POSITION_QUANTIZED"):
		t.failf("it has neither POSITION nor POSITION_QUANTIZED; write the tile again")
	case !t.has("QUANTIZED_VOLUME_OFFSET") || !t.has("QUANTIZED_VOLUME_SCALE"):
		t.failf("POSITION_QUANTIZED needs QUANTIZED_VOLUME_OFFSET and QUANTIZED_VOLUME_SCALE; write the tile again")
	default:
		stored = t.numbers("POSITION_QUANTIZED", model.Uint16, 3*count)
		volume := scaling(t.vector("QUANTIZED_VOLUME_SCALE").Scale(1.0 / math.MaxUint16))
		volume.Origin = t.vector("QUANTIZED_VOLUME_OFFSET")
		toTile = toTile.Mul(volume)
	}
	if t.err != nil {
		return nil
	}
	positions := make([]vec.V, count)
	for i := range positions {
		positions[i] = toTile.Point(stored.vector(i))
	}
	return positions
}

// readOrientations returns where the X and the Y axis of each instance point, or nil if the table does not give both.
func readOrientations(t *featureTable, count int, report gltf.Reporter) (rights, ups []vec.V) {
	rights = readDirections(t, "NORMAL_RIGHT", count)
	ups = readDirections(t, "NORMAL_UP", count)
	if (rights == nil) != (ups == nil) && t.err == nil {
		report.Warn(model.Unread, "NORMAL_UP or NORMAL_RIGHT without the other")
		return nil, nil
	}
	return rights, ups
}

// readDirections returns the vectors of a semantic, or else of its oct-encoded form, or else nil.
func readDirections(t *featureTable, name string, count int) (directions []vec.V) {
	if plain := t.numbers(name, model.Float32, 3*count); plain != nil {
		for i := range count {
			directions = append(directions, plain.vector(i))
		}
	} else if packed := t.numbers(name+"_OCT32P", model.Uint16, 2*count); packed != nil {
		const middle = math.MaxUint16 / 2.0
		for i := range count {
			directions = append(directions, model.Octahedral(packed[2*i]-middle, packed[2*i+1]-middle, middle))
		}
	}
	return directions
}
