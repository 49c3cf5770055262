package rasters

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"golang.org/x/sync/errgroup"

	"citylod/internal/proj"
)

// gridIn writes the slope as a grid in another system.
func (f folder) gridIn(system, name string, l Lattice) string {
	f.write(name+".asc.aux.xml", "<PAMDataset><SRS>"+system+"</SRS></PAMDataset>")
	return f.grid(name+".asc", l, func(x, y float64) float64 {
		lon, lat, err := proj.Degrees(system, x, y)
		if err != nil {
			f.Skip(err)
		}
		x, y, err = proj.Metres(utm, lon, lat)
		f.must(err)
		return slope(x, y)
	})
}

// wantSlopeInside checks that the middle half of a raster, each way, has the slope's heights.
func (f folder) wantSlopeInside(r *Raster, toleranceM float64) {
	f.Helper()
	middle := image.Rect(r.Columns/4, r.Rows/4, r.Columns*3/4, r.Rows*3/4)
	for i, got := range f.heights(r, middle) {
		want := slope(r.Centre(middle.Min.X+i%middle.Dx(), middle.Min.Y+i/middle.Dx()))
		if !(math.Abs(float64(got)-want) <= toleranceM) {
			f.Fatalf("cell %d of %v is %v, want %v", i, middle, got, want)
		}
	}
}

func TestTilesInDegreesAreWarpedWithinCentimetresAndWithoutASeam(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	const cell = 1.0 / 4096 // about an arc second
	west := f.gridIn(proj.WGS84, "west", Lattice{9, 48.75, cell, cell, 64, 100})
	east := f.gridIn(proj.WGS84, "east", Lattice{9 + 64*cell, 48.75, cell, cell, 64, 100})
	r := f.open(utm, heightsOf(west, east))
	if r.CellWidthM != 17.9 && r.CellWidthM != 18 || r.CellHeightM != r.CellWidthM {
		t.Errorf("the lattice is %+v", r.Lattice)
	}
	f.wantSlopeInside(r, 0.005) // 2 cm across, on this slope
	wantSaid(t, r, "resampled")
}

func TestDegreesAreRecognisedWithoutASystem(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	path := f.gridIn(proj.WGS84, "a", Lattice{9, 48.75, 0.0005, 0.0005, 20, 20})
	f.write("a.asc.aux.xml", "<PAMDataset/>")
	r := f.open(utm, heightsOf(path))
	f.wantSlopeInside(r, 0.005)
	wantSaid(t, r, "read as EPSG:4326")
}

func TestEastingsMayHaveTheZonesNumber(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	prefixed := patch
	prefixed.WestM += 32e6
	r := f.open(utm, heightsOf(f.grid("a.asc", prefixed, func(x, y float64) float64 { return slope(x-32e6, y) })))
	if r.Lattice != patch {
		t.Errorf("the lattice is %+v", r.Lattice)
	}
	wantSaid(t, r, "zone's number")
}

func TestRotatedRaster(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	turned := affine{patch.WestM, 1.6, 1.2, patch.NorthM, 1.2, -1.6}
	path := f.grid("a.asc", Lattice{0, 0, 1, 1, 60, 60}, func(u, v float64) float64 {
		return slope(turned.apply(u, -v))
	})
	f.write("a.asc.aux.xml", "<PAMDataset><GeoTransform>500000,1.6,1.2,5400000,1.2,-1.6</GeoTransform></PAMDataset>")
	r := f.open("", heightsOf(path))
	for i, got := range f.heights(r, r.Bounds()) {
		x, y := r.Centre(i%r.Columns, i/r.Columns)
		u, v := turned.invert(x, y)
		inset := min(u, v, 60-u, 60-v)
		if math.Abs(inset) > 0.01 && math.IsNaN(float64(got)) != (inset < 0) ||
			inset > 0.5 && math.Abs(float64(got)-slope(x, y)) > 0.001 {
			t.Fatalf("%v cells inside the raster, the height is %v, and the slope's %v", inset, got, slope(x, y))
		}
	}
}

