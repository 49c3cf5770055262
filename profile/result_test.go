package profile

import (
	"bytes"
	"encoding/json"
	"errors"
	"image"
	"io"
	"math"
	"reflect"
	"strings"
	"testing"
)

// madeUp returns a run of 100 frames that take slowness × 1 to 100 ms, and
// whose pictures are black but for n pixels in frame n.
func madeUp(slowness float64) *Result {
	r := &Result{Source: "city.clod", Flight: "orbit", Device: "a device", Pipeline: "mesh"}
	start := 0.0
	for n := range 100 {
		ms := slowness * float64(100-n)
		r.PerFrame = append(r.PerFrame, Frame{
			StartMs:                  start,
			FrameMs:                  ms,
			CPUMs:                    0.01 * slowness,
			GPUMs:                    0.9 * ms,
			BytesFetched:             10,
			Requests:                 1,
			TrianglesSelected:        1000,
			TrianglesCulledFrustum:   500,
			TrianglesCulledCone:      200,
			TrianglesCulledOcclusion: 100,
			TrianglesDrawn:           200,
		})
		start += ms
		img := image.NewRGBA(image.Rect(0, 0, 20, 10))
		for i := range n {
			img.Pix[4*i] = uint8(100 * slowness)
		}
		r.pictures = append(r.pictures, pack(n, img))
	}
	r.summarise()
	return r
}

func TestSummarise(t *testing.T) {
	r := madeUp(1)
	if r.FrameMs != (Spread{P50: 50, P99: 99, Max: 100, Mean: 50.5}) ||
		r.BytesFetched != 1000 || r.Requests != 100 || r.TrianglesDrawnMean != 200 {
		t.Errorf("%+v, %d bytes, %d requests, %g triangles",
			r.FrameMs, r.BytesFetched, r.Requests, r.TrianglesDrawnMean)
	}
}

func TestRegressions(t *testing.T) {
	slow, quick := madeUp(1.25), madeUp(1)
	// CPU time is a quarter up too, but by less than its noise.
	want := "frame time p50 rose from 50 ms to 62.5 ms; frame time p99 rose from 99 ms to 124 ms; " +
		"GPU time p50 rose from 45 ms to 56.25 ms"
	if got := strings.Join(slow.Regressions(quick, 0.2), "; "); got != want {
		t.Errorf("got %q", got)
	}
	if got := append(slow.Regressions(quick, 0.3), quick.Regressions(slow, 0)...); got != nil {
		t.Errorf("within tolerance, or quicker: %q", got)
	}
	quick.Holes = 1
	if got := quick.Regressions(slow, 10); len(got) != 1 {
		t.Errorf("one new hole: %q", got)
	}
}

func TestDiffer(t *testing.T) {
	against := func(reference *Result) *Result {
		r := madeUp(1)
		var compared comparison
		for n := range r.PerFrame {
			img, err := reference.pictures[n].unpack()
			if err = errors.Join(err, compared.record(&r.PerFrame[n], r.pictures[n], img)); err != nil {
				t.Fatal(err)
			}
		}
		r.summarise()
		return r
	}
	r := against(madeUp(1.51))
	f := r.PerFrame[50]
	if *f.PixelsDiffering != 0.25 || math.Abs(*f.MeanDifference-0.25*0.2/3) > 1e-9 ||
		r.PixelsDiffering.Max != 99.0/200 {
		t.Errorf("%v of the pixels, by %v; %+v", *f.PixelsDiffering, *f.MeanDifference, r.PixelsDiffering)
	}
	if r := against(madeUp(1.02)); r.PixelsDiffering.Max != 0 {
		t.Errorf("rounding counts as a difference: %+v", r.PixelsDiffering)
	}
}

func plain(grey uint8) *image.RGBA {
	img := image.NewRGBA(image.Rect(0, 0, 4, 4))
	copy(img.Pix, bytes.Repeat([]byte{grey}, len(img.Pix)))
	return img
}

