package ans

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"citylod/internal/branchless"
)

// testBits is the bits of each context of testScheme.
var testBits = []uint32{1, 4, 7, 7, 10, 32}

// testScheme has one trained table for each context, which has states only for the escape and the values 0 and 1.
func testScheme() *Scheme {
	s := &Scheme{Name: "test", Contexts: uint32(len(testBits)), Trained: []byte{byte(len(testBits))}}
	var w bitWriter
	for context, bits := range testBits {
		s.Families = append(s.Families, Family{First: uint32(context), Bits: bits})
		s.Trained = append(s.Trained, byte(context))
		w.put(choiceBits, 1)
		(&frequencies{12, 400, 100}).each(w.gamma)
	}
	s.Trained = append(s.Trained, w.bytes()...)
	return s
}

// codeRandom codes the same random values for the same seed, and says whether they came back.
func codeRandom(c *Coder, seed uint64) (same bool) {
	r := rand.New(rand.NewPCG(seed, 1))
	rare := r.IntN(100)
	same = true
	for range r.IntN(1 << r.IntN(13)) {
		context := r.IntN(len(testBits))
		value := r.Uint32N(2)
		if r.IntN(100) < rare {
			value = r.Uint32() & lowBits(testBits[context]) >> r.Uint32N(testBits[context])
		}
		n := 1 + r.Uint32()>>(1+r.IntN(31))
		choice := r.Uint32N(n)
		width := r.Uint32N(33)
		raw := r.Uint32() & lowBits(width)
		// A reader is not shown what to expect.
		shown := -branchless.Bit(c.writing)
		same = c.Number(uint32(context), value&shown) == value && same
		same = c.Uniform(n, choice&shown) == choice && same
		same = c.Raw(width, raw&shown) == raw && same
	}
	return same
}

func randomStream(s *Scheme, seed uint64) []byte {
	var c Coder
	c.Write(s)
	codeRandom(&c, seed)
	return c.Finish(nil)
}

func TestWhatIsWrittenIsRead(t *testing.T) {
	s := testScheme()
	var c Coder
	for seed := range uint64(200) {
		if err := c.Read(s, randomStream(s, seed), math.MaxInt); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if !codeRandom(&c, seed) || !c.Done() {
			t.Fatalf("seed %d: the values differ, or some are left", seed)
		}
		if c.Number(0, 0); c.Done() {
			t.Fatalf("seed %d: one value too many goes unnoticed", seed)
		}
	}
}

func TestValuesTakeAboutTheirEntropy(t *testing.T) {
	const n = 40_000
	for name, draw := range map[string]struct {
		bits  float64
		value func(i uint32) uint32
	}{
		"as trained":         {0.722, func(i uint32) uint32 { return branchless.Bit(i%5 == 0) }},
		"unlike any trained": {2, func(i uint32) uint32 { return 60 + i%4 }},
		"all the same":       {0, func(uint32) uint32 { return 99 }},
	} {
		var c Coder
		c.Write(testScheme())
		r := rand.New(rand.NewPCG(1, 1))
		for range n {
			c.Number(2, draw.value(r.Uint32()))
		}
		if bits := 8 * float64(len(c.Finish(nil))) / n; math.Abs(bits-draw.bits) > 0.05 {
			t.Errorf("values %s take %.3f bits, want about %g", name, bits, draw.bits)
		}
	}
}

func TestAStreamCannotHoldMoreThanItsLimit(t *testing.T) {
	s := testScheme()
	var c Coder
	c.Write(s)
	for range 1000 {
		c.Number(1, 9)
	}
	if err := c.Read(s, c.Finish(nil), 999); !errors.Is(err, ErrMalformed) {
		t.Errorf("got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	s := testScheme()
	for seed := range uint64(8) {
		f.Add(randomStream(s, seed))
	}
	f.Fuzz(func(t *testing.T, stream []byte) {
		const limit = 5000
		var c Coder
		if c.Read(s, stream, limit) == nil {
			codeRandom(&c, 3)
		}
		if len(c.values) > limit {
			t.Errorf("it holds %d values", len(c.values))
		}
	})
}
