package rasters

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"

	"citylod/internal/programs"
)

func TestEveryFormatGivesTheSameHeights(t *testing.T) {
	for name, arguments := range map[string]string{
		"a.tif":     "-co COMPRESS=DEFLATE -co PREDICTOR=3",
		"big.tif":   "-co BIGTIFF=YES -co ENDIANNESS=BIG -co TILED=YES -ot Float64",
		"a.img":     "-of HFA",
		"spill.img": "-of HFA -co USE_SPILL=YES",
		"a.xyz":     "-of XYZ -co ADD_HEADER_LINE=YES -co COLUMN_SEPARATOR=;",
		"a.bil":     "-of EHdr",
		"a.bsq":     "-of ENVI",
		"a.sdat":    "-of SAGA",
		"text.grd":  "-of GSAG",
		"six.grd":   "-of GSBG",
		"a.flt":     "-of EHdr",
		"a.grd":     "-of GS7BG",
		"a.nc":      "-of netCDF",
		"a.vrt":     "-of VRT",
		"a.jp2": "-of JP2OpenJPEG -co REVERSIBLE=YES -co QUALITY=100 -ot UInt16 -a_nodata none " +
			"-scale 200 400 0 1600 -a_scale 0.125 -a_offset 200",
		"a.png": "-of PNG -ot UInt16 -a_nodata none -scale 200 400 0 1600 -a_scale 0.125 -a_offset 200",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFolder(t)
			f.grid("in.asc", patch, slope)
			r := f.open("", heightsOf(f.translate(arguments+" -a_srs "+utm+" in.asc "+name)))
			if r.Lattice != patch {
				t.Fatalf("the lattice is %+v, want %+v", r.Lattice, patch)
			}
			f.wantHeights(r, 0, slope)
		})
	}
}

func TestHGTIsPlacedByItsName(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	cells := string(bytes.Repeat(binary.BigEndian.AppendUint16(nil, 321), 1201*1201))
	r := f.open(utm, heightsOf(f.write("n48e009.SRTMGL3.hgt", cells)))
	if got := f.heights(r, r.Covering(520_000, 5_400_000, 520_001, 5_400_001)); got[0] != 321 {
		t.Errorf("the height is %v", got)
	}
	_, err := f.tryOpen(utm, heightsOf(f.write("renamed.hgt", cells)))
	wantError(t, err, "renamed.hgt", "N52E013.hgt")
}

func TestRowsMayRunNorth(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	var text strings.Builder
	text.WriteString("\uFEFF") // as Windows saves text
	for row := patch.Rows - 1; row >= 0; row-- {
		for column := range patch.Columns {
			x, y := patch.Centre(column, row)
			fmt.Fprintf(&text, "%.2f %.2f %.3f\r\n", x, y, slope(x, y))
		}
	}
	r := f.open("", heightsOf(f.write("dgm.txt", text.String())))
	if r.Lattice != patch {
		t.Fatalf("the lattice is %+v", r.Lattice)
	}
	f.wantHeights(r, 0, slope)
}

func TestMissingData(t *testing.T) {
	holed := func(hole float64) func(x, y float64) float64 {
		return func(x, y float64) float64 {
			if x < patch.WestM+4 {
				return hole
			}
			return slope(x, y)
		}
	}
	for name, c := range map[string]struct {
		hole      float64
		arguments string
	}{
		"declared":         {-1, ""},
		"rounded":          {123.4567, "-a_nodata 123.4567"},
		"least float":      {-math.MaxFloat32, "-a_nodata -3.4028234663852886e38"},
		"NaN declared":     {-32767, "-a_nodata nan"},
		"undeclared -9999": {-9999, "-a_nodata none"},
		"mask beside it":   {0, "-a_nodata none -mask 1"},
		"mask inside it":   {0, "-a_nodata none -mask 1 --config GDAL_TIFF_INTERNAL_MASK YES"},
		"in an aux.xml":    {7, "-a_nodata 7 -co PROFILE=BASELINE"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFolder(t)
			f.grid("in.asc", patch, holed(c.hole))
			r := f.open("", heightsOf(f.translate(c.arguments+" in.asc a.tif")))
			f.wantHeights(r, 0, holed(math.NaN()))
		})
	}
}

