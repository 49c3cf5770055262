package geoparquet

import (
	"bytes"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/paulmach/orb"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/wkb"
)

// assembler writes the values of a row as JSON. It follows the record assembly of Melnik et al., "Dremel: Interactive
// Analysis of Web-Scale Datasets" (2010).
type assembler struct {
	columns [][]parquet.Value // what is left of the row in each
	out     []byte
	// inGeometry says that groups are positions.
	inGeometry bool

	ranOut        bool // a column had fewer values than the others call for
	droppedBinary bool
}

func (a *assembler) start(row parquet.Row, leaves int) {
	a.out = a.out[:0]
	a.columns = slices.Grow(a.columns[:0], leaves)[:leaves]
	clear(a.columns)
	row.Range(func(column int, values []parquet.Value) bool {
		a.columns[column] = values
		return true
	})
}

func (a *assembler) text(s string) { a.out = append(a.out, s...) }

// end replaces the comma after the last element, if there is one.
func (a *assembler) end(bracket byte) { a.out = append(bytes.TrimSuffix(a.out, []byte{','}), bracket) }

func (a *assembler) take(column int) parquet.Value {
	values := a.columns[column]
	if len(values) == 0 {
		a.ranOut = true
		return parquet.Value{}
	}
	a.columns[column] = values[1:]
	return values[0]
}

// skipIfAbsent reports whether a field is null or an empty list, which has one placeholder in each of its columns.
func (a *assembler) skipIfAbsent(f *field) bool {
	if next := a.columns[f.firstLeaf]; len(next) > 0 && next[0].DefinitionLevel() >= f.definition {
		return false
	}
	for column := f.firstLeaf; column < f.endLeaf; column++ {
		a.take(column)
	}
	return true
}

// object writes fields as members, but for those that are null.
func (a *assembler) object(fields []*field) {
	a.text("{")
	for _, f := range fields {
		start := len(a.out)
		a.out = append(a.out, f.member...)
		a.field(f)
		if string(a.out[start+len(f.member):]) == "null" {
			a.out = a.out[:start]
		} else {
			a.text(",")
		}
	}
	a.end('}')
}

func (a *assembler) field(f *field) {
	isAbsent := a.skipIfAbsent(f)
	if !f.repeated {
		if isAbsent {
			a.text("null")
		} else {
			a.instance(f)
		}
		return
	}
	brackets := "[]"
	if f.shape == asEntry {
		brackets = "{}"
	}
	a.text(brackets[:1])
	for more := !isAbsent; more; {
		a.instance(f)
		a.text(",")
		next := a.columns[f.firstLeaf]
		more = len(next) > 0 && next[0].RepetitionLevel() == f.repetition
	}
	a.end(brackets[1])
}

// instance writes one occurrence of a field that is present.
func (a *assembler) instance(f *field) {
	switch {
	case f.children == nil:
		var isBinary bool
		a.out, isBinary = appendValue(a.out, f, a.take(f.firstLeaf))
		a.droppedBinary = a.droppedBinary || isBinary
	case f.shape == asChild:
		a.field(f.children[0])
	case f.shape == asEntry:
		start := len(a.out)
		a.field(f.children[0])
		if key := a.out[start:]; !bytes.HasPrefix(key, []byte{'"'}) {
			a.out = jsonscan.Quote(a.out[:start], string(key))
		}
		a.text(":")
		a.field(f.children[1])
	case a.inGeometry:
		a.position(f)
	default:
		a.object(f.children)
	}
}

func (a *assembler) position(f *field) {
	a.text("[")
	for _, axis := range f.children {
		start := len(a.out)
		a.field(axis)
		a.text(",")
		if axis.name == "m" {
			a.out = a.out[:start]
		}
	}
	a.end(']')
}

// geometry writes a row's geometry. It knows the bounds only of WKB.
func (a *assembler) geometry(f *field, nativeType string) (bound orb.Bound, hasBound bool, err error) {
	switch {
	case a.skipIfAbsent(f):
		a.text("null")
	case nativeType != "":
		a.text(`{"type":"` + nativeType + `","coordinates":`)
		a.inGeometry = true
		a.field(f)
		a.inGeometry = false
		a.text("}")
	default:
		a.out, bound, err = wkb.AppendGeoJSON(a.out, a.take(f.firstLeaf).ByteArray())
		hasBound = true
	}
	return bound, hasBound, err
}