func TestTheFinestRasterCountsAndCoarserOnesFillItsHoles(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	fine := f.grid("z-fine.asc", patch, func(x, _ float64) float64 {
		if x < patch.WestM+4 {
			return -1
		}
		return 7
	})
	coarse := f.grid("coarse.asc", Lattice{patch.WestM - 21, patch.NorthM + 21, 7, 7, 10, 10},
		func(_, _ float64) float64 { return 9 })
	r := f.open("", heightsOf(coarse, fine))
	for i, got := range f.heights(r, r.Bounds().Inset(1)) {
		x, y := r.Centre(1+i%(r.Columns-2), 1+i/(r.Columns-2))
		want := float32(9)
		if x > patch.WestM+4 && x < patch.WestM+24 && y < patch.NorthM && y > patch.NorthM-18 {
			want = 7
		}
		if got != want {
			t.Fatalf("the height at %v, %v is %v, want %v", x, y, got, want)
		}
	}
}

func TestASmallFineRasterDoesNotSetTheCellsOfAHugeCoarseOne(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	fine := f.grid("fine.asc", Lattice{0, 0, 1, 1, 2000, 2}, func(_, _ float64) float64 { return 7 })
	coarse := f.grid("coarse.asc", Lattice{-500, 499, 1000, 1000, 20, 20}, func(_, _ float64) float64 { return 9 })
	r := f.open("", heightsOf(coarse, fine))
	wantSaid(t, r, "fine.asc is much finer")
	if got := f.heights(r, image.Rect(1, 0, 4, 1)); r.Columns != 20 || got[0] != 7 || got[2] != 9 {
		t.Errorf("the lattice is %+v, with the heights %v", r.Lattice, got)
	}
}

func TestCellsDoNotDependOnWindowsMemoryOrOrder(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	rough := func(x, y float64) float64 { return max(-1, 40*math.Sin(x/7)*math.Cos(y/11)+30) }
	inputs := []string{
		f.grid("a.asc", Lattice{patch.WestM, patch.NorthM, 1, 1, 1500, 300}, rough),
		f.grid("b.asc", Lattice{patch.WestM + 100.3, patch.NorthM - 250, 1, 1, 400, 300}, rough),
		f.gridIn("EPSG:25833", "c", Lattice{59_000, 5_417_600, 30, 30, 50, 40}),
	}
	whole := f.open(utm, heightsOf(inputs...))
	want := f.heights(whole, whole.Bounds())
	if len(whole.layers) != 3 || !whole.layers[2].reach.Overlaps(whole.layers[1].reach) {
		t.Fatalf("the rasters do not overlap: %+v", whole.Lattice)
	}

	slices.Reverse(inputs)
	r := f.open(utm, Options{Inputs: inputs, MemoryBytes: 1})
	random := rand.New(rand.NewPCG(1, 2))
	var group errgroup.Group
	for range 60 {
		first := image.Pt(random.IntN(r.Columns), random.IntN(r.Rows))
		size := image.Pt(1+random.IntN(300), 1+random.IntN(300))
		cells := image.Rectangle{first, first.Add(size)}.Intersect(r.Bounds())
		group.Go(func() error {
			got, err := r.Heights(t.Context(), cells)
			for i := range got {
				x, y := first.X+i%cells.Dx(), first.Y+i/cells.Dx()
				if err == nil && heightCell(got[i]) != heightCell(want[y*r.Columns+x]) {
					return fmt.Errorf("cell %d, %d is %v in %v, and else %v", x, y, got[i], cells, want[y*r.Columns+x])
				}
			}
			return err
		})
	}
	f.must(group.Wait())
}

func TestCovering(t *testing.T) {
	l := Lattice{10, 20, 2, 1, 5, 5}
	for b, want := range map[box]image.Rectangle{
		{11, 18.5, 12.5, 19.5}:          image.Rect(0, 0, 2, 2),
		{-1e300, -1e300, 1e300, 1e300}:  l.Bounds(),
		{0, 0, 9, 100}:                  {},
		{math.NaN(), 0, math.NaN(), 99}: {},
		emptyBox:                        {},
	} {
		if got := l.Covering(b.west, b.south, b.east, b.north); got != want {
			t.Errorf("%v is covered by %v, want %v", b, got, want)
		}
	}
}
