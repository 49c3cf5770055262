package filter

// The browser client has its own reader of the feature table and its own filters. These vectors hold it to ours.

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"citylod/internal/archive"
	"citylod/internal/table"
	"citylod/shading"
)

var update = flag.Bool("update", false, "rewrite the test vectors of the browser client")

const (
	repository  = "../.."
	vectorsPath = repository + "/web/testdata/tables.json"
)

// tableVector is what can be read of one feature table.
type tableVector struct {
	// File counts from the top of the repository. It is an archive, or a bare table with a Root.
	File       string         `json:"file"`
	Root       *rootVector    `json:"root,omitempty"`
	ArrayCount int            `json:"arrayCount"`
	Arrays     []arrayVector  `json:"arrays"`
	Records    []recordVector `json:"records"`
	IDs        []idVector     `json:"ids"`
	Filters    []filterVector `json:"filters"`
}

type rootVector struct {
	Offset   int64  `json:"offset"`
	Size     uint32 `json:"size"`
	Checksum uint64 `json:"checksum,string"`
	Numbers  int    `json:"numbers"`
}

type arrayVector struct {
	Index int         `json:"index"`
	Array table.Array `json:"array"`
	// Values is the digest of a feature array's little-endian floats, with infinity for NaN.
	Values string `json:"values,omitempty"`
}

type recordVector struct {
	Feature uint32 `json:"feature"`
	// Fields are the id, the type, the parent, and each attribute's name and JSON. A hole has none.
	Fields []string `json:"fields"`
}

type idVector struct {
	ID       string         `json:"id"`
	Features []uint32       `json:"features,omitempty"`
	Bounds   *[2][3]float64 `json:"bounds,omitempty"`
}

type filterVector struct {
	Expression string `json:"expression"`
	Count      int    `json:"count,omitempty"`
	Mask       string `json:"mask,omitempty"` // the digest of a byte for each feature
	Error      string `json:"error,omitempty"`
}

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return fmt.Sprintf("%x", sum[:6])
}

// vectorSource is a table, with its archive if it has one.
type vectorSource struct {
	*testing.T
	table   *table.Table
	read    table.Read
	archive *archive.Archive
}

func (s vectorSource) check(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s vectorSource) vector(file string, features []uint32, expressions []string) tableVector {
	arrays, err := s.table.Arrays(s.read)
	s.check(err)
	v := tableVector{File: file, ArrayCount: len(arrays)}
	for i, a := range arrays {
		// Of the hundreds of rare attributes, which have numbers in their names, a few are enough.
		if numbered := a.Name[len(a.Name)-1] <= '9'; !numbered || i%40 == 0 {
			v.Arrays = append(v.Arrays, arrayVector{Index: i, Array: a, Values: s.values(&a)})
		}
	}
	ids := []string{"no such id", ""}
	for _, feature := range features {
		fields := s.fields(feature)
		v.Records = append(v.Records, recordVector{Feature: feature, Fields: fields})
		if fields != nil {
			ids = append(ids, fields[0], fields[2])
		}
	}
	slices.Sort(ids)
	for _, id := range slices.Compact(ids) {
		v.IDs = append(v.IDs, s.find(id))
	}
	for _, expression := range expressions {
		v.Filters = append(v.Filters, s.filter(expression, arrays))
	}
	return v
}

func (s vectorSource) values(a *table.Array) string {
	const quickNumbers = 1 << 16 // A larger table takes too long to read in every column.
	if a.Association != shading.PerFeature || s.table.Numbers() > quickNumbers && a.Name != "year" {
		return ""
	}
	var data []byte
	element := make([]float32, a.Components)
	s.check(s.table.Scan(s.read, []table.Key{a.Key}, func(_ int, columns []table.Cells) {
		for _, i := range columns[0].Of {
			a.Encode(&columns[0].Values[i], element)
			for _, x := range element {
				if math.IsNaN(float64(x)) {
					x = float32(math.Inf(1))
				}
				data = binary.LittleEndian.AppendUint32(data, math.Float32bits(x))
			}
		}
	}))
	return digest(data)
}

func (s vectorSource) fields(feature uint32) []string {
	records, err := s.table.Records(s.read, []uint32{feature})
	if errors.Is(err, table.ErrNoFeature) {
		return nil
	}
	s.check(err)
	r := records[0]
	fields := []string{r.ID, r.Type, r.Parent}
	members := json.NewDecoder(bytes.NewReader(r.Attributes))
	_, _ = members.Token() // the opening brace, if there are any
	for members.More() {
		name, err := members.Token()
		s.check(err)
		var value json.RawMessage
		s.check(members.Decode(&value))
		fields = append(fields, fmt.Sprint(name), string(value))
	}
	return fields
}

