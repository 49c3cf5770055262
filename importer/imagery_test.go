//go:build cgo

package importer_test

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/tiff"

	"citylod/importer"
	"citylod/internal/archive"
	"citylod/internal/geotiff"
	"citylod/internal/programs"
	"citylod/internal/programs/programstest"
	"citylod/internal/testenv"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles"
)

// toUTM47 is Krüger's series for WGS 84 to the third order, which is good to a millimetre. It owes nothing to PROJ.
func toUTM47(lon, lat float64) (east, north float64) {
	const flattening = 1 / 298.257223563
	const n = flattening / (2 - flattening)
	const radius = 0.9996 * 6378137 / (1 + n) * (1 + n*n/4 + n*n*n*n/64)
	phi, lambda := lat*math.Pi/180, (lon-99)*math.Pi/180
	e := 2 * math.Sqrt(n) / (1 + n)
	t := math.Sinh(math.Atanh(math.Sin(phi)) - e*math.Atanh(e*math.Sin(phi)))
	xi, eta := math.Atan2(t, math.Cos(lambda)), math.Atanh(math.Sin(lambda)/math.Hypot(1, t))
	east, north = eta, xi
	for j, alpha := range []float64{n/2 - 2*n*n/3 + 5*n*n*n/16, 13*n*n/48 - 3*n*n*n/5, 61 * n * n * n / 240} {
		k := 2 * float64(j+1)
		east += alpha * math.Cos(k*xi) * math.Sinh(k*eta)
		north += alpha * math.Sin(k*xi) * math.Cosh(k*eta)
	}
	return 500_000 + radius*east, radius * north
}

// greenAt filters an image bilinearly.
func greenAt(m image.Image, x, y float64) (green float64) {
	left, top := math.Floor(x-0.5), math.Floor(y-0.5)
	for i := range 4 {
		column, row := left+float64(i%2), top+float64(i/2)
		_, g, _, _ := m.At(int(column), int(row)).RGBA()
		green += float64(g>>8) * (1 - math.Abs(x-0.5-column)) * (1 - math.Abs(y-0.5-row))
	}
	return green
}

