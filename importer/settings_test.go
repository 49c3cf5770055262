package importer

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"citylod/importer/internal/crs"
	"citylod/importer/internal/steps"
)

// everyKey is what released archives hold. Keys may be added to it, but none may change.
const everyKey = `{"options":{"crs":"EPSG:31256","axis_order":"north-east","unit_m":0.5,"z_unit_m":0.25,` +
	`"z_offsets":[{"pattern":"a/*.gml","offset_m":-2}],"offset_m":[7,8,9],"up":"y",` +
	`"place":{"lat":1,"lon":2,"height_m":3,"heading_deg":4},` +
	`"lod":"2.2","exact_lod":true,"types":["Building"],"exclude_types":["Road"],` +
	`"bbox":{"west":1,"south":2,"east":3,"north":4,"degrees":true},` +
	`"no_textures":true,"theme":"winter","subdivide":["dome*"],"layers":["roofs"],` +
	`"footprints":{"height_field":"h","roof_field":"r","ground_field":"g",` +
	`"min_height_field":"m","levels_field":"l","id_field":"i","unit_m":2,"level_height_m":4,"default_height_m":5},` +
	`"keep_far":true,"strict":true,"flat":true,` +
	`"terrain_error_m":0.5,"terrain_margin_m":6,"terrain_unit_m":0.1,"imagery_on_roofs":true},` +
	`"frame":{"vertical_datum":"ellipsoid","centred":true,` +
	`"facing":{"EPSG:31256":-1}},` +
	`"guessed_up":"z","withheld":["attributes","terrain","imagery","z-offset"]}`

func TestImportSettingsKeepTheirKeys(t *testing.T) {
	o := ImportOptions{Flat: true, Options: Options{
		CRS:          "EPSG:31256",
		AxisOrder:    "north-east",
		UnitM:        0.5,
		ZUnitM:       0.25,
		ZOffsets:     []ZOffset{{Pattern: "a/*.gml", OffsetM: -2}},
		OffsetM:      [3]float64{7, 8, 9},
		Up:           "y",
		Place:        &Place{Lat: 1, Lon: 2, HeightM: 3, HeadingDeg: 4},
		LoD:          "2.2",
		ExactLoD:     true,
		Types:        []string{"Building"},
		ExcludeTypes: []string{"Road"},
		Area:         &Area{MinX: 1, MinY: 2, MaxX: 3, MaxY: 4, Degrees: true},
		NoTextures:   true,
		Theme:        "winter",
		Subdivide:    []string{"dome*"},
		Layers:       []string{"roofs"},
		KeepFar:      true,
		Strict:       true,
		Footprints: Footprints{
			HeightField: "h", RoofField: "r", GroundField: "g", MinHeightField: "m", LevelsField: "l", IDField: "i",
			UnitM: 2, LevelHeightM: 4, DefaultHeightM: 5,
		},
		TerrainErrorM:  0.5,
		TerrainMarginM: 6,
		TerrainUnitM:   0.1,
		ImageryOnRoofs: true,
	}}
	unstored := strings.Fields("Attributes Stdin Workers Memory TempDir Watch Progress GridM CreaseDeg Title " +
		"Attribution Work Terrain Imagery SQL")
	for _, field := range reflect.VisibleFields(reflect.TypeOf(o)) {
		if reflect.ValueOf(o).FieldByIndex(field.Index).IsZero() != slices.Contains(unstored, field.Name) {
			t.Errorf("%s must be either stored, or listed as unstored", field.Name)
		}
	}
	r, err := parseImportSettings([]byte(everyKey))
	if err != nil || !reflect.DeepEqual(r.Options.options(), o) {
		t.Errorf("read as %+v, %v", r.Options.options(), err)
	}

	o.ZOffsets = append(o.ZOffsets, ZOffset{Pattern: "/home/*", OffsetM: 1})
	seed := crs.Seed{
		Name:    "EPSG:31256",
		Datum:   "ellipsoid",
		Centred: true,
		Facing:  map[string]float64{"EPSG:31256": -1},
	}
	planned := plannedOptions{
		Given: givenOptions{Reading: o.stored()}, HasAttributes: true, HasTerrain: true, HasImagery: true,
	}
	settings := newImportSettings(&planned, steps.Frame{Seed: seed, Up: "z"})
	if got, _ := json.Marshal(settings); string(got) != everyKey {
		t.Errorf("written as %s", got)
	}
	if _, err := parseImportSettings([]byte(`{"options":{"mirror":true}}`)); err == nil ||
		!strings.Contains(err.Error(), "mirror") {
		t.Errorf("an option of a later release gives %v", err)
	}
}

func TestImportSettingsHaveNothingPrivate(t *testing.T) {
	dir := t.TempDir()
	archive := filepath.Join(dir, "a.clod")
	sheet := filepath.Join(dir, "rows.csv")
	if err := os.WriteFile(sheet, []byte("id,age\nMühle,3\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	inputs := []string{"testdata/house.obj"}
	_, err := Import(t.Context(), inputs,
		archive, ImportOptions{Title: "Mills", Work: filepath.Join(dir, "work"), Options: Options{
			Attributes: Attributes{File: sheet},
			TempDir:    dir,
			Footprints: Footprints{LevelHeightM: 3, DefaultHeightM: 9},
			ZOffsets: []ZOffset{
				{dir + "/*", 1},
				{"https://me:secret@example.invalid/*", 2},
				{"../me/*", 3},
				{"*.gml", 4},
			},
		}})
	if err != nil {
		t.Fatal(err)
	}
	f, err := os.Open(archive)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	var u update
	if err := u.open(f, dir); err != nil {
		t.Fatal(err)
	}
	const want = `{"options":{"z_offsets":[{"pattern":"*.gml","offset_m":4}]},` +
		`"guessed_up":"z","withheld":["attributes","z-offset"]}`
	if got, _ := u.archive.Recipe(); string(got) != want {
		t.Errorf("the archive holds %s", got)
	}
	result, err := Update(t.Context(), archive, inputs, UpdateOptions{Output: filepath.Join(dir, "b.clod")})
	if err != nil {
		t.Fatal(err)
	}
	notes := strings.Join(result.Report.Notes, "\n")
	if !strings.Contains(notes, "Options.ZOffsets") || !strings.Contains(notes, "Attributes.File") {
		t.Errorf("an update says only %q", notes)
	}
}