func (s vectorSource) find(id string) idVector {
	features, err := s.table.FindOne(s.read, id)
	s.check(err)
	v := idVector{ID: id, Features: features}
	if s.archive != nil && len(features) > 0 {
		bounds, err := s.archive.Locate(features)
		s.check(err)
		for i := range 6 { // Processors that fuse multiplications differ in the last bit.
			bounds[i/3][i%3] = math.Round(bounds[i/3][i%3]*1e6) / 1e6
		}
		v.Bounds = &bounds
	}
	return v
}

func (s vectorSource) filter(expression string, arrays []table.Array) filterVector {
	f, err := Compile(expression, arrays)
	if err != nil {
		return filterVector{Expression: expression, Error: err.Error()}
	}
	mask := make([]byte, s.table.Numbers())
	s.check(s.table.Scan(s.read, f.Keys, func(first int, columns []table.Cells) {
		for row := range columns[0].Of {
			if f.Passes(columns, row) {
				mask[first+row] = 1
			}
		}
	}))
	return filterVector{Expression: expression, Count: bytes.Count(mask, []byte{1}), Mask: digest(mask)}
}

func archiveVector(t *testing.T, file string) tableVector {
	s := vectorSource{T: t}
	data, err := os.ReadFile(filepath.Join(repository, file))
	s.check(err)
	s.archive, err = archive.Open(bytes.NewReader(data), int64(len(data)))
	s.check(err)
	s.table, s.read = archive.TableOf(s.archive)
	var features []uint32
	for i := range 9 {
		features = append(features, uint32(i*s.table.Numbers()/8)) // The last is one too many.
	}
	expressions := []string{
		`yearOfConstruction < 1800 && type == "Building"`, `roofType in ("domed") or not function`, `parent`,
		`live && tilt[0] > 2000`, `cell200 == 0 || built > 2012-01-01`, `sun > 0`, `height > 3`,
	}
	return s.vector(file, features, expressions)
}

// bareVector reads a table that has entries at some numbers. With -update, it writes that first.
func bareVector(
	t *testing.T, old []tableVector, file string, numbers, features []uint32, filters []string,
) tableVector {
	s := vectorSource{T: t}
	path := filepath.Join(repository, file)
	var root *rootVector
	if *update {
		data, w := tableOf(t, numbers)
		s.check(os.WriteFile(path, data, 0o666))
		root = &rootVector{Offset: w.Root.Offset, Size: w.Root.Size, Checksum: w.Root.Sum, Numbers: w.Numbers}
	} else if i := slices.IndexFunc(old, func(v tableVector) bool { return v.File == file }); i >= 0 {
		root = old[i].Root
	} else {
		t.Fatalf("%s has no vector; run this test with -update", file)
	}
	data, err := os.ReadFile(path)
	s.check(err)
	s.table = table.New(table.Chunk{Offset: root.Offset, Size: root.Size, Sum: root.Checksum}, root.Numbers)
	s.read = readerOf(data)
	v := s.vector(file, features, filters)
	v.Root = root
	return v
}

func TestWebVectors(t *testing.T) {
	var old []tableVector
	stored, err := os.ReadFile(vectorsPath)
	if err == nil {
		err = json.Unmarshal(stored, &old)
	}
	if err != nil && !*update {
		t.Fatal(err)
	}
	// One table has two pages, and a hole after every seventh entry. The other reaches into a second segment of the
	// id index, and so has many directories.
	var dense []uint32
	for i := range uint32(600) {
		dense = append(dense, table.PageRows-500+i+i/7)
	}
	sparse := []uint32{0, 1, 5000, 140_000, 140_001, 2_097_151, 2_097_152, 2_097_153}
	someDense := slices.Concat([]uint32{0}, dense[:12], dense[430:445], []uint32{dense[6] + 1})
	data, err := json.Marshal([]tableVector{
		archiveVector(t, "tiles/testdata/v1-paged.clod"),
		archiveVector(t, "tiles/testdata/v2-colours.clod"),
		bareVector(t, old, "web/testdata/table-odd.bin", dense, someDense, oddExpressions()),
		bareVector(t, old, "web/testdata/table-sparse.bin", sparse, append(sparse, 1_000_000), []string{"year > 1900"}),
	})
	if err == nil && *update {
		stored = append(data, '\n')
		err = os.WriteFile(vectorsPath, stored, 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(bytes.TrimSpace(stored), data) {
		t.Error("the vectors have changed; run this test with -update, and then the browser client's")
	}
}
