package filter

import (
	"bytes"
	"strings"
	"testing"

	"citylod/internal/table"
	"citylod/shading"
)

type sample struct {
	table  *table.Table
	read   table.Read
	arrays []table.Array
}

func newSample(t testing.TB) (s sample) {
	var out bytes.Buffer
	w := table.NewWriter(&out)
	for _, r := range []table.Record{
		{
			ID:   "a",
			Type: "Building",
			Attributes: []byte(`{"year":1899,"eaves":5,"roof":"flat","listed":true,"seen":"2001-06-01",` +
				`"rgb":[1,0,0],"n-1 é":3,"tür":"Café","big":"12345678901234567891"}`),
		},
		{
			ID:   "b",
			Type: "Building",
			Attributes: []byte(`{"year":"1900","eaves":2000,"roof":"gable","listed":false,"seen":"1999-12-31",` +
				`"rgb":[0,1,0],"tür":"Cafe\u0301","big":"12345678901234567892"}`),
		},
		{
			ID:         "c",
			Type:       "Road",
			Parent:     "7",
			Attributes: []byte(`{"year":1950.0,"roof":"it's","type":"lane","code":"007"}`),
		},
		{ID: "d", Type: "Tree", Parent: "d", Attributes: []byte(`{"year":null,"roof":""}`)},
	} {
		if err := w.Add(table.Entry{Record: r}); err != nil {
			t.Fatal(err)
		}
	}
	written, err := w.Close([]table.Array{{
		Name:        "heat",
		Association: shading.PerFace,
		Components:  1,
		Min:         []float64{0},
		Max:         []float64{1},
	}})
	if err != nil {
		t.Fatal(err)
	}
	s.table = table.New(written.Root, written.Numbers)
	s.read = readerOf(out.Bytes())
	if s.arrays, err = s.table.Arrays(s.read); err != nil {
		t.Fatal(err)
	}
	return s
}

// passing returns the ids that pass a filter.
func (s sample) passing(source string) (ids string, err error) {
	f, err := Compile(source, s.arrays)
	if err != nil {
		return "", err
	}
	err = s.table.Scan(s.read, f.Keys, func(_ int, columns []table.Cells) {
		for row, id := range "abcd" {
			if f.Passes(columns, row) {
				ids += string(id)
			}
		}
	})
	return ids, err
}

var meanings = map[string]string{
	`year < 1900 && type == "Building"`:         "a",
	`year <= 1900`:                              "ab",
	`year = 1950 OR roof = 'flat'`:              "ac",
	`year != 1900`:                              "acd",
	`!(year >= 1900)`:                           "ad",
	`1899 < year < 2e3`:                         "bc",
	`year > -1 and not listed`:                  "bc",
	`year == null`:                              "d",
	`code < 8 && code == "007" && code != "07"`: "c",
	`parent == "d"`:                             "d",
	`roof == ""`:                                "d",
	`roof`:                                      "abc",
	`listed == false`:                           "b",
	`eaves > year`:                              "b",
	`eaves == eaves`:                            "ab",
	`eaves != code`:                             "abcd",
	`roof > "g"`:                                "bc",
	`roof in ("flat", 'it\'s')`:                 "ac",
	`type not in ["Road", "Tree"]`:              "ab",
	`seen < 2000`:                               "b",
	`seen >= 2001-06-01 || seen == "1999-12-31"`: "ab",
	`rgb[1] > .5`:                      "b",
	`rgb != null`:                      "ab",
	"`n-1 é` == 3":                     "a",
	`id == "d" || parent == 7 && roof`: "cd",
	`attributes.type == "lane"`:        "c",
	`big == 12345678901234567892`:      "b",

	// An accent may be a character of its own.
	`tür == "Café"`:               "ab",
	"tu\u0308r in ('Cafe\u0301')": "ab",
}

func TestMeanings(t *testing.T) {
	s := newSample(t)
	for source, want := range meanings {
		if got, err := s.passing(source); got != want || err != nil {
			t.Errorf("%s: %q pass, not %q (%v)", source, got, want, err)
		}
	}
}

func TestTheSpellingsOfAnAccentAreOneCategory(t *testing.T) {
	a, err := table.Lookup(newSample(t).arrays, "tür", Spell)
	if err != nil || len(a.Categories) != 1 || a.Categories[0].Count != 2 {
		t.Fatalf("got %+v, %v", a, err)
	}
	// An older archive may list the other spelling.
	a.Categories[0].Name = "Cafe\u0301"
	value := table.ParseText("Cafe\u0301")
	category := []float32{-1}
	if a.Encode(&value, category); category[0] != 0 {
		t.Errorf("the text has category %v", category[0])
	}
}

var mistakes = map[string]string{
	`Yeer < 1900`:            "at character 1: the archive has no array \"Yeer\"; did you mean year?",
	`n_1_é > 1`:              "did you mean `n-1 é`?",
	`zzzzzz`:                 "it has heat, type, big, code,",
	`type == Building`:       `text needs quotes: "Building"`,
	`"year" < 1900`:          "two constants",
	`year <`:                 "at its end: expected a name",
	`year < 1900 & listed`:   "write && for &",
	`year < 19oo`:            "19oo is no number",
	`year < "old"`:           `year is a number, and "old" is not`,
	`year < null`:            "use == or !=",
	`roof == "flat`:          "never closed",
	`(year < 1`:              "expected )",
	`year 1900`:              "at character 6: expected an operator",
	`rgb > 1`:                "as in rgb[0]",
	`rgb[3] > 1`:             "from 0 to 2",
	`heat > 1`:               "is a face array",
	`roof in "flat"`:         "expected a list",
	`1900`:                   "expected a comparison",
	strings.Repeat("(", 999): "nests",
}

func TestMistakesAreExplained(t *testing.T) {
	s := newSample(t)
	for source, want := range mistakes {
		if _, err := s.passing(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", source, err, want)
		}
	}
}

func FuzzCompile(f *testing.F) {
	s := newSample(f)
	for source := range meanings {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		if got, _, err := nextToken(Spell(source)); err != nil || got.class != name || got.text != source {
			t.Fatalf("the name %q cannot be spelled", source)
		}
		ids, err := s.passing(source)
		if others, nested := s.passing("!(" + source + ")"); err == nil && nested == nil && len(ids+others) != 4 {
			t.Errorf("%q pass it, and %q its opposite", ids, others)
		}
	})
}