func importArchive(t *testing.T, o importer.Options, inputs ...string) *tiles.Archive {
	t.Helper()
	programstest.Need(t, programs.GDALInfo, programs.GDALTranslate)
	path := filepath.Join(t.TempDir(), "city.clod")
	if _, err := importer.Import(t.Context(), inputs, path, importer.ImportOptions{Options: o}); err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(path)
	a, err := tiles.Open(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// shown is a point of an archive's terrain, and the green that it has.
type shown struct {
	lon, lat, height, green float64
}

// shownBy samples the finest level of the leaves, or of the root.
func shownBy(t *testing.T, a *tiles.Archive, leaves bool) (points []shown) {
	err := a.Walk(func(tile *tiles.Tile, depth int) error {
		if leaves && !tile.Leaf() || !leaves && depth > 0 {
			return nil
		}
		m, err := a.Mesh(tile, len(tile.Levels)-1, tiles.Detail{Textures: true})
		if err != nil || m.Texture == nil {
			return err
		}
		size := m.Texture.Image.Rect.Size()
		for i, v := range m.Triangles {
			if m.Texture.ChartOf[i] == shading.Plain {
				continue
			}
			chart := m.Texture.Charts[m.Texture.ChartOf[i]]
			for _, weights := range [][3]float64{{0.6, 0.3, 0.1}, {0.1, 0.6, 0.3}, {0.3, 0.1, 0.6}} {
				var p vec.V
				var texel [2]float64
				for k, weight := range weights {
					p = p.Add(vec.Of(archive.Metres(&a.Info, m.Positions[v[k]])).Scale(weight))
					for axis, x := range m.Texture.UVs[i][k] {
						texel[axis] += weight * float64(chart.Min[axis]+x*(chart.Max[axis]-chart.Min[axis]))
					}
				}
				lon, lat := a.Georeference.Degrees(p.X, p.Y)
				green := greenAt(m.Texture.Image, texel[0]*float64(size.X), texel[1]*float64(size.Y))
				points = append(points, shown{lon, lat, p.Z, green})
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return points
}

// checkRegistration finds, in each quarter of a picture in UTM zone 47, the shift at which it is most like what some
// points show.
func checkRegistration(t *testing.T, points []shown, picture image.Image, place geotiff.Raster, tolerance float64) {
	const reach, maxPoints = 3, 500
	var quarters [4][][3]float64
	for _, p := range points {
		east, north := toUTM47(p.lon, p.lat)
		x, y := (east-place.West)/place.Cell, (place.North-north)/place.Cell
		hasData := min(greenAt(picture, x-2*reach, y), greenAt(picture, x+2*reach, y),
			greenAt(picture, x, y-2*reach), greenAt(picture, x, y+2*reach)) > 0
		if hasData {
			quarter := 2*int(x)/place.Width + 2*(2*int(y)/place.Height)
			quarters[quarter] = append(quarters[quarter], [3]float64{x, y, p.green})
		}
	}
	for quarter, samples := range quarters {
		best, least := [2]float64{}, math.Inf(1)
		for _, step := range []float64{1, 0.3, 0.1, 0.03} {
			around := best
			for i := range (2*reach + 1) * (2*reach + 1) {
				dx := around[0] + step*float64(i%(2*reach+1)-reach)
				dy := around[1] + step*float64(i/(2*reach+1)-reach)
				var sum, count float64
				for j := 0; j < len(samples); j += len(samples)/maxPoints + 1 {
					sum += math.Abs(greenAt(picture, samples[j][0]+dx, samples[j][1]+dy) - samples[j][2])
					count++
				}
				if sum/count < least {
					best, least = [2]float64{dx, dy}, sum/count
				}
			}
		}
		shift := math.Hypot(best[0], best[1])
		t.Logf("quarter %d: %d points, shifted by %.2f pixels, off by %.1f of 255", quarter, len(samples), shift, least)
		if len(samples) < 50 || shift > tolerance || least > 20 {
			t.Errorf("quarter %d does not lie where it should", quarter)
		}
	}
}

func TestBangkoksPictureLiesOnItsTerrain(t *testing.T) {
	path := testenv.Data(t, "gis/bangkok/satellite.tif")
	o := importer.Options{Terrain: []string{testenv.Data(t, "gis/bangkok/dem.tif")}, Imagery: []string{path}}
	data, _ := os.ReadFile(path)
	picture, err := tiff.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	place := geotiff.Raster{Width: 553, Height: 504, West: 667_670, North: 1_519_820, Cell: 10}
	checkRegistration(t, shownBy(t, importArchive(t, o), true), picture, place, 0.25)
}

// writePicture writes waves that do not repeat within a few pixels.
func writePicture(t *testing.T, place geotiff.Raster) (path string, picture *image.RGBA) {
	picture = image.NewRGBA(image.Rect(0, 0, place.Width, place.Height))
	for y := range place.Height {
		for x := range place.Width {
			grey := uint8(128 + 55*math.Sin(float64(x)/5.3) + 55*math.Sin(float64(y)/4.1))
			picture.SetRGBA(x, y, color.RGBA{grey, grey, grey, 255})
		}
	}
	var file bytes.Buffer
	err := place.WriteColours(t.Context(), &file, func(tile image.Rectangle) *image.RGBA {
		m := image.NewRGBA(tile)
		draw.Draw(m, tile, picture, tile.Min, draw.Src)
		return m
	})
	path = filepath.Join(t.TempDir(), "ortho.tif")
	if err := errors.Join(err, os.WriteFile(path, file.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	return path, picture
}

func TestPictureLiesOnTerrainInAnotherSystem(t *testing.T) {
	const cells, west, south, cell = 120, 100.551, 13.697, 0.0005
	heightAt := func(lon, lat float64) float64 { return 40*math.Sin(900*lon) + 40*math.Sin(700*lat) }
	var grid strings.Builder
	fmt.Fprintf(&grid, "ncols %[1]d\nnrows %[1]d\nxllcorner %v\nyllcorner %v\ncellsize %v\n", cells, west, south, cell)
	for i := range cells * cells {
		lon, lat := west+(float64(i%cells)+0.5)*cell, south+(float64(cells-i/cells)-0.5)*cell
		fmt.Fprintf(&grid, "%.2f\n", heightAt(lon, lat))
	}
	heights := filepath.Join(t.TempDir(), "dem.asc")
	if err := os.WriteFile(heights, []byte(grid.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	place := geotiff.Raster{Width: 800, Height: 800, West: 667_900, North: 1_521_200, Cell: 7.5, EPSG: 32647}
	path, picture := writePicture(t, place)
	a := importArchive(t, importer.Options{Terrain: []string{heights}, Imagery: []string{path}, CRS: "EPSG:4326"})

	points := shownBy(t, a, true)
	checkRegistration(t, points, picture, place, 0.15)
	var excess float64
	for _, p := range points {
		excess += math.Abs(p.height-heightAt(p.lon, p.lat)) / float64(len(points))
	}
	near(t, "mean error of the heights", excess, 0, 1.2)
	if a.Root.Leaf() {
		t.Fatal("nothing was baked")
	}
	checkRegistration(t, shownBy(t, a, false), picture, place, 0.5)

	// The terrain reaches beyond the picture.
	m, err := a.Mesh(a.Root, len(a.Root.Levels)-1, tiles.Detail{Textures: true})
	if err != nil {
		t.Fatal(err)
	}
	inChart := make([]float64, len(m.Texture.Charts))
	var textured float64
	for _, chart := range m.Texture.ChartOf {
		if chart != shading.Plain {
			inChart[chart]++
			textured++
		}
	}
	near(t, "share of the root's largest chart", slices.Max(inChart)/textured, 1, 0.02)
	litOtherwise := func(f shading.Face) bool { return f.Material&shading.Baked == 0 }
	equal(t, "has plain triangles", slices.Contains(m.Texture.ChartOf, shading.Plain), true)
	equal(t, "has any that are not lit as the picture is", slices.ContainsFunc(m.Faces, litOtherwise), false)
}

func TestImageryWithoutTerrain(t *testing.T) {
	programstest.Need(t, programs.GDALInfo, programs.GDALTranslate)
	place := geotiff.Raster{Width: 300, Height: 200, West: 667_000, North: 1_519_200, Cell: 1, EPSG: 32647}
	path, _ := writePicture(t, place)
	house := func(x int) string {
		return fmt.Sprintf(`{"type":"Feature","id":"house","properties":{"ground":7,"height":9},"geometry":{"type":`+
			`"Polygon","coordinates":[[[%[1]d,1519050],[%[2]d,1519050],[%[2]d,1519060],[%[1]d,1519060]]]}}`, x, x+20)
	}
	draped := func(c city) (area float64) {
		for i, f := range c.features {
			for j, triangle := range c.only(i).triangles() {
				if len(f.Paints) > 0 && f.PaintOf[j] != shading.Plain {
					area += triangle.normal.Len()
				}
			}
		}
		return area
	}
	o := importer.Options{Imagery: []string{path}, CRS: "EPSG:32647"}
	c := readWith(t, o, house(667_100))
	mentions(t, c.notes(), "level ground at 7.00 m")
	near(t, "draped ground", draped(c), 300*200, 0.01)

	field := "v 667010 1519010 0\nv 667110 1519010 0\nv 667010 1519110 0\nf 1 2 3\n"
	own := o
	own.Up = "z"
	c = readWith(t, own, field)
	equal(t, "features, with ground of its own", c.Features, 1)
	near(t, "draped ground of its own", draped(c), 5000, 0.01)

	o.ImageryOnRoofs = true
	near(t, "draped ground and roof", draped(readWith(t, o, house(667_100))), 300*200+200, 0.01)
	refused(t, o, house(668_000), "ortho.tif", "misses the city", "gdalinfo")
}
