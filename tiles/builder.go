package tiles

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"citylod/internal/arrays"
	"citylod/internal/table"
	"citylod/internal/topo"
	"citylod/internal/vec"
	"citylod/shading"
)

// DefaultCreaseDeg is the crease angle that suits most cities.
const DefaultCreaseDeg = 20

// ErrEmpty is returned for a feature, or a city, with no triangle on the grid.
var ErrEmpty = errors.New("no triangle has any area")

// Options adjust a [Builder].
type Options struct {
	// Grid is the spacing of positions, in metres. 0 takes the source's own
	// precision, between 1 mm and 1 cm.
	Grid float64
	// CreaseDeg is the angle from which an edge is hard, in features without
	// normals. 0 shades them flat.
	CreaseDeg float64
	// TileTriangles is about how many triangles a leaf tile has; 0 is 20,000.
	TileTriangles int
	// Workers is the number of goroutines; 0 is one for each core. It does not
	// affect the bytes written.
	Workers int
	// Progress, if set, is called as tiles are finished, by one goroutine at a time.
	Progress func(done, total int)
}

// Builder collects features and writes them as an archive, once. The same features
// in the same order give the same bytes. It is not safe for concurrent use.
type Builder struct {
	options Options
	// Positions are kept as multiples of step from origin, the first one added.
	origin vec.V
	step   float64
	// common divides every coordinate so far, and 10.
	common    int32
	parts     []part
	records   []table.Entry // in the order added
	grounds   []int32       // each feature's lowest height
	triangles int
	area      float64
	bounds    box
	images    map[imageKey][]byte
	summaries arrays.Summaries

	welder topo.Welder
	index  []uint32
}

// NewBuilder returns an empty builder.
func NewBuilder(o Options) *Builder {
	b := &Builder{options: o, step: o.Grid, common: 1, bounds: emptyBox, images: map[imageKey][]byte{}}
	if o.Grid <= 0 {
		b.step, b.common = 0.001, 10
	}
	if o.TileTriangles <= 0 {
		b.options.TileTriangles = 20_000
	}
	if o.Workers <= 0 {
		b.options.Workers = runtime.GOMAXPROCS(0)
	}
	return b
}

// Add copies a feature onto the grid, without the triangles that have no area
// there. After an error the builder is as it was.
func (b *Builder) Add(f *Feature) error {
	if err := f.check(); err != nil {
		return fmt.Errorf("feature %q: %w", f.ID, err)
	}
	if len(f.Triangles) == 0 {
		return ErrEmpty
	}
	if len(b.records) == 0 {
		b.origin = vec.Of(f.Positions[f.Triangles[0][0]])
	}
	whole, area, err := b.quantise(f)
	if err != nil {
		return fmt.Errorf("feature %q: %w", f.ID, err)
	}
	if len(whole.triangles) == 0 {
		return ErrEmpty
	}
	bounds := boxOf(whole.positions)
	b.bounds.join(bounds)
	b.grounds = append(b.grounds, bounds.lo[2])
	for _, p := range whole.positions {
		for c := b.common; c > 1 && (p[0]%c|p[1]%c|p[2]%c) != 0; c = b.common {
			b.common = gcd(gcd(gcd(c, p[0]), p[1]), p[2])
		}
	}
	lo, hi := b.origin.Add(vec.OfGrid(bounds.lo).Scale(b.step)), b.origin.Add(vec.OfGrid(bounds.hi).Scale(b.step))
	record := table.Entry{Record: table.Record(f.Record), Box: table.Box{Min: [2]float64{lo.X, lo.Y}, Max: [2]float64{hi.X, hi.Y}}}
	record.Attributes = slices.Clone(record.Attributes)
	for _, p := range f.Paints {
		if _, known := b.images[p.Image.key]; !known {
			b.images[p.Image.key] = p.Image.data
		}
	}
	if whole.dress != nil {
		b.summaries.Add(whole.dress.arrays)
	}
	whole.feature = uint32(len(b.records))
	b.records, b.parts = append(b.records, record), b.divide(b.parts, whole)
	b.triangles, b.area = b.triangles+len(whole.triangles), b.area+area*b.step*b.step
	return nil
}

func gcd(a, b int32) int32 {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

func (f *Feature) check() error {
	if n := len(f.Triangles); len(f.Materials) != n || len(f.Normals) != n && len(f.Normals) != 0 {
		return fmt.Errorf("it has %d triangles, %d materials and %d normals", n, len(f.Materials), len(f.Normals))
	}
	if err := table.Check(table.Record(f.Record)); err != nil {
		return err
	}
	for i, t := range f.Triangles {
		if int(max(t[0], t[1], t[2])) >= len(f.Positions) {
			return fmt.Errorf("triangle %d is %v, but there are %d positions", i, t, len(f.Positions))
		}
	}
	for i, normals := range f.Normals {
		for _, n := range normals {
			if u, v := n.Coordinates(); max(u, -u, v, -v) > shading.NormalSteps {
				return fmt.Errorf("triangle %d has a normal that shading.NormalOf did not make", i)
			}
		}
	}
	return f.checkDress()
}

// quantise returns f welded on the grid, and its area in squared steps.
func (b *Builder) quantise(f *Feature) (p part, area float64, err error) {
	const unseen, reach = math.MaxUint32, 1 << 29
	b.welder.Reset(len(f.Positions))
	b.index = topo.Filled(b.index, len(f.Positions), unseen)
	p.triangles, p.materials = make([]shading.Triangle, 0, len(f.Triangles)), make([]shading.Material, 0, len(f.Triangles))
	var up float64
	var kept []int32
	for i, t := range f.Triangles {
		for k, v := range t {
			if b.index[v] == unseen {
				at := vec.Of(f.Positions[v]).Sub(b.origin).Scale(1 / b.step)
				if !(math.Abs(at.X) < reach && math.Abs(at.Y) < reach && math.Abs(at.Z) < reach) {
					return p, 0, fmt.Errorf("its point %v is over %.0f km from the city's first, which is too far for a grid of %g m; leave it out, or choose a coarser grid",
						f.Positions[v], reach*b.step/1000, b.step)
				}
				b.index[v] = b.welder.Index(shading.Point{round(at.X), round(at.Y), round(at.Z)})
			}
			t[k] = b.index[v]
		}
		at := b.welder.Points
		n := vec.Normal(vec.OfGrid(at[t[0]]), vec.OfGrid(at[t[1]]), vec.OfGrid(at[t[2]]))
		if n == (vec.V{}) {
			continue
		}
		area, up = area+n.Len()/2, up+n.Z/2
		p.triangles, p.materials = append(p.triangles, t), append(p.materials, f.Materials[i])
		if len(f.Normals) > 0 {
			p.normals = append(p.normals, f.Normals[i])
		}
		if f.dressed() {
			kept = append(kept, int32(i))
		}
	}
	if f.dressed() {
		p.dress = newDress(f, kept)
	}
	p.positions = append(p.positions, b.welder.Points...)
	p.sheet = isSheet(up, area)
	return p, area, nil
}

// round takes halves up, with a margin, so that rounding noise in the coordinates
// of a far-away city does not change the result.
func round(x float64) int32 { return int32(math.Floor(x + 0.501)) }
