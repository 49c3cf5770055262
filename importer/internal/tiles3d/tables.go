package tiles3d

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"citylod/importer/internal/gltf"
	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
	"citylod/internal/vec"
)

// tables are what a b3dm or an i3dm has beside its glTF.
type tables struct {
	featureText, featureBody []byte
	batchText, batchBody     []byte
	batchLength              uint32 // where the header gives it
}

// cutTables returns the tables that follow a tile's header, given their lengths, and whatever follows them.
func cutTables(body []byte, lengths [4]uint32) (t tables, rest []byte, err error) {
	pieces, err := cut(body, lengths[:]...)
	if err != nil {
		return t, nil, err
	}
	t.featureText, t.featureBody = pieces[0], pieces[1]
	t.batchText, t.batchBody = pieces[2], pieces[3]
	return t, pieces[4], nil
}

// batchTable returns the attributes of a tile's features. A malformed table is reported, and costs only those.
func (t tables) batchTable(report gltf.Reporter, stray func(offset int64)) (table gltf.Table) {
	if isPadding(t.batchText) {
		return table
	}
	unread := func(name string) { report.Warn(model.Unread, name) }
	text, err := gltf.Text(t.batchText, stray)
	if err == nil {
		table, err = readBatchTable(text, t.batchBody, unread)
	}
	if err != nil {
		unread("batchTable")
	}
	return table
}

// featureTable has a value, or a reference into a binary body, for each of its semantics. Its first error sticks.
type featureTable struct {
	semantics map[string]json.RawMessage
	body      []byte
	err       error
}

// featureTable parses a tile's, and reports its extensions and any semantic that is not among the known ones.
func (t tables) featureTable(known []string, report gltf.Reporter, stray func(offset int64)) *featureTable {
	table := &featureTable{semantics: map[string]json.RawMessage{}, body: t.featureBody}
	if isPadding(t.featureText) {
		return table
	}
	text, err := gltf.Text(t.featureText, stray)
	if err != nil {
		table.failf("%w", err)
		return table
	}
	s := jsonscan.Scanner{Data: text}
	for key := range s.Members {
		table.semantics[string(key)] = s.Skip()
	}
	if s.Err != nil {
		table.failf("%w", s.Err)
	}
	for _, name := range slices.Sorted(maps.Keys(table.semantics)) {
		if name == "extensions" {
			extensions := jsonscan.Scanner{Data: table.semantics[name]}
			for extension := range extensions.Members {
				report.Warn(model.Unread, string(extension))
				extensions.Skip()
			}
		} else if name != "extras" && !slices.Contains(known, name) {
			report.Warn(model.Unread, name)
		}
	}
	return table
}

func (t *featureTable) failf(format string, args ...any) {
	if t.err == nil {
		t.err = fmt.Errorf("feature table: "+format, args...)
	}
}

func (t *featureTable) has(name string) bool { return t.semantics[name] != nil }

// global returns the JSON of a semantic that has one value for the tile, wherever that is stored.
func (t *featureTable) global(name, componentType, elementType string) []byte {
	value := t.semantics[name]
	if bytes.HasPrefix(value, []byte("{")) {
		return binaryColumn(value, t.body, componentType, elementType)(0)
	}
	return value
}

// length returns a global count, or 0 if that is absent or malformed.
func (t *featureTable) length(name string) int {
	text := bytes.Trim(t.global(name, "UNSIGNED_INT", "SCALAR"), "[]")
	return int((&jsonscan.Scanner{Data: text}).Index())
}

// vector returns a global of three numbers, or zero if it is absent.
func (t *featureTable) vector(name string) vec.V {
	var v [3]float64
	if t.has(name) {
		if err := jsonscan.Unmarshal(t.global(name, "FLOAT", "VEC3"), &v); err != nil {
			t.failf("%s: %w", name, err)
		}
	}
	return vec.Of(v)
}

// numbers is the values that a semantic has for each instance. It is nil for one that is absent.
type numbers []float64

func (n numbers) vector(i int) vec.V { return vec.Of([3]float64(n[3*i:])) }

// numbers returns count values of a semantic, which are of the given kind unless the table names another.
func (t *featureTable) numbers(name string, kind model.Scalar, count int) numbers {
	if !t.has(name) || t.err != nil {
		return nil
	}
	if bytes.HasPrefix(t.semantics[name], []byte("[")) { // the specification forbids this, but Cesium draws it
		var values numbers
		if jsonscan.Unmarshal(t.semantics[name], &values) != nil || len(values) < count {
			t.failf("%s is not a list of %d numbers; write the tile again", name, count)
			return nil
		}
		return values
	}
	var reference struct {
		ByteOffset    uint32
		ComponentType string
	}
	if err := jsonscan.Unmarshal(t.semantics[name], &reference); err != nil {
		t.failf("%s: %w", name, err)
		return nil
	}
	if reference.ComponentType != "" {
		kind = model.ScalarNamed[strings.ToLower(reference.ComponentType)]
	}
	switch end := int(reference.ByteOffset) + count*kind.Size(); {
	case kind == 0:
		t.failf("%s has the unknown componentType %.40q; write the tile again", name, reference.ComponentType)
		return nil
	case end > len(t.body):
		t.failf("%s ends at byte %d of a body of %d; write the tile again", name, end, len(t.body))
		return nil
	}
	values := make(numbers, count)
	for i := range values {
		values[i] = kind.Read(t.body[int(reference.ByteOffset)+i*kind.Size():])
	}
	return values
}
