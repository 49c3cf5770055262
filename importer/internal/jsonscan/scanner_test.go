package jsonscan

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestWholeTripleReadsWhatFloatsDoesOrNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const padding = ",[0,0,0],[0,0,0],[0,0,0]]"
	quick := 0
	for range 5000 {
		number := func() int64 { return random.Int64()>>random.IntN(63) - random.Int64N(3) }
		text := []byte(fmt.Sprintf("[%d,%d,%d]", number(), -number(), number()) + padding[:random.IntN(len(padding))])
		if random.IntN(2) == 0 {
			const strays = " .e-+:/],\xff\xb5"
			text[random.IntN(len(text))] = strays[random.IntN(len(strays))]
		}
		s, slow := Scanner{Data: text}, Scanner{Data: text}
		x, y, z, ok := s.WholeTriple()
		want := slow.Floats(nil)
		switch {
		case !ok && s.Pos != 0:
			t.Fatalf("%q: it failed, but moved", text)
		case ok && (slow.Err != nil || s.Pos != slow.Pos || !slices.Equal([]float64{x, y, z}, want)):
			t.Fatalf("%q: got %v, %v, %v, want %v (%v)", text, x, y, z, want, slow.Err)
		case ok:
			quick++
		}
	}
	if quick < 200 {
		t.Errorf("only %d triples were read", quick)
	}
}

func TestAttributesKeepTheFirstOfManyNamesAndQuoteBadNumbers(t *testing.T) {
	var a Attributes
	var want []string
	for i := range 80 {
		a.Add(fmt.Sprint("n", i%40), fmt.Append(nil, i))
		if i < 40 {
			want = append(want, fmt.Sprintf(`"n%d":%d`, i, i))
		}
	}
	if got := string(a.Take()); got != "{"+strings.Join(want, ",")+"}" {
		t.Errorf("got %s", got)
	}
	for value, want := range map[string]string{"0": "0", "0.50": "0.50", "01": `"01"`, "1.": `"1."`, ".5": `".5"`} {
		a.Add("n0", []byte(value))
		if got := string(a.Take()); got != `{"n0":`+want+"}" {
			t.Errorf("%s became %s", value, got)
		}
	}
}

func TestPairReadsOnlyTwoCompactNumbers(t *testing.T) {
	s := Scanner{Data: []byte("[-1.5,2e1],")}
	if x, y, ok := s.Pair(); !ok || x != -1.5 || y != 20 || s.Peek() != ',' {
		t.Errorf("got %v, %v, %v at %d", x, y, ok, s.Pos)
	}
	for _, text := range []string{"", "[", "[1", "[1,", "[1,2", "[1]", "[,2]", "[1,]", "[1,2,3]", "[1, 2]", "1,2]"} {
		s := Scanner{Data: []byte(text)}
		if _, _, ok := s.Pair(); ok || s.Pos != 0 {
			t.Errorf("%q was read", text)
		}
	}
}
