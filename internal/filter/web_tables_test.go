package filter

// This file makes the tables and the expressions of the browser client's test vectors.

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"citylod/internal/table"
	"citylod/shading"
)

// oddValues are JSON that a reader might take in another way than Go does.
var oddValues = []string{
	`null`, `""`, `" "`, `true`, `"TRUE"`, `" false "`, `0`, `-0.0`, `"007"`, `"00.5"`, `"+1"`, `"1."`, `".5"`,
	`"1e3"`, `"0x10"`, `"1_0"`, `"NaN"`, `"Infinity"`, `1e39`, `1e-400`, `"\u00a01"`, `9007199254740993`,
	`9007199254740992`, `123456789012345678`, `"12345678901234567891"`, `"2000-02-29"`, `"1900-02-29"`,
	`"2024-12-31T23:59:59Z"`, `"0000-03-01"`, `"2001-13-01"`, `"2001-01-01x"`, `[]`, `[1]`, `[1, 2.50]`, `[1,2,3,4,5]`,
	`["1"]`, `{}`, `{"a": [1, "}\\"]}`, `"Café"`, `"Cafe\u0301"`, `"\ud83c\udfe0"`, `"\uff21"`, `"\ud800"`,
	`"\ufeffa"`, `"<b>\"x\"</b>"`, `"a\nb"`, `"flat"`, `"__proto__"`,
}

// oddEntry has a column of each kind, with odd values among the usual ones, and more rare attributes than get a
// chunk of their own.
func oddEntry(r *rand.Rand, i int) *table.Entry {
	odd := oddValues[i%len(oddValues)]
	usually := func(usual string) string {
		if r.IntN(40) == 0 {
			return oddValues[r.IntN(len(oddValues))]
		}
		return usual
	}
	members := []string{
		`"odd":` + odd,
		`"year":` + usually(fmt.Sprint(1850+r.IntN(120))),
		`"eaves":` + usually(fmt.Sprintf("%.2f", r.NormFloat64()*900)),
		`"roof":` + usually([]string{`"flat"`, `"gable"`, `"it's"`}[r.IntN(3)]),
		`"listed":` + usually(fmt.Sprint(r.IntN(3) == 0)),
		`"seen":` + usually(fmt.Sprintf(`"%d-%02d-%02d"`, 1995+r.IntN(10), 1+r.IntN(12), 1+r.IntN(28))),
		`"rgb":` + usually(fmt.Sprintf("[%d,%d,0]", r.IntN(2), r.IntN(2))),
		`"n-1 é":` + fmt.Sprint(r.IntN(5)),
		`"tür":` + usually(fmt.Sprintf(`"Café %d"`, r.IntN(90))),
		`"big":` + fmt.Sprintf(`"1234567890123456789%d"`, r.IntN(4)),
		`"serial":` + fmt.Sprint(900_000_000_000_000_000+r.Int64N(1<<(i%57))),
		`"code":` + fmt.Sprintf(`"%03d"`, r.IntN(12)),
		`"type":"lane"`,
		fmt.Sprintf(`"rare%d":%s`, i%230, odd),
	}
	kept := slices.DeleteFunc(members, func(string) bool { return r.IntN(8) == 0 })
	e := &table.Entry{Record: table.Record{
		ID:         fmt.Sprintf("%s%d-%d", []string{"NL.", "Straße ", "🏠"}[i/2%3], i/2, i%2),
		Type:       []string{"Building", "Road", "Tree", ""}[r.IntN(4)],
		Attributes: []byte("{" + strings.Join(kept, ",") + "}"),
	}}
	e.Parent = []string{"", e.ID[:len(e.ID)-2], e.ID, "7", "NL.0-0"}[r.IntN(5)]
	return e
}

// tableOf returns the bytes of a table with an odd entry at each of some numbers, and holes between them.
func tableOf(t *testing.T, numbers []uint32) ([]byte, table.Written) {
	var empty, out bytes.Buffer
	written, err := table.NewWriter(&empty).Close(nil)
	if err != nil {
		t.Fatal(err)
	}
	r := rand.New(rand.NewPCG(3, 4))
	entries := map[uint32]*table.Entry{}
	for i, number := range numbers {
		entries[number] = oddEntry(r, i)
	}
	heat := table.Array{Name: "heat", Association: shading.PerFace, Components: 1, Min: []float64{0}, Max: []float64{1}}
	old := table.New(written.Root, written.Numbers)
	if written, err = old.Rewrite(&out, readerOf(empty.Bytes()), entries, []table.Array{heat}); err != nil {
		t.Fatal(err)
	}
	return out.Bytes(), written
}

func readerOf(data []byte) table.Read {
	return func(chunks []table.Chunk) (all [][]byte, _ error) {
		for _, c := range chunks {
			all = append(all, data[c.Offset:][:c.Size])
		}
		return all, nil
	}
}

// oddExpressions returns those of the other tests, comparisons with each odd value, and random ones, of which about
// half have a mistake.
func oddExpressions() []string {
	all := slices.Concat(slices.Sorted(maps.Keys(meanings)), slices.Sorted(maps.Keys(mistakes)))
	operators := []string{"==", "!=", "<", "<=", ">", ">=", "=", "<>"}
	for i, value := range oddValues {
		constant := "'" + strings.Trim(value, `"`) + "'"
		all = append(all, "odd == "+constant, constant+" "+operators[2+i%4]+" odd")
	}
	names := strings.Fields("odd year eaves roof listed seen rgb[0] rgb tür big serial code id parent type rare229")
	constants := strings.Fields(`1900 -5.5 007 "flat" 'g' null true 2000-02-29 "Ａ" 900000000000000001 "NL.3"`)
	operands := slices.Concat(names, constants)
	strays := strings.Fields("( ) [ ] , ! NOT In && | \" ` \\ § 🏠 \u200b \x7f ٣ 1x - yaer RARE1 İn ſeen rgb[+1] odd[0]")
	r := rand.New(rand.NewPCG(5, 6))
	pick := func(list []string) string { return list[r.IntN(len(list))] }
	for range 240 {
		words := []string{pick(names), pick(operators), pick(operands)}
		if r.IntN(2) == 0 {
			words = append(words, pick([]string{"and", "||", "OR !"}), pick(names), "in (", pick(operands), ")")
		}
		if r.IntN(3) == 0 {
			words[r.IntN(len(words))] = pick(strays)
		}
		all = append(all, strings.Join(words, pick([]string{" ", " ", "\u00a0", "\t"})))
	}
	return all
}
