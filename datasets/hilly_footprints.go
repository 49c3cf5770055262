package datasets

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"

	"citylod/internal/atomicfile"
	"citylod/internal/vec"
)

// footprint is a building reduced to its outline, its heights above the ground and its colours.
type footprint struct {
	attributes
	outline     ring
	roofShape   string // OpenStreetMap's name
	roofHeightM float64
	walls, roof material
}

// roofShapes has OpenStreetMap's names for the roof types that are not drawn flat.
var roofShapes = map[string]string{
	"gabled": "gabled", "hipped": "hipped", "mansard": "hipped", "barrel": "gabled", "conical": "cone",
}

// footprint builds the lot in m, and returns the outline of its main body under its largest roof.
func (l lot) footprint(m *model) footprint {
	m.start("", "Building")
	f := footprint{attributes: l.model(m), walls: m.feature.Materials[0]}
	// A model starts with the floor of its main body, which faces down.
	for _, p := range m.feature.Positions {
		if p[2] != m.feature.Positions[0][2] {
			break
		}
		f.outline = append(f.outline, vec.V{X: p[0], Y: p[1]})
	}
	slices.Reverse(f.outline)

	var largest, eaves, ridge float64
	for t := range m.feature.Triangles {
		p := m.corners(t)
		if planArea := vec.Normal(p[0], p[1], p[2]).Z; planArea > largest {
			largest = planArea
			eaves = min(p[0].Z, p[1].Z, p[2].Z)
			ridge = max(p[0].Z, p[1].Z, p[2].Z)
			f.roof = m.feature.Materials[t]
		}
	}
	decimetres := func(length float64) float64 { return math.Round(length*10) / 10 }
	switch f.Function {
	case "office": // the largest roof is the podium's
		const shaftShare = 0.65
		f.outline = scaled(f.outline, shaftShare)
	case "sports": // and here it is the pitch
	default:
		_, floor := l.levels(l.outline)
		f.Height = decimetres(ridge - floor)
		f.roofHeightM = decimetres(ridge - eaves)
	}
	if f.roofHeightM > 0 {
		f.roofShape = roofShapes[f.RoofType]
	}
	return f
}

// corners returns those of triangle t.
func (m *model) corners(t int) (corners [3]vec.V) {
	for k, v := range m.feature.Triangles[t] {
		corners[k] = vec.Of(m.feature.Positions[v])
	}
	return corners
}

// WriteFootprints writes the buildings as GeoJSON polygons, with their heights, roofs and colours, and returns
// their number.
func (h *HillyCity) WriteFootprints(ctx context.Context, path string) (count int, err error) {
	err = atomicfile.Write(path, func(w io.Writer) error {
		out := bufio.NewWriterSize(w, 1<<18)
		fmt.Fprintf(out, `{"type":"FeatureCollection",`+
			`"crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::%d"}},"features":[`, hillyEPSG)
		var m model
		separator := "\n"
		for j := h.lo.j; j <= h.hi.j && ctx.Err() == nil; j++ {
			for i := h.lo.i; i <= h.hi.i; i++ {
				b, _ := h.allocated(cell{i, j}, h.quota)
				for n, lot := range b.lots {
					fmt.Fprintf(out, `%s{"type":"Feature","id":"building%d_%d_%d",`, separator, n+1, i, j)
					lot.footprint(&m).writeMembers(out)
					separator = ",\n"
					count++
				}
			}
		}
		fmt.Fprint(out, "\n]}\n")
		return cmp.Or(ctx.Err(), out.Flush())
	})
	return count, err
}

// writeMembers writes the properties and the geometry, which end a GeoJSON feature.
func (f footprint) writeMembers(out *bufio.Writer) {
	hex := func(m material) string {
		r, g, b := m.RGB()
		return fmt.Sprintf("#%02x%02x%02x", r, g, b)
	}
	properties, _ := json.Marshal(struct { // strings and finite numbers cannot fail
		attributes
		RoofShape  string  `json:"roof:shape,omitempty"`
		RoofHeight float64 `json:"roof:height,omitempty"`
		RoofColour string  `json:"roof:colour"`
		WallColour string  `json:"building:colour"`
	}{f.attributes, f.roofShape, f.roofHeightM, hex(f.roof), hex(f.walls)})
	fmt.Fprintf(out, `"properties":%s,"geometry":{"type":"Polygon","coordinates":[[`, properties)
	for _, p := range f.outline {
		fmt.Fprintf(out, "[%.3f,%.3f],", hillyEasting+p.X, hillyNorthing+p.Y)
	}
	fmt.Fprintf(out, "[%.3f,%.3f]]]}}", hillyEasting+f.outline[0].X, hillyNorthing+f.outline[0].Y)
}
