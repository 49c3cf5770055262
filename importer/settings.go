package importer

import (
	"bytes"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"citylod/importer/internal/crs"
	"citylod/importer/internal/footprint"
	"citylod/importer/internal/steps"
)

// importSettings is what an archive remembers of its import, so that changes are read in the same
// way. Its keys, and those of the types in it, are part of the archive format.
type importSettings struct {
	Options storedOptions `json:"options,omitzero"`
	Frame   crs.Seed      `json:"frame,omitzero"`
	// GuessedUp is the up axis that was guessed for the first mesh.
	GuessedUp string `json:"guessed_up,omitempty"`
	// Withheld has the options whose values name files or servers. Those are not published.
	Withheld []string `json:"withheld,omitempty"`
}

// storedOptions are the options that say how inputs are read. An absent key means the default.
type storedOptions struct {
	CRS          string           `json:"crs,omitempty"`
	AxisOrder    string           `json:"axis_order,omitempty"`
	UnitM        float64          `json:"unit_m,omitempty"`
	ZUnitM       float64          `json:"z_unit_m,omitempty"`
	ZOffsets     []storedOffset   `json:"z_offsets,omitempty"`
	OffsetM      [3]float64       `json:"offset_m,omitzero"`
	Up           string           `json:"up,omitempty"`
	Place        *storedPlace     `json:"place,omitempty"`
	LoD          string           `json:"lod,omitempty"`
	ExactLoD     bool             `json:"exact_lod,omitempty"`
	Types        []string         `json:"types,omitempty"`
	ExcludeTypes []string         `json:"exclude_types,omitempty"`
	Area         *storedArea      `json:"bbox,omitempty"`
	NoTextures   bool             `json:"no_textures,omitempty"`
	Theme        string           `json:"theme,omitempty"`
	Subdivide    []string         `json:"subdivide,omitempty"`
	Layers       []string         `json:"layers,omitempty"`
	Footprints   storedFootprints `json:"footprints,omitzero"`
	KeepFar      bool             `json:"keep_far,omitempty"`
	Strict       bool             `json:"strict,omitempty"`
	Flat         bool             `json:"flat,omitempty"`

	TerrainErrorM  float64 `json:"terrain_error_m,omitempty"`
	TerrainMarginM float64 `json:"terrain_margin_m,omitempty"`
	TerrainUnitM   float64 `json:"terrain_unit_m,omitempty"`
	ImageryOnRoofs bool    `json:"imagery_on_roofs,omitempty"`
}

type storedOffset struct {
	Pattern string  `json:"pattern,omitempty"`
	OffsetM float64 `json:"offset_m"`
}

type storedPlace struct {
	Lat        float64 `json:"lat"`
	Lon        float64 `json:"lon"`
	HeightM    float64 `json:"height_m,omitempty"`
	HeadingDeg float64 `json:"heading_deg,omitempty"`
}

type storedArea struct {
	MinX    float64 `json:"west"`
	MinY    float64 `json:"south"`
	MaxX    float64 `json:"east"`
	MaxY    float64 `json:"north"`
	Degrees bool    `json:"degrees,omitempty"`
}

type storedFootprints struct {
	HeightField    string  `json:"height_field,omitempty"`
	RoofField      string  `json:"roof_field,omitempty"`
	GroundField    string  `json:"ground_field,omitempty"`
	MinHeightField string  `json:"min_height_field,omitempty"`
	LevelsField    string  `json:"levels_field,omitempty"`
	IDField        string  `json:"id_field,omitempty"`
	UnitM          float64 `json:"unit_m,omitempty"`
	LevelHeightM   float64 `json:"level_height_m,omitempty"`
	DefaultHeightM float64 `json:"default_height_m,omitempty"`
}

func (o *ImportOptions) stored() storedOptions {
	s := storedOptions{
		CRS:          o.CRS,
		AxisOrder:    o.AxisOrder,
		UnitM:        o.UnitM,
		ZUnitM:       o.ZUnitM,
		OffsetM:      o.OffsetM,
		Up:           o.Up,
		Place:        (*storedPlace)(o.Place),
		LoD:          o.LoD,
		ExactLoD:     o.ExactLoD,
		Types:        o.Types,
		ExcludeTypes: o.ExcludeTypes,
		Area:         (*storedArea)(o.Area),
		NoTextures:   o.NoTextures,
		Theme:        o.Theme,
		Subdivide:    o.Subdivide,
		Layers:       o.Layers,
		Footprints:   storedFootprints(o.Footprints),
		KeepFar:      o.KeepFar,
		Strict:       o.Strict,
		Flat:         o.Flat,

		TerrainErrorM:  o.TerrainErrorM,
		TerrainMarginM: o.TerrainMarginM,
		TerrainUnitM:   o.TerrainUnitM,
		ImageryOnRoofs: o.ImageryOnRoofs,
	}
	for _, offset := range o.ZOffsets {
		s.ZOffsets = append(s.ZOffsets, storedOffset(offset))
	}
	// Spelling a default out must not change the archive.
	if s.Footprints.LevelHeightM == footprint.LevelHeightM {
		s.Footprints.LevelHeightM = 0
	}
	if s.Footprints.DefaultHeightM == footprint.DefaultHeightM {
		s.Footprints.DefaultHeightM = 0
	}
	return s
}

