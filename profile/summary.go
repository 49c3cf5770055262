package profile

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
)

// figure is one line of a summary.
type figure struct {
	name string
	unit unit
	of   func(*Result) float64
	// noise is the largest increase that never counts as a regression, whatever its share of the baseline.
	// A figure whose noise is zero is not checked for regressions.
	noise float64
}

func meanOf(m measure) func(*Result) float64 {
	return func(r *Result) float64 { return r.spread(m).Mean }
}

func totalOf(m measure) func(*Result) float64 { return func(r *Result) float64 { return r.total(m) } }

var figures = []figure{
	{"frame time p50", milliseconds, func(r *Result) float64 { return r.FrameMs.P50 }, 0.2},
	{"frame time p99", milliseconds, func(r *Result) float64 { return r.FrameMs.P99 }, 1},
	{"frame time max", milliseconds, func(r *Result) float64 { return r.FrameMs.Max }, 0},
	{"CPU time p50", milliseconds, func(r *Result) float64 { return r.CPUMs.P50 }, 0.2},
	{"CPU time p99", milliseconds, func(r *Result) float64 { return r.CPUMs.P99 }, 1},
	{"GPU time p50", milliseconds, func(r *Result) float64 { return r.GPUMs.P50 }, 0.2},
	{"GC pause max", milliseconds, func(r *Result) float64 { return r.GCPauseMs.Max }, 0},
	// This is one sample, mostly of the driver's start, so it is not checked.
	{"first picture", milliseconds, func(r *Result) float64 { return r.FirstPictureMs }, 0},
	{"triangles selected, mean", count, meanOf(trianglesSelected), 0},
	{"triangles in the frustum, mean", count, meanOf(trianglesInView), 0},
	{"triangles after cone culling, mean", count, meanOf(trianglesFacing), 0},
	{"triangles drawn, mean", count, func(r *Result) float64 { return r.TrianglesDrawnMean }, 100},
	{"meshlets drawn, mean", count, meanOf(meshletsDrawn), 0},
	{"pixel error p50", pixels, func(r *Result) float64 { return r.PixelError.P50 }, 0.1},
	{"splits", count, totalOf(splits), 0},
	{"contractions", count, totalOf(contractions), 0},
	{"fetched", byteCount, func(r *Result) float64 { return float64(r.BytesFetched) }, 1e3},
	{"requests", count, func(r *Result) float64 { return float64(r.Requests) }, 4},
	{"cache hits", count, totalOf(cacheHits), 0},
	{"evictions", count, totalOf(evictions), 0},
	{"peak resident", memory, func(r *Result) float64 { return float64(r.PeakResidentBytes) }, 1e5},
	{"holes", count, func(r *Result) float64 { return float64(r.Holes) }, 0.5},
}

// summaryRows returns a name and a value for each figure. With a baseline, its
// value and the ratio of the two follow.
func summaryRows(r, baseline *Result) [][]string {
	var rows [][]string
	for _, f := range figures {
		row := []string{f.name, f.unit(f.of(r))}
		if baseline != nil {
			row = append(row, f.unit(f.of(baseline)), ratio(f.of(r), f.of(baseline)))
		}
		rows = append(rows, row)
	}
	if r.PixelsDiffering != nil {
		rows = append(rows,
			[]string{"pixels that differ, mean", percent(r.PixelsDiffering.Mean)},
			[]string{"pixels that differ, worst frame", percent(r.PixelsDiffering.Max)})
	}
	if r.hasColourDifference() {
		rows = append(rows, r.colourRows()...)
	}
	if r.ValidationMessages != nil {
		rows = append(rows, []string{"validation messages", count(float64(*r.ValidationMessages))})
	}
	return rows
}

// colourRows returns the summary's rows for the colour measure.
func (r *Result) colourRows() [][]string {
	worstFrame := func(m measure) string {
		values := r.series(m)
		worst := slices.Max(values)
		if worst == 0 {
			return percent(0)
		}
		return fmt.Sprintf("%s in frame %d", percent(worst), slices.Index(values, worst))
	}
	return [][]string{
		{"wrong pixels, mean", percent(r.spread(wrongPixels).Mean)},
		{"wrong pixels, worst frame", worstFrame(wrongPixels)},
		{"colour difference, mean", deltaE(r.spread(meanDeltaE).Mean)},
		{"popping pixels, mean", percent(r.spread(poppingPixels).Mean)},
		{"popping pixels, worst frame", worstFrame(poppingPixels)},
		{"own popping pixels, worst frame", worstFrame(ownPoppingPixels)},
	}
}

func ratio(a, b float64) string {
	if b == 0 {
		return "-"
	}
	return fmt.Sprintf("%.3f", a/b)
}

// describe says in one line what was flown, and on what.
func (r *Result) describe() string {
	return fmt.Sprintf("%s, %s flight, %d frames, %s pipeline on %s; %s",
		r.Source, r.Flight, r.Frames, r.Pipeline, r.Device, r.Settings)
}

// WriteSummary writes a table for a terminal. Unless baseline is nil, it stands beside r.
func (r *Result) WriteSummary(w io.Writer, baseline *Result) error {
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	if baseline == nil {
		fmt.Fprintf(table, "%s\n\n", r.describe())
	} else {
		fmt.Fprintf(table, "this run: %s\nbaseline: %s\n\n\tthis run\tbaseline\tratio\n",
			r.describe(), baseline.describe())
	}
	for _, row := range summaryRows(r, baseline) {
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	return table.Flush()
}

// Regressions describes each cost that is above the baseline's by more than
// tolerance, a share of it, and by more than that figure's own noise.
func (r *Result) Regressions(baseline *Result, tolerance float64) []string {
	var found []string
	for _, f := range figures {
		now, before := f.of(r), f.of(baseline)
		if f.noise > 0 && now-before > max(f.noise, before*tolerance) {
			found = append(found, fmt.Sprintf("%s rose from %s to %s", f.name, f.unit(before), f.unit(now)))
		}
	}
	return found
}
