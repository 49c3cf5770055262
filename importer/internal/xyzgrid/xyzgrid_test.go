package xyzgrid

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

type memory []byte

func (m memory) WriteAt(p []byte, offset int64) (int, error) { return copy(m[offset:], p), nil }

func read(list string) (Grid, []float32, error) {
	g, err := Survey(context.Background(), strings.NewReader(list))
	if err != nil {
		return g, nil, err
	}
	heights := make([]float32, g.X.Count*g.Y.Count)
	cells := make(memory, cellBytes*len(heights))
	if err := g.Write(context.Background(), strings.NewReader(list), cells); err != nil {
		return g, nil, err
	}
	_, err = binary.Decode(cells, binary.LittleEndian, heights)
	return g, heights, err
}

func TestSpellings(t *testing.T) {
	for _, list := range []string{
		"0 2 1.5\n2 2 3\n0 0 4\n",
		"  0\t0   4\r\n\r\n0 2 1,5\r\n2 2 3",
		"Survey of 2020\rx,y,z\rm,m,m\r0, 2, 1.5\r2, 2, 3\r,,\r0, 0, 4\r2, 0,\r",
		"id;Northing;Easting;Height\n1;2;0;1,5\n2;2;2;9\n3;0;0;4\n4;0;2;NaN\n5;2;2;3\n",
		`"0","2","1.5","grass"` + "\n" + `"2","2","3","road"` + "\n" + `"0","0","4",""`,
	} {
		g, heights, err := read(list)
		if got := fmt.Sprint(g, heights); got != "{{0 2 2} {0 2 2}} [1.5 3 4 NaN]" || !Detect([]byte(list)) {
			t.Errorf("%q gives %s (%v), or is not detected", list, got, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for list, want := range map[string]string{
		"0 0 1\r\n1 0 1\r\n2 0 high\r\n":          "line 3",
		"0 0 1\n7.31 2 1\n3 9.77 1\n1.9 1 1\n":    "gdal_grid",
		"0 0 1\n1 1 1\n100000 100000 1\n":         "gdal_grid",
		"-1e308 0 1\n1e308 0 1\n":                 "gdal_grid",
		"0 0 n/a\n1 0 1\n2 0 1\n":                 "line 1",
		`"500,001","5,400,005",1`:                 "fewer than two",
		"1 1 1\n":                                 "fewer than two",
		"1 1 1\n" + strings.Repeat("1 ", 100_000): "line 2 is over",
	} {
		if _, _, err := read(list); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q gives the error %v, want %q", list, err, want)
		}
	}
	for _, head := range []string{"", "Read me\n1 2 3\n", "1\n0\n0\n-1\n5\n5\n", "1 2 3\n4 5 6\n\x00"} {
		if Detect([]byte(head)) {
			t.Errorf("%q is taken for points", head)
		}
	}
}

func TestAnyOrderWithGapsAndRoundedDegrees(t *testing.T) {
	const columns, rows = 3601, 5
	var list strings.Builder
	for _, i := range rand.New(rand.NewPCG(1, 2)).Perm(columns * rows) {
		if i%7 != 3 {
			fmt.Fprintf(&list, "%.6f %.6f %d\n", 9+float64(i%columns)/3600, 48-float64(i/columns)/3600, i)
		}
	}
	g, heights, err := read(list.String())
	if err != nil || g.X.Count != columns || g.Y.Count != rows {
		t.Fatalf("the grid is %v (%v)", g, err)
	}
	for i, height := range heights {
		if isGap := math.IsNaN(float64(height)); isGap != (i%7 == 3) || !isGap && height != float32(i) {
			t.Fatalf("cell %d is %v", i, height)
		}
	}
}

func TestColumnsThatFillSeveralBatches(t *testing.T) {
	const columns, rows = batchCells/1000 + 20, 1000
	var list []byte
	for i := range columns * rows {
		list = fmt.Appendln(list, i/rows, -(i % rows), i%rows*columns+i/rows)
	}
	_, heights, err := read(string(list))
	if err != nil || len(heights) != columns*rows {
		t.Fatalf("there are %d cells (%v)", len(heights), err)
	}
	for i, height := range heights {
		if height != float32(i) {
			t.Fatalf("cell %d is %v", i, height)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("x;y;z\n0;2;1,5\r2 2 3\n0,0,\n")
	f.Fuzz(func(t *testing.T, list string) {
		Detect([]byte(list))
		if g, _, err := read(list); err == nil && !(g.X.Step > 0 && g.Y.Step > 0) {
			t.Errorf("the grid is %v", g)
		}
	})
}
