package archive_test

// This file records what the browser client must make of the archives that the releases have left as fixtures.

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"testing"

	"citylod/internal/archive"
	"citylod/internal/webvectors"
	"citylod/shading"
)

var update = flag.Bool("update", false, "rewrite the test vectors of the browser client")

// webReading has digests of an archive. Its tiles are depth first.
type webReading struct {
	Info  string    `json:"info"`
	Tiles []webTile `json:"tiles"`
	// Photographs has the images that are not patterns, by their offsets.
	Photographs map[int64]webPhotograph `json:"photographs"`
}

// webTile has the digest of a tile's entry in the index, and for each level those of its mesh, of the vertex
// attributes that the client builds, and of its atlas if that is a pattern.
type webTile struct {
	Index  string   `json:"index"`
	Levels []string `json:"levels"`
}

// webPhotograph describes a JPEG image, whose colours differ a little from decoder to decoder.
type webPhotograph struct {
	// Alphas is a digest. Sums has premultiplied red, green and blue for each quarter, row by row.
	Alphas string  `json:"alphas"`
	Sums   [12]int `json:"sums"`
}

// patternCoding is the first byte of a pattern's image.
const patternCoding = 2

func TestWebVectors(t *testing.T) {
	paths, err := filepath.Glob("../../tiles/testdata/v*.clod")
	if err != nil {
		t.Fatal(err)
	}
	readings := map[string]webReading{}
	for _, path := range paths {
		readings[filepath.Base(path)] = readForWeb(t, path)
	}
	data, err := json.Marshal(readings)
	if err != nil {
		t.Fatal(err)
	}
	webvectors.Check(t, "../../web/testdata/archives.json", append(data, '\n'), *update)
}

