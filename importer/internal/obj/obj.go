// Package obj reads Wavefront OBJ, with colours from MTL files.
package obj

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"strconv"

	"citylod/importer/internal/model"
	"citylod/importer/internal/number"
	"citylod/importer/internal/upaxis"
	"citylod/internal/vec"
)

type file struct {
	in                       *model.Input
	points, normals, colours []vec.V // colours is empty, or has one for each point up to the last that has one
	groups                   []*group
	byName                   map[string]*group
	looks                    map[string]*model.Look
	libraries                map[string]bool

	name    string
	objects bool // "o" statements name the features, so "g" does not
	look    *model.Look
	current *group
	numbers []float64
}

// group is the faces of one feature.
type group struct {
	name    string
	corners []corner
	faces   []face
}

// corner has indices from 1; 0 is none.
type corner struct{ point, normal uint32 }

type face struct {
	end, line int
	look      *model.Look
}

// Read starts the jobs for an OBJ file. Each object, or else each group, is a feature.
func Read(in *model.Input, up *upaxis.Chooser) error {
	text, err := in.Text()
	if err != nil {
		return err
	}
	defer text.Close()
	f := &file{in: in, byName: map[string]*group{}, looks: map[string]*model.Look{}, libraries: map[string]bool{}, look: new(model.Look)}
	lines := model.NewLines(text)
	var joined []byte
	for line := lines.Next(); line != nil && in.Context.Err() == nil; line = lines.Next() {
		if start, more := bytes.CutSuffix(line, []byte{'\\'}); more && line[0] != '#' && len(joined) < model.MaxLine {
			joined = append(append(joined, start...), ' ')
			continue
		}
		if len(joined) > 0 {
			line, joined = append(joined, line...), nil
		}
		f.statement(line, lines.Number)
	}
	if err := cmp.Or(lines.Err(), in.Context.Err()); err != nil {
		return err
	}
	if len(f.groups) == 0 {
		in.Warn(model.NoSurfaces, "no faces")
		return nil
	}
	turn := up.Choose(in, f.points)
	for from, to := 0, 0; to < len(f.groups); from = to {
		for size := 0; to < len(f.groups) && size < model.JobBytes/8; to++ {
			size += len(f.groups[to].corners)
		}
		groups := f.groups[from:to]
		err := in.Go(func(sink model.Sink) error {
			for _, g := range groups {
				f.emit(g, turn, sink)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *file) statement(line []byte, number int) {
	keyword, rest := model.Word(line)
	values, _, _ := bytes.Cut(rest, []byte{'#'})
	switch string(keyword) {
	case "v":
		v := f.vector(values)
		if f.points = append(f.points, v); len(f.numbers) >= 6 {
			f.colours = append(f.colours, make([]vec.V, len(f.points)-len(f.colours))...)
			f.colours[len(f.points)-1] = vec.Of([3]float64(f.numbers[3:]))
		}
	case "vn":
		f.normals = append(f.normals, f.vector(values))
	case "f":
		f.face(values, number)
	case "o":
		f.name, f.objects, f.current = string(rest), true, nil
	case "g":
		if !f.objects {
			f.name, f.current = string(rest), nil
		}
	case "usemtl":
		f.look = f.lookOf(string(rest))
	case "mtllib":
		f.library(string(rest))
	}
}

// vector returns NaN for a broken line, which must still take up its index.
func (f *file) vector(text []byte) vec.V {
	var ok bool
	if f.numbers, ok = decimals(f.numbers[:0], text); !ok || len(f.numbers) < 3 {
		f.numbers = f.numbers[:0]
		return vec.V{X: math.NaN()}
	}
	return vec.Of([3]float64(f.numbers))
}

// decimals also reads the decimal commas that some exporters take from the locale.
func decimals(dst []float64, text []byte) ([]float64, bool) {
	if bytes.IndexByte(text, ',') >= 0 {
		text = bytes.ReplaceAll(text, []byte{','}, []byte{'.'})
	}
	return number.Fields(dst, text)
}

func (f *file) face(text []byte, line int) {
	if f.current == nil {
		if f.current = f.byName[f.name]; f.current == nil {
			f.current = &group{name: cmp.Or(f.name, f.in.Stem())}
			f.byName[f.name], f.groups = f.current, append(f.groups, f.current)
		}
	}
	g := f.current
	for word, rest := model.Word(text); len(word) > 0; word, rest = model.Word(rest) {
		point, others, _ := bytes.Cut(word, []byte{'/'})
		_, normal, _ := bytes.Cut(others, []byte{'/'})
		g.corners = append(g.corners, corner{index(point, len(f.points)), index(normal, len(f.normals))})
	}
	g.faces = append(g.faces, face{len(g.corners), line, f.look})
}

func index(text []byte, count int) uint32 {
	if len(text) == 0 {
		return 0
	}
	i, err := strconv.ParseInt(string(text), 10, 32)
	if i < 0 {
		i += int64(count) + 1
	}
	if err != nil || i < 0 {
		return 0
	}
	return uint32(i)
}

func (f *file) emit(g *group, turn model.Affine, sink model.Sink) {
	o := sink.Object()
	o.ID, o.FreeForm, o.Space.Order = g.name, true, model.EastFirst
	from, shaded := 0, false
	for _, face := range g.faces {
		corners := g.corners[from:face.end]
		if from = face.end; !f.valid(corners) {
			sink.Warn(model.BadObject, fmt.Sprintf("line %d: a face uses a vertex that is missing or malformed", face.line))
			continue
		}
		var colour vec.V
		for _, c := range corners {
			if o.Corners = append(o.Corners, c.point-1); int(c.point) <= len(f.colours) {
				colour = colour.Add(f.colours[c.point-1].Scale(1 / float64(len(corners))))
			}
			if c.normal > 0 && int(c.normal) <= len(f.normals) {
				o.Normals, shaded = append(o.Normals, f.normals[c.normal-1]), true
			} else if len(f.normals) > 0 {
				o.Normals = append(o.Normals, vec.V{})
			}
		}
		look := *face.look
		if max(colour.X, colour.Y, colour.Z) > 1.001 {
			colour = colour.Scale(1.0 / 255)
		}
		if colour != (vec.V{}) {
			look = model.Colour(colour.X, colour.Y, colour.Z)
		}
		o.EndRing()
		o.EndPolygon(look)
	}
	if !shaded {
		o.Normals = o.Normals[:0]
	}
	if o.Gather(0, f.points); len(o.Polygons) > 0 {
		o.Transform(model.Mark{}, turn)
		sink.Emit(o)
	}
}

func (f *file) valid(corners []corner) bool {
	for _, c := range corners {
		if c.point == 0 || int(c.point) > len(f.points) || math.IsNaN(f.points[c.point-1].X) {
			return false
		}
	}
	return true
}
