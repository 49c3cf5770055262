package srgb

import (
	"math"
	"testing"
)

func TestEveryByteComesBack(t *testing.T) {
	if middle := Decode(0.5); math.Abs(middle-0.214041) > 1e-6 {
		t.Errorf("middle grey is %g of white", middle)
	}
	for i := range 256 {
		if got := 255 * Encode(Decode(float64(i)/255)); math.Abs(got-float64(i)) > 1e-6 {
			t.Errorf("%d comes back as %g", i, got)
		}
	}
}