func readForWeb(t *testing.T, path string) webReading {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	a, err := archive.Open(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	var info webvectors.Digest
	webvectors.Add(&info, a.Origin[0], a.Origin[1], a.Origin[2], a.Grid)
	webvectors.Add(&info, int64(a.Features), int64(a.Triangles), int64(a.Tiles), a.Bytes, a.GeometryBytes)
	reading := webReading{Info: fmt.Sprint(a.BuildID, " ", &info, " ", a.Title)}
	reading.Photographs = map[int64]webPhotograph{}
	err = a.Walk(func(tile *archive.Tile, _ int) error {
		entry := webTile{Index: indexDigest(tile)}
		for level, l := range tile.Levels {
			m, err := a.Mesh(tile, level, archive.Detail{Textures: true, Arrays: archive.ArrayNames(tile)})
			if err != nil {
				return err
			}
			digests := webvectors.MeshDigest(m) + " " + attributeDigest(a, tile, m)
			if l.Texture != nil {
				offset := l.Texture.Image.Offset
				if data[offset] == patternCoding {
					digests += " " + texelDigest(m.Texture.Image)
				} else {
					reading.Photographs[offset] = readPhotograph(m.Texture.Image)
				}
			}
			entry.Levels = append(entry.Levels, digests)
		}
		reading.Tiles = append(reading.Tiles, entry)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return reading
}

func indexDigest(tile *archive.Tile) string {
	var d webvectors.Digest
	addChunk := func(c archive.Chunk) { webvectors.Add(&d, c.Offset, int64(c.Size)) }
	webvectors.Add(&d, tile.Min[:]...)
	webvectors.Add(&d, tile.Max[:]...)
	for _, l := range tile.Levels {
		addChunk(l.Chunk)
		webvectors.Add(&d, l.ErrorM)
		webvectors.Add(&d, l.Vertices, l.Triangles, l.DecodedBytes)
		if l.Texture != nil {
			addChunk(l.Texture.Image)
			addChunk(l.Texture.Mapping)
			webvectors.Add(&d, l.Texture.Width, l.Texture.Height)
		}
		if l.Cages != nil {
			addChunk(l.Cages.Chunk)
			webvectors.Add(&d, l.Cages.Features, l.Cages.Charts, l.Cages.Texels, l.Cages.Facets)
			webvectors.Add(&d, l.Cages.StandInM)
		}
	}
	for _, array := range tile.Arrays {
		addChunk(array.Chunk)
		webvectors.Add(&d, []byte(array.Name)...)
	}
	return d.String()
}

// attributeDigest follows the description of Mesh in web/src/mesh.ts.
func attributeDigest(a *archive.Archive, tile *archive.Tile, m *shading.Mesh) string {
	var d webvectors.Digest
	red, green, blue := m.WallColour.RGB()
	webvectors.Add(&d, red, green, blue)
	for _, opaque := range []bool{true, false} {
		for t, vertices := range m.Triangles {
			face := m.Faces[t]
			if face.Material.Opaque() != opaque {
				continue
			}
			red, green, blue = face.Material.RGB()
			for k, v := range vertices {
				for axis, x := range m.Normals(t)[k].Vector() {
					centre := (int64(tile.Min[axis]) + int64(tile.Max[axis])) >> 1
					webvectors.Add(&d, float32(a.Grid*float64(int64(m.Positions[v][axis])-centre)))
					webvectors.Add(&d, int8(math.Round(127*x)))
				}
				webvectors.Add(&d, surfaceFlags(m, t), red, green, blue, uint8(math.Round(255*face.Material.Opacity())))
				webvectors.Add(&d, face.Feature)
				addPlace(&d, m.Texture, t, k)
				for _, array := range m.Arrays {
					elements := [...]int{shading.PerVertex: int(v), shading.PerCorner: 3*t + k, shading.PerFace: t}
					webvectors.Add(&d, array.Element(elements[array.Association])...)
				}
			}
		}
		if opaque {
			webvectors.Add(&d, -1)
		}
	}
	return d.String()
}

func surfaceFlags(m *shading.Mesh, t int) uint8 {
	const mapped, gapsShift, groundPattern = 8, 4, 64
	material := m.Faces[t].Material
	flags := uint8(material.Gaps()/shading.GapStep) << gapsShift
	for bit, flag := range []shading.Material{shading.TwoSided, shading.CutOut, shading.Baked} {
		if material&flag != 0 {
			flags |= 1 << bit
		}
	}
	if m.Texture == nil || m.Texture.ChartOf[t] == shading.Plain {
		return flags
	}
	if m.Texture.Charts[m.Texture.ChartOf[t]].Ground {
		flags |= groundPattern
	}
	return flags | mapped
}

// addPlace adds, across and then down, the start and the length of a corner's chart and its place in the atlas.
func addPlace(d *webvectors.Digest, texture *shading.Texture, t, k int) {
	if texture == nil || texture.ChartOf[t] == shading.Plain {
		return
	}
	chart := texture.Charts[texture.ChartOf[t]]
	size := texture.Image.Rect.Size()
	for axis, side := range []float64{float64(size.X), float64(size.Y)} {
		start := math.Round(side * float64(chart.Min[axis]))
		length := math.Round(side*float64(chart.Max[axis])) - start
		place := float32((start + length*float64(texture.UVs[t][k][axis])) / side)
		if axis == 1 && chart.Repeat {
			length = -length
		}
		webvectors.Add(d, start, length, float64(place))
	}
	if texture.Pattern {
		webvectors.Add(d, 1)
	}
}

func texelDigest(atlas *image.RGBA) string {
	var d webvectors.Digest
	webvectors.Add(&d, atlas.Pix...)
	return d.String()
}

func readPhotograph(atlas *image.RGBA) (p webPhotograph) {
	var alphas webvectors.Digest
	size := atlas.Rect.Size()
	for i, x := range atlas.Pix {
		if i%4 == 3 {
			webvectors.Add(&alphas, x)
			continue
		}
		quarter := 2*(i/4%size.X)/size.X + 2*(2*(i/4/size.X)/size.Y)
		p.Sums[3*quarter+i%4] += int(x)
	}
	p.Alphas = alphas.String()
	return p
}