func TestFeet(t *testing.T) {
	t.Parallel()
	const newYork, surveyFoot = "EPSG:2263", 1200.0 / 3937
	f := newFolder(t)
	inFeet := Lattice{990_000, 200_000, 10, 10, 4, 4}
	level := func(height float64) func(x, y float64) float64 { return func(_, _ float64) float64 { return height } }
	plain := f.grid("in.asc", inFeet, level(100))

	r := f.open(newYork, heightsOf(plain))
	wantSaid(t, r, "taken to be in the city's")
	wantSaid(t, r, "heights in US survey feet")
	if math.Abs(r.WestM-990_000*surveyFoot) > 1e-6 || math.Abs(r.CellWidthM-10*surveyFoot) > 1e-9 || r.Columns != 4 {
		t.Errorf("the lattice is %+v", r.Lattice)
	}
	f.wantHeights(r, 1e-5, level(100*surveyFoot))
	f.wantHeights(f.open(newYork, Options{Inputs: []string{plain}, ZUnitM: 0.01}), 1e-6, level(1))
	hill := f.grid("hill.asc", inFeet, level(50_000))
	f.wantHeights(f.open(newYork, Options{Inputs: []string{hill}, ZUnitM: 0.01}), 1e-4, level(500))

	r = f.open(newYork, heightsOf(f.translate("-a_srs EPSG:2263+5703 in.asc metres.tif")))
	f.wantHeights(r, 0, level(100))
	if !strings.Contains(r.Datum, "1988") {
		t.Errorf("the datum is %q", r.Datum)
	}

	f.write("in.asc.aux.xml",
		`<PAMDataset><PAMRasterBand band="1"><UnitType>ft</UnitType></PAMRasterBand></PAMDataset>`)
	f.wantHeights(f.open("", heightsOf(plain)), 1e-5, level(30.48))
}

// quarters writes the patch as four tiles, and returns their names.
func quarters(f folder) (names []string) {
	for i, part := range []image.Rectangle{
		image.Rect(0, 0, 5, 4), image.Rect(5, 0, 12, 4), image.Rect(0, 4, 5, 9), image.Rect(4, 3, 12, 9),
	} {
		names = append(names, fmt.Sprintf("tiles/-%d:é.asc", i))
		f.grid(names[i], Lattice{patch.WestM + 2*float64(part.Min.X), patch.NorthM - 2*float64(part.Min.Y),
			2, 2, part.Dx(), part.Dy()}, slope)
	}
	return names
}

func TestTilesMayComeInAnyWrapping(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	var packed bytes.Buffer
	z := zip.NewWriter(&packed)
	for _, name := range quarters(f) {
		w, err := z.Create(name + ".gz")
		f.must(err)
		compressed := gzip.NewWriter(w)
		_, err = compressed.Write([]byte(f.read(name)))
		f.must(errors.Join(err, compressed.Close()))
	}
	f.must(z.Close())
	f.write("tiles.zip", packed.String())
	f.write("tiles/readme.txt", "Open data")
	f.write("tiles/index.csv", "tile,year,bytes\n1,2019,70\n3,2024,81\n6,2021,64\n")
	server := httptest.NewServer(http.FileServer(http.Dir(f.dir)))
	defer server.Close()

	for _, input := range []string{f.path("tiles"), f.path("t*/*.asc"), server.URL + "/tiles.zip"} {
		r := f.open("", heightsOf(input))
		if r.Lattice != patch || len(r.mosaic.Files()) != 4 {
			t.Fatalf("%s has the lattice %+v and the files %v", input, r.Lattice, r.mosaic.Files())
		}
		f.wantHeights(r, 0, slope)
	}
}

func TestVRTStandsForItsSourcesAndHasGapsBetweenThem(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.grid("tiles/a.asc", Lattice{0, 2, 1, 1, 2, 2}, func(_, _ float64) float64 { return 5 })
	source := `<SimpleSource><SourceFilename relativeToVRT="%d">%s</SourceFilename><SourceBand>1</SourceBand>
		<SrcRect xOff="0" yOff="0" xSize="2" ySize="2"/><DstRect xOff="%d" yOff="0" xSize="2" ySize="2"/>
		</SimpleSource>`
	f.write("all.vrt", `<VRTDataset rasterXSize="5" rasterYSize="2"><GeoTransform>1000,1,0,2000,0,-1</GeoTransform>
		<VRTRasterBand dataType="Float32" band="1">`+fmt.Sprintf(source, 1, "tiles/a.asc", 0)+
		fmt.Sprintf(source, 0, `D:\survey\tiles\a.asc`, 3)+`</VRTRasterBand></VRTDataset>`)
	r := f.open("", heightsOf(f.dir))
	if got := fmt.Sprint(f.heights(r, r.Bounds())); got != "[5 5 NaN 5 5 5 5 NaN 5 5]" {
		t.Errorf("the heights are %s", got)
	}
}

