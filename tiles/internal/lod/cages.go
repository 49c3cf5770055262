package lod

import (
	"cmp"
	"fmt"
	"slices"

	"citylod/internal/archive"
	"citylod/internal/cage"
	"citylod/tiles/internal/partition"
	"citylod/tiles/internal/workfile"
)

// cagesOf returns those of some parts, by feature.
func cagesOf(parts []partition.Part) (cages []archive.EncodedCage) {
	for _, p := range parts {
		if p.Attributes.HasCage() {
			cages = append(cages, archive.EncodedCage{Feature: p.Feature, Data: p.Attributes.Cage})
		}
	}
	slices.SortFunc(cages, func(a, b archive.EncodedCage) int { return cmp.Compare(a.Feature, b.Feature) })
	return cages
}

// checkHeightMaps refuses a leaf whose cages have more texels than an archive allows. entries are those of the parts.
func (j *job) checkHeightMaps(parts []partition.Part, entries []partition.Entry) error {
	texels := 0
	var displaced []partition.Entry
	for i, p := range parts {
		if !p.Attributes.HasCage() {
			continue
		}
		c, err := cage.Decode(p.Attributes.Cage)
		if err != nil {
			return workfile.ErrDamaged
		}
		texels += cage.Texels(c)
		// What an update keeps of an old leaf has no record at hand.
		if c.Heights != nil && entries[i].HasRecord() {
			displaced = append(displaced, entries[i])
		}
	}
	if texels <= archive.MaxCageTexels {
		return nil
	}
	records, err := j.parts.Records(displaced[:min(len(displaced), 1)])
	if err != nil {
		return err
	}
	owners := "some cages"
	if len(records) > 0 {
		owners = fmt.Sprintf("feature %q and its neighbours", records[0].ID)
	}
	return fmt.Errorf("the height maps of %s have %d pixels, and one tile may have %d; "+
		"scale them down, or make the tiles smaller", owners, texels, archive.MaxCageTexels)
}

// addCages gives a leaf the chunk of its cages. Coarse levels do without them, and have the
// stand-ins' deviation added to their errors. So has the least that the parent may state.
func (j *job) addCages(tile *encodedTile, s *simplification, result *childResult) error {
	if len(s.cages) == 0 {
		return nil
	}
	gridM := j.gridM()
	var surfaces []*cage.Surface
	shared := archive.Cages{Features: uint32(len(s.cages))}
	for _, encoded := range s.cages {
		c, err := cage.Decode(encoded.Data)
		if err != nil {
			return workfile.ErrDamaged
		}
		shared.Texels += uint32(cage.Texels(c))
		surface, err := cage.NewSurface(c)
		if err != nil {
			return err
		}
		_, deviationM := surface.StandIn()
		surfaces = append(surfaces, surface)
		shared.Charts += uint32(surface.Faces())
		// One grid unit more covers the rounding of the stand-in.
		shared.StandInM = max(shared.StandInM, errorInMetres(deviationM/gridM+1, gridM))
		s.bounds.Union(archive.SurfaceBounds(surface, j.tree.Frame.OriginM(), gridM, 1))
	}
	shared.Chunk = tile.addChunk(archive.EncodeCages(s.cages))
	result.StatedError += float64(shared.StandInM) / gridM
	for i := range tile.Levels {
		l := &tile.Levels[i]
		standInsSuffice := l.ErrorM >= 2*shared.StandInM && i+1 < len(tile.Levels)
		if standInsSuffice {
			l.ErrorM = errorInMetres(float64(l.ErrorM+shared.StandInM)/gridM, gridM)
			result.StatedError = max(result.StatedError, float64(l.ErrorM)/gridM)
			continue
		}
		facets := 0
		for _, surface := range surfaces {
			facets += surface.FacetsWithin(float64(l.ErrorM))
		}
		l.Cages = new(shared)
		l.Cages.Facets = uint32(min(facets, archive.MaxCageFacets))
	}
	return nil
}