func (s *storedOptions) options() ImportOptions {
	o := ImportOptions{
		Flat: s.Flat,
		Options: Options{
			CRS:          s.CRS,
			AxisOrder:    s.AxisOrder,
			UnitM:        s.UnitM,
			ZUnitM:       s.ZUnitM,
			OffsetM:      s.OffsetM,
			Up:           s.Up,
			Place:        (*Place)(s.Place),
			LoD:          s.LoD,
			ExactLoD:     s.ExactLoD,
			Types:        s.Types,
			ExcludeTypes: s.ExcludeTypes,
			Area:         (*Area)(s.Area),
			NoTextures:   s.NoTextures,
			Theme:        s.Theme,
			Subdivide:    s.Subdivide,
			Layers:       s.Layers,
			Footprints:   Footprints(s.Footprints),
			KeepFar:      s.KeepFar,
			Strict:       s.Strict,

			TerrainErrorM:  s.TerrainErrorM,
			TerrainMarginM: s.TerrainMarginM,
			TerrainUnitM:   s.TerrainUnitM,
			ImageryOnRoofs: s.ImageryOnRoofs,
		},
	}
	for _, offset := range s.ZOffsets {
		o.ZOffsets = append(o.ZOffsets, ZOffset(offset))
	}
	return o
}

// The values of [importSettings.Withheld]. Archives store them, so they never change.
const (
	withheldAttributes = "attributes"
	withheldZOffset    = "z-offset"
	withheldTerrain    = "terrain"
	withheldImagery    = "imagery"
)

func newImportSettings(p *plannedOptions, frame steps.Frame) importSettings {
	o := p.Given.Reading
	r := importSettings{Options: o, Frame: frame.Seed, GuessedUp: strings.ToLower(frame.Up)}
	r.Frame.Name = "" // it is the archive's own
	if p.HasAttributes {
		r.Withheld = append(r.Withheld, withheldAttributes)
	}
	if p.HasTerrain {
		r.Withheld = append(r.Withheld, withheldTerrain)
	}
	if p.HasImagery {
		r.Withheld = append(r.Withheld, withheldImagery)
	}
	r.Options.ZOffsets = slices.DeleteFunc(slices.Clone(o.ZOffsets), storedOffset.isPrivate)
	if len(r.Options.ZOffsets) < len(o.ZOffsets) {
		r.Withheld = append(r.Withheld, withheldZOffset)
	}
	if len(r.Options.ZOffsets) == 0 {
		r.Options.ZOffsets = nil
	}
	return r
}

// isPrivate reports whether the pattern would tell of a server, or of folders outside the one that was imported.
func (z storedOffset) isPrivate() bool {
	pattern := filepath.ToSlash(z.Pattern)
	isAbsolute := filepath.IsAbs(z.Pattern) || strings.HasPrefix(pattern, "/")
	return isAbsolute || strings.Contains(pattern, "://") || strings.Contains(pattern, "../")
}

// parseImportSettings refuses a key that it does not know, for changes would be read wrongly without it.
func parseImportSettings(data []byte) (r importSettings, err error) {
	if len(data) == 0 {
		return r, nil
	}
	d := json.NewDecoder(bytes.NewReader(data))
	d.DisallowUnknownFields()
	if err := d.Decode(&r); err != nil {
		return r, fmt.Errorf("the options of its import cannot be read (%w); "+
			"update it with the release of citylod that made it, or a later one", err)
	}
	return r, nil
}

// notes tell of the withheld options that an update has not been given again.
func (r *importSettings) notes(o *Options) (notes []string) {
	if slices.Contains(r.Withheld, withheldAttributes) && o.Attributes.File == "" {
		notes = append(notes, "without the import's file of attributes; Attributes.File joins it again")
	}
	if slices.Contains(r.Withheld, withheldZOffset) && slices.Equal(o.ZOffsets, r.Options.options().ZOffsets) {
		notes = append(notes,
			"without the import's offsets for absolute paths and URLs; Options.ZOffsets gives them again")
	}
	if slices.Contains(r.Withheld, withheldImagery) && o.ImageryOnRoofs && len(o.Imagery) == 0 {
		notes = append(notes, "without the import's pictures on roofs; Options.Imagery gives them again")
	}
	return notes
}