func TestFlickerOfTheReferenceIsNotThePicturesOwnPopping(t *testing.T) {
	// The reference changes, then the picture, then both alike, and then both with the picture changing more.
	greys := [][2]uint8{{100, 100}, {100, 200}, {200, 200}, {50, 50}, {250, 100}}
	r := &Result{PerFrame: make([]Frame, len(greys))}
	var compared comparison
	for n, grey := range greys {
		if err := compared.record(&r.PerFrame[n], pack(n, plain(grey[0])), plain(grey[1])); err != nil {
			t.Fatal(err)
		}
	}
	all, own := r.series(poppingPixels), r.series(ownPoppingPixels)
	if !reflect.DeepEqual(all, []float64{0, 1, 1, 0, 1}) || !reflect.DeepEqual(own, []float64{0, 0, 1, 0, 1}) {
		t.Errorf("popping %v, of which the picture's own %v", all, own)
	}
}

func TestPoppingIsFoundInTheFrameThatChanges(t *testing.T) {
	// The picture is white until frame 3, and then black as the reference is throughout.
	r := &Result{PerFrame: make([]Frame, 5)}
	var compared comparison
	for n, grey := range []uint8{255, 255, 255, 0, 0} {
		if err := compared.record(&r.PerFrame[n], pack(n, plain(grey)), plain(0)); err != nil {
			t.Fatal(err)
		}
	}
	r.summarise()
	if got := r.series(poppingPixels); !reflect.DeepEqual(got, []float64{0, 0, 0, 1, 0}) ||
		r.PoppingPixels.Max != 1 || r.WrongPixels.Mean != 0.6 || math.Abs(r.MeanDeltaE.Mean-60) > 0.01 {
		t.Errorf("popping %v, wrong %+v, by %+v", got, r.WrongPixels, r.MeanDeltaE)
	}
	for _, write := range []func(io.Writer, *Result) error{r.WriteSummary, r.WriteReport} {
		var out strings.Builder
		if err := write(&out, nil); err != nil || !strings.Contains(out.String(), "100% in frame 3") {
			t.Errorf("%v:\n%s", err, &out)
		}
	}
}

func TestTraceHasASliceAndCountersForEachFrame(t *testing.T) {
	var out bytes.Buffer
	if err := madeUp(1).WriteTrace(&out); err != nil {
		t.Fatal(err)
	}
	var trace struct{ TraceEvents []traceEvent }
	if err := json.Unmarshal(out.Bytes(), &trace); err != nil {
		t.Fatal(err)
	}
	slicesOn := map[int]int{}
	ends := map[int]float64{}
	drawn := 0.0
	for _, e := range trace.TraceEvents {
		if e.Phase == "X" {
			if e.Time < ends[e.Thread] {
				t.Fatalf("%s overlaps the slice before it", e.Name)
			}
			slicesOn[e.Thread]++
			ends[e.Thread] = e.Time + e.Duration
		}
		if e.Phase == "C" && e.Name == "Triangles: drawn" {
			drawn += *e.Args.Value
		}
	}
	if slicesOn[1] != 100 || slicesOn[3] != 100 || math.Abs(ends[1]-5050e3) > 10 || drawn != 100*200 {
		t.Errorf("slices %v end at %v; %g triangles", slicesOn, ends, drawn)
	}
}

func TestSavedResultReadsBack(t *testing.T) {
	want := madeUp(1)
	want.pictures = nil
	data, err := json.Marshal(want)
	if err != nil {
		t.Fatal(err)
	}
	got, err := ReadResult("r", bytes.NewReader(append([]byte("\ufeff"), data...)))
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got another result, or %v", err)
	}
	for _, text := range []string{"", "{}", "null", `{"frames":2,"per_frame":[{}]}`, string(data[:len(data)/2])} {
		if _, err := ReadResult("r", strings.NewReader(text)); err == nil {
			t.Errorf("%.40q is accepted", text)
		}
	}
}

func FuzzReadResult(f *testing.F) {
	f.Add(`{"frames":2,"per_frame":[{"frame_ms":1e-5,"holes":3,"pixels_differing":0.1},{"gpu_ms":-4}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		r, err := ReadResult("r", strings.NewReader(text))
		if err != nil {
			return
		}
		if err := r.WriteReport(io.Discard, r); err != nil {
			t.Fatal(err)
		}
		if found := r.Regressions(r, 0); found != nil {
			t.Fatalf("a run is worse than itself: %q", found)
		}
	})
}