func TestSlabsAndBlocksJoin(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	long := Lattice{patch.WestM, patch.NorthM, 2, 2, slabSide + 300, 3}
	f.grid("in.asc", long, slope)
	r := f.open("", heightsOf(f.translate("-co TILED=YES in.asc a.tif")))
	f.wantHeights(r, 0, slope)
	if got := fmt.Sprint(f.heights(r, image.Rect(-1, -1, 1, 1))); got != "[NaN NaN NaN 300.125]" {
		t.Errorf("around the first cell are %s", got)
	}
	if r.Touches(image.Rect(0, 5, 9, 9)) || !r.Touches(image.Rect(-9, -9, 1, 1)) {
		t.Error("Touches is wrong")
	}
}

func TestVersionAndWatchFollowSidecars(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	var watched []string
	o := heightsOf(f.grid("a.asc", patch, slope))
	o.Watch = func(path string) { watched = append(watched, path) }
	before := f.open("", o).mosaic.Version()
	if !slices.Contains(watched, f.path("a.asc")) || !slices.Contains(watched, f.path("a.asc.aux.xml")) {
		t.Errorf("only %q are watched", watched)
	}
	if again := f.open("", o).mosaic.Version(); again != before {
		t.Error("the version has changed by itself")
	}
	f.write("a.asc.aux.xml", "<PAMDataset/>")
	if after := f.open("", o).mosaic.Version(); after == before {
		t.Error("the version ignores a new sidecar")
	}
}

func TestBadInputsNameTheFileAndTheCure(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.grid("in.asc", Lattice{0, 0, 1, 1, 100, 100}, func(x, y float64) float64 { return x * y })
	f.translate("in.asc whole.tif")
	f.write("empty/notes.txt", "nothing")
	for input, parts := range map[string][]string{
		f.path("empty"):                                              {"empty", "none of its 1 files"},
		f.write("text.tif", "<html>"):                                {"text.tif", "gdal_translate FILE out.tif"},
		f.write("head.tif", "II*\x00rubbish"):                        {"head.tif", "GDAL cannot read it as GeoTIFF"},
		f.write("cut.tif", f.read("whole.tif")[:9000]):               {"cut.tif", "check that the file is whole"},
		f.write("cut.asc", f.read("in.asc")[:9000]):                  {"cut.asc", "check that the file is whole"},
		f.write("loose.xyz", "0 0 1\n7.31 2 1\n3 9.77 1\n1.9 1 1\n"): {"loose.xyz", "gdal_grid"},
		f.write("alone.bil", "\x00\x01"):                             {"alone.bil", ".hdr"},
		f.translate("-b 1 -b 1 -b 1 -ot Byte in.asc rgb.tif"):        {"rgb.tif", "give it as imagery"},
	} {
		r, err := f.tryOpen("", heightsOf(input))
		if err == nil {
			_, err = r.Heights(t.Context(), r.Bounds())
		}
		wantError(t, err, parts...)
	}
}

func TestAnInterruptedReadCanBeRepeatedAndLeavesNothing(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	o := heightsOf(f.grid("a.asc", patch, slope))
	o.TempDir = t.TempDir()
	r := f.open("", o)
	ended, end := context.WithCancel(t.Context())
	end()
	if _, err := r.mosaic.block(ended, r.mosaic.tiles[0], r.Bounds()); !errors.Is(err, context.Canceled) {
		t.Fatalf("the error is %v", err)
	}
	f.wantHeights(r, 0, slope)
	f.must(r.mosaic.Close())
	if left, err := os.ReadDir(o.TempDir); err != nil || len(left) > 0 {
		t.Errorf("%v is left (%v)", left, err)
	}
}

func TestMissingGDALSaysWhatToInstall(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	if _, err := programs.GDALInfo.Find(); err == nil {
		t.Skip("GDAL is also in a folder that is searched without the PATH")
	}
	_, err := Open(t.Context(), heightsOf("a.tif"))
	wantError(t, err, "gdalinfo", "gdal-bin")
}
