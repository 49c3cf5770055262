package geoparquet

import (
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"citylod/importer/internal/jsonscan"
)

// shape says what JSON a group of columns becomes. The rules are those of "Nested Types" in Parquet's LogicalTypes.md.
type shape uint8

const (
	asObject shape = iota
	asChild        // a list, a map or the element of a list: it only wraps its one child
	asEntry        // a key and a value, which become a member of an object
)

// field is a column or a group of them.
type field struct {
	name     string
	member   []byte // the name as JSON, with its colon
	children []*field
	shape    shape
	repeated bool
	// These are the levels of the Dremel paper at which it is present, and at which it repeats.
	definition, repetition int
	// firstLeaf and endLeaf are the range of the columns in it.
	firstLeaf, endLeaf int

	physical parquet.Kind
	logical  format.LogicalTypeValue // or nil
}

// schemaBuilder visits the columns in the order of the file's schema, which has the annotations of groups.
type schemaBuilder struct {
	elements []format.SchemaElement
	leaves   int
}

func (b *schemaBuilder) build(c *parquet.Column) *field {
	element := &b.elements[0]
	b.elements = b.elements[1:]
	f := &field{
		name:       c.Name(),
		member:     append(jsonscan.Quote(nil, c.Name()), ':'),
		repeated:   c.Repeated(),
		definition: c.MaxDefinitionLevel(),
		repetition: c.MaxRepetitionLevel(),
		firstLeaf:  b.leaves,
	}
	if c.Leaf() {
		b.leaves++
		f.physical = c.Type().Kind()
		if logical := c.Type().LogicalType(); logical != nil {
			f.logical = logical.Value
		}
	}
	for _, column := range c.Columns() {
		if child := b.build(column); child.endLeaf > child.firstLeaf { // an empty group has no values
			f.children = append(f.children, child)
		}
	}
	f.endLeaf = b.leaves
	if len(f.children) == 1 && f.children[0].repeated {
		f.annotate(element)
	}
	return f
}

// annotate finds whether a group with one repeated child is a list or a map.
func (f *field) annotate(element *format.SchemaElement) {
	_, isList := element.LogicalType.Value.(*format.ListType)
	_, isMap := element.LogicalType.Value.(*format.MapType)
	if converted := element.ConvertedType; converted.Valid {
		isList = isList || converted.V == deprecated.List
		isMap = isMap || converted.V == deprecated.Map || converted.V == deprecated.MapKeyValue
	}
	if !isList && !isMap {
		return
	}
	f.shape = asChild
	inner := f.children[0]
	isOldElement := inner.name == "array" || strings.HasSuffix(inner.name, "_tuple")
	switch {
	case isMap && len(inner.children) == 2:
		inner.shape = asEntry
	case len(inner.children) == 1 && !isOldElement:
		inner.shape = asChild
	}
}

func (f *field) child(name string) *field {
	for _, child := range f.children {
		if child.name == name {
			return child
		}
	}
	return nil
}

func (f *field) holdsBytes() bool {
	return f.children == nil && !f.repeated && f.physical == parquet.ByteArray
}
