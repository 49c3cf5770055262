package rasters

import (
	"fmt"
	"image"
	"math"
	"testing"
)

// readAll opens rasters and reads each cell once, in windows.
func readAll(f folder, frame string, o Options) {
	m, err := Open(f.Context(), o)
	f.must(err)
	defer m.Close()
	r, err := m.InFrame(frame)
	f.must(err)
	for square := range squares(r.Bounds(), 256) {
		square = square.Add(image.Pt(-1, -1)) // as a reader's windows do not lie on the blocks
		if o.Kind == Heights {
			_, err = r.Heights(f.Context(), square)
		} else {
			_, err = r.Colours(f.Context(), square)
		}
		f.must(err)
	}
}

// BenchmarkRead shows that the time for a cell does not grow with the raster, however that is stored.
func BenchmarkRead(b *testing.B) {
	const picture = "-ot Byte -b 1 -b 1 -b 1 -a_nodata none "
	for _, c := range []struct {
		name      string
		kind      Kind
		frame     string
		arguments string
		side      int
	}{
		{"tiled.tif", Heights, utm, "-co TILED=YES -co COMPRESS=DEFLATE", 10_000},
		{"warped.tif", Heights, "EPSG:25833", "-co COMPRESS=DEFLATE", 10_000},
		{"heights.asc", Heights, utm, "-of AAIGrid -co DECIMAL_PRECISION=2", 4_000},
		{"heights.xyz", Heights, utm, "-of XYZ -co DECIMAL_PRECISION=3", 2_000},
		{"picture.tif", Colours, utm, picture + "-co TILED=YES -co COMPRESS=JPEG -co PHOTOMETRIC=YCBCR", 20_000},
		{"warped.jpg", Colours, "EPSG:25833", picture + "-of JPEG", 20_000},
	} {
		for _, side := range []int{c.side / 2, c.side} {
			b.Run(fmt.Sprint(c.name, "/", side), func(b *testing.B) {
				f := newFolder(b)
				f.grid("in.asc", Lattice{0, 0, 1, 1, 500, 500}, func(x, y float64) float64 {
					return 120 + 100*math.Sin(x/9)*math.Cos(y/7)
				})
				path := f.translate(fmt.Sprintf("%s -outsize %d %[2]d -a_srs %s -a_ullr 700000 5400000 %d %d in.asc %s",
					c.arguments, side, utm, 700_000+side, 5_400_000-side, c.name))
				for b.Loop() {
					readAll(f, c.frame, Options{Kind: c.kind, Inputs: []string{path}, CRS: utm})
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*side*side), "ns/cell")
			})
		}
	}
}

// BenchmarkTiles shows what each file costs, apart from its cells.
func BenchmarkTiles(b *testing.B) {
	const tiles = 50
	f := newFolder(b)
	for i := range tiles {
		f.grid(fmt.Sprint(i, ".asc"), Lattice{float64(10 * i), 0, 1, 1, 10, 10}, math.Hypot)
	}
	for b.Loop() {
		readAll(f, "", heightsOf(f.dir))
	}
	b.ReportMetric(b.Elapsed().Seconds()/float64(b.N*tiles), "s/tile")
}
