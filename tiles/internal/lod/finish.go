package lod

import (
	"bytes"
	"cmp"
	"math"

	"citylod/internal/archive"
	"citylod/internal/archive/chunk"
	"citylod/pmesh"
)

// encodedTile is a tile whose chunks are still in memory. Their offsets count from the start of data.
type encodedTile struct {
	archive.Tile
	data []byte
}

func (t *encodedTile) addChunk(data []byte) archive.Chunk {
	c := chunk.Of(int64(len(t.data)), data)
	t.data = append(t.data, data...)
	return c
}

// finishSiblings encodes sibling tiles.
func (j *job) finishSiblings(group []*simplification) ([]*archive.BuiltTile, []*childResult, error) {
	j.parallel(len(group), func(i int) { group[i].measure() })
	// A base is shown until the parent takes over, so none need be much finer than the coarsest.
	coarsestError := errorPerTexel * j.parentTexel(group)
	for _, s := range group {
		coarsestError = max(coarsestError, s.baseError(), s.minStatedError)
	}
	tiles := make([]*archive.BuiltTile, len(group))
	results := make([]*childResult, len(group))
	errs := make([]error, len(group))
	j.parallel(len(group), func(i int) { tiles[i], results[i], errs[i] = j.finish(group[i], coarsestError) })
	if err := cmp.Or(errs...); err != nil {
		return nil, nil, err
	}
	return tiles, results, nil
}

// finishRoot encodes the tile that has no parent.
func (j *job) finishRoot(s *simplification) (*archive.BuiltTile, error) {
	s.measure()
	tile, _, err := j.finish(s, math.Inf(1))
	return tile, err
}

// finish encodes a tile, with textures down to an error of about coarsestError.
func (j *job) finish(s *simplification, coarsestError float64) (*archive.BuiltTile, *childResult, error) {
	s.fitNormals()
	s.allowForProbeError()
	textures := j.textureLevels(s, coarsestError)
	levels := interleaveLevels(s.errors, textures)
	finestColours, baseColours := s.fitColours(j.shortOfMemory())
	meshChunks, err := s.encodeMesh(levels)
	if err != nil {
		return nil, nil, err
	}

	result := s.result()
	result.FinestColours = finestColours
	result.BaseColours = baseColours
	tile := &encodedTile{}
	for i, c := range meshChunks {
		stated := max(s.leastStatedError(levels[i].mesh), s.visibleErrors[levels[i].mesh])
		if textures != nil {
			stated = max(stated, textures[levels[i].texture].error)
		}
		result.StatedError = max(result.StatedError, stated)
		tile.Levels = append(tile.Levels, archive.Level{
			Chunk:        tile.addChunk(c.Data),
			ErrorM:       errorInMetres(stated, j.gridM()),
			Vertices:     uint32(c.Vertices),
			Triangles:    uint32(c.Triangles),
			DecodedBytes: uint32(c.DecodedBytes),
		})
	}
	vertexOrder, cornerOrder := s.simplifier.Order()
	if textures != nil {
		if err := j.addTextures(tile, s, levels, textures, cornerOrder); err != nil {
			return nil, nil, err
		}
	}
	result.Texture = j.textureForParent(s, textures, result.StatedError)
	j.addArrays(tile, s, vertexOrder, cornerOrder)
	if err := j.addCages(tile, s, result); err != nil {
		return nil, nil, err
	}
	for _, child := range s.children {
		s.bounds.Union(archive.BoundsOf(&child.Tile))
	}
	tile.Min = s.bounds.Min
	tile.Max = s.bounds.Max

	if err := j.spillChunks(tile); err != nil {
		return nil, nil, err
	}
	built := &archive.BuiltTile{Tile: tile.Tile, Source: j.chunks, Children: s.children}
	built.State = stateOf(result, len(s.children) == 0)
	s.release()
	j.countFinishedTile()
	return built, result, nil
}

// fitNormals gives the faces of a distant tile the normals, and blocks the materials, of what they cover.
func (s *simplification) fitNormals() {
	if s.renderings == nil {
		return
	}
	s.renderings.TransferNormals(s.Mesh, func(t int) bool { return s.blocks && !s.Terrain[t] })
}

// encodeMesh returns a chunk for each level. That of a level which refines only the texture changes nothing.
func (s *simplification) encodeMesh(levels []levelPair) ([]pmesh.Chunk, error) {
	chunksPerMeshLevel := make([]int, len(s.errors)) // coarse first
	for _, l := range levels {
		chunksPerMeshLevel[len(s.errors)-1-l.mesh]++
	}
	workingFaces := s.Mesh.Faces
	s.Mesh.Faces = s.withPhotographedTerrain(s.storedFaces())
	chunks, err := s.simplifier.Encode()
	s.Mesh.Faces = workingFaces
	if err != nil {
		return nil, err
	}
	return pmesh.RepeatLevels(chunks, chunksPerMeshLevel), nil
}

// result returns what the parent needs, but for the texture and the stated error.
func (s *simplification) result() *childResult {
	return &childResult{
		Base:        s.simplified(s.current.Positions, s.current.Triangles, everyTriangle),
		Finest:      s.annotatedMesh,
		BaseError:   s.baseError(),
		FinestError: s.errors[0],
		CoverLost:   s.coverLost(),
		Patterned:   s.patterned,
		Tier:        s.tier,
		Blocks:      s.blocks,
		FullCover:   s.fullCover,
		Probes:      s.parentProbes,
		ProbeError:  s.probeError,
		Seams:       s.seams,
		Grounds:     s.grounds.usedBy(s.Mesh),
	}
}

func (j *job) addArrays(tile *encodedTile, s *simplification, vertexOrder, cornerOrder []uint32) {
	kept := s.Arrays
	if len(kept) > archive.MaxArrays {
		j.warn(warnDroppedArray, len(kept)-archive.MaxArrays)
		kept = kept[:archive.MaxArrays]
	}
	for _, a := range kept {
		c := tile.addChunk(a.Encode(s.Mesh, vertexOrder, cornerOrder))
		tile.Arrays = append(tile.Arrays, archive.TileArray{Name: a.Name, Components: a.Components, Chunk: c})
	}
}

// spillChunks moves a tile's chunks to those of the job.
func (j *job) spillChunks(tile *encodedTile) error {
	offset, err := j.chunks.Append(bytes.NewReader(tile.data))
	for i := range tile.Levels {
		tile.Levels[i].Offset += offset
	}
	for _, c := range archive.ExtraChunks(&tile.Tile) {
		c.Offset += offset
	}
	tile.data = nil
	return err
}

// errorInMetres converts an error from grid units, rounding up to a tenth of a millimetre.
func errorInMetres(units, gridM float64) float32 { return float32(math.Ceil(units*gridM*1e4) / 1e4) }
