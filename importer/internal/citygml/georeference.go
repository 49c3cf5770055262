package citygml

import (
	"bytes"
	"io"
	"path"
	"slices"
	"strings"

	"citylod/importer/internal/model"
	"citylod/importer/internal/number"
	"citylod/importer/internal/xmlscan"
	"citylod/internal/portable"
)

// projectTexture gives the latest polygon a texture whose coordinates follow from its positions, by a georeference or
// a worldToTexture matrix.
func (p *parser) projectTexture(e *entry) {
	o := p.object
	var project func(x, y, z float64) model.UV
	if e.kind == georeferencedEntry {
		g := p.georeference(e)
		if g != nil {
			project = g.texelAt
		}
	} else {
		project = matrixProjection(e.numbers)
	}
	if project == nil {
		p.sink.Warn(model.BadTexture, string(e.image)+": it has no usable matrix, georeference or world file")
		return
	}
	uvs := o.SetTexture(p.textureOf(e))
	for i, c := range o.Corners[len(o.Corners)-len(uvs):] {
		uvs[i] = project(o.Points[c].X, o.Points[c].Y, o.Points[c].Z)
	}
}

// matrixProjection returns the projection by a 3x4 worldToTexture matrix, or nil if the text is not one.
func matrixProjection(text []byte) func(x, y, z float64) model.UV {
	m, ok := parseNumbers(nil, text)
	if !ok || len(m) != 12 {
		return nil
	}
	return func(x, y, z float64) model.UV {
		row := func(r []float64) float64 { return r[0]*x + r[1]*y + r[2]*z + r[3] }
		return model.FlipV(row(m)/row(m[8:]), row(m[4:])/row(m[8:]))
	}
}

// georeference is the six numbers of a world file: the steps from one column to
// the next and from one row to the next, and the middle of the top left texel.
type georeference struct {
	column, row, origin [2]float64
	eastFirst           bool // it is a world file, whatever the order of the model's axes
}

// texelAt returns a position in texels.
func (g *georeference) texelAt(x, y, _ float64) model.UV {
	away := func(x, y float64) float64 { return portable.Hypot(x-g.origin[0], y-g.origin[1]) }
	const beyondAnyImage = 50_000 // texels
	far := away(x, y)
	if g.eastFirst && far > beyondAnyImage*portable.Hypot(g.row[0], g.row[1]) && far > away(y, x) {
		x, y = y, x
	}
	x, y = x-g.origin[0], y-g.origin[1]
	area := g.column[0]*g.row[1] - g.column[1]*g.row[0]
	return model.UV{0.5 + (x*g.row[1]-y*g.row[0])/area, 0.5 + (y*g.column[0]-x*g.column[1])/area}
}

// georeferenceText returns a texture's preference for a world file, matrix and reference point, parted by semicolons.
func georeferenceText(texture xmlscan.Element) []byte {
	var point []byte
	at := texture.Child("referencePoint")
	if at != nil {
		point = at.At(len(at) - 1).Text()
	}
	prefer := texture.Child("preferWorldFile").Text()
	matrix := texture.Child("orientation").Text()
	return bytes.Join([][]byte{prefer, matrix, point}, []byte{';'})
}

func (p *parser) georeference(e *entry) *georeference {
	key := string(e.image) + "\x00" + string(e.numbers)
	g, known := p.georeferences[key]
	if known {
		return g
	}
	prefer, rest, _ := bytes.Cut(e.numbers, []byte{';'})
	matrix, point, _ := bytes.Cut(rest, []byte{';'})
	m, _ := parseNumbers(nil, matrix)
	at, _ := parseNumbers(nil, point)
	if len(m) == 4 && len(at) >= 2 {
		g = &georeference{column: [2]float64{m[0], m[2]}, row: [2]float64{m[1], m[3]}, origin: [2]float64(at)}
	}
	if g == nil || string(prefer) != "false" && string(prefer) != "0" {
		w := p.worldFile(string(e.image))
		if len(w) == 6 {
			g = &georeference{[2]float64(w), [2]float64(w[2:]), [2]float64(w[4:]), true}
		}
	}
	p.georeferences[key] = g
	return g
}

// worldFile returns the numbers in the file that places an image: x.jgw, x.jpgw or x.wld for x.jpg.
func (p *parser) worldFile(image string) []float64 {
	ending := path.Ext(image)
	if len(ending) < 3 {
		return nil
	}
	for _, name := range slices.Compact([]string{ending[:2] + ending[len(ending)-1:] + "w", ending + "w", ".wld"}) {
		f, err := p.file.Resource(strings.TrimSuffix(image, ending) + name)
		if err != nil {
			continue
		}
		r, err := f.OpenText(func(int64) {})
		if err != nil {
			continue
		}
		text, _ := io.ReadAll(io.LimitReader(r, 1024)) // too few numbers are refused
		_ = r.Close()
		numbers, _ := number.Fields(nil, withDecimalPoints(text))
		return numbers
	}
	return nil
}
