package rasters

import (
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"citylod/internal/programs"
	"citylod/internal/programs/programstest"
	"citylod/internal/proj"
)

const utm = "EPSG:25832"

// folder is a temporary folder in which a test writes its inputs.
type folder struct {
	testing.TB
	dir string
}

func newFolder(t testing.TB) folder {
	programstest.Need(t, programs.GDALInfo, programs.GDALTranslate)
	return folder{t, t.TempDir()}
}

func (f folder) path(name string) string { return filepath.Join(f.dir, name) }

func (f folder) write(name, content string) string {
	f.Helper()
	f.must(os.MkdirAll(filepath.Dir(f.path(name)), 0o777))
	f.must(os.WriteFile(f.path(name), []byte(content), 0o666))
	return f.path(name)
}

func (f folder) read(name string) string {
	f.Helper()
	content, err := os.ReadFile(f.path(name))
	f.must(err)
	return string(content)
}

func (f folder) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

// translate runs gdal_translate, and returns the path of its last argument.
func (f folder) translate(arguments string) string {
	f.Helper()
	args := strings.Fields("-q " + arguments)
	f.must(programs.Command{Program: programs.GDALTranslate, Args: args, Dir: f.dir}.Run(f.Context()))
	return f.path(args[len(args)-1])
}

// grid writes an ASCII grid whose heights are a function of the cells' centres.
func (f folder) grid(name string, l Lattice, height func(x, y float64) float64) string {
	var text strings.Builder
	fmt.Fprintf(&text, "ncols %d\nnrows %d\nxllcorner %v\nyllcorner %v\ncellsize %v\nNODATA_value -1\n",
		l.Columns, l.Rows, l.WestM, l.NorthM-float64(l.Rows)*l.CellHeightM, l.CellWidthM)
	for row := range l.Rows {
		for column := range l.Columns {
			fmt.Fprintf(&text, "%.4f ", height(l.Centre(column, row)))
		}
		text.WriteString("\n")
	}
	return f.write(name, text.String())
}

// open opens rasters in a frame.
func (f folder) open(frame string, o Options) *Raster {
	f.Helper()
	r, err := f.tryOpen(frame, o)
	f.must(err)
	return r
}

func (f folder) tryOpen(frame string, o Options) (*Raster, error) {
	if frame != "" {
		if _, err := proj.LookUp(utm); err != nil {
			f.Skip(err)
		}
	}
	m, err := Open(f.Context(), o)
	if err != nil {
		return nil, err
	}
	f.Cleanup(func() { f.must(m.Close()) })
	return m.InFrame(frame)
}

func heightsOf(inputs ...string) Options { return Options{Kind: Heights, Inputs: inputs} }
func coloursOf(inputs ...string) Options { return Options{Kind: Colours, Inputs: inputs} }

func (f folder) heights(r *Raster, cells image.Rectangle) []float32 {
	f.Helper()
	heights, err := r.Heights(f.Context(), cells)
	f.must(err)
	return heights
}

// wantHeights checks all cells. The function returns NaN where there should be no data.
func (f folder) wantHeights(r *Raster, toleranceM float64, height func(x, y float64) float64) {
	f.Helper()
	for i, got := range f.heights(r, r.Bounds()) {
		want := height(r.Centre(i%r.Columns, i/r.Columns))
		if math.IsNaN(want) != math.IsNaN(float64(got)) || math.Abs(float64(got)-want) > toleranceM {
			f.Fatalf("cell %d, %d is %v, want %v", i%r.Columns, i/r.Columns, got, want)
		}
	}
}

// patch is a small lattice near Stuttgart.
var patch = Lattice{WestM: 500_000, NorthM: 5_400_000, CellWidthM: 2, CellHeightM: 2, Columns: 12, Rows: 9}

// slope is a plane, which interpolation keeps. Its heights on patch are exact in a float32.
func slope(x, y float64) float64 { return 300 + (x-patch.WestM)/4 + (y-patch.NorthM)/8 }

func wantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("the error is %v, want one with %q", err, part)
		}
	}
}

func wantSaid(t testing.TB, r *Raster, part string) {
	t.Helper()
	if said := fmt.Sprint(r.Notes, r.Findings); !strings.Contains(said, part) {
		t.Errorf("the notes and findings are %s, want %q among them", said, part)
	}
}
