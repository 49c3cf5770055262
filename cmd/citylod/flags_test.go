package main

import "testing"

func TestByteSize(t *testing.T) {
	for text, want := range map[string]byteSize{"512MiB": 512 << 20, "1.5GB": 1.5e9, "64 kib": 64 << 10, "1000": 1000} {
		var got byteSize
		if err := got.Set(text); err != nil || got != want {
			t.Errorf("%q gives %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "0", "-1MB", "1,5GB", "lots", "9EiB"} {
		if new(byteSize).Set(text) == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}

func TestPoint(t *testing.T) {
	var got point
	if err := got.Set("1, -2.5,6e6"); err != nil || got != (point{[3]float64{1, -2.5, 6e6}, true}) {
		t.Errorf("got %v, %v", got, err)
	}
	for _, text := range []string{"", "1,2", "1,2,3,4", "1,2,NaN", "1,Inf,3", "a,b,c"} {
		if new(point).Set(text) == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}
