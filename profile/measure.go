package profile

import (
	"fmt"
	"math"

	"github.com/dustin/go-humanize"
)

// unit formats a value for people.
type unit func(float64) string

func milliseconds(v float64) string {
	if v >= 100 {
		return fmt.Sprintf("%.0f ms", v)
	}
	return humanize.FtoaWithDigits(math.Round(v*100)/100, 2) + " ms"
}

func count(v float64) string { return humanize.Comma(int64(math.Round(v))) }

func byteCount(v float64) string { return humanize.SIWithDigits(math.Round(v), 2, "B") }

// memory has the binary units that budgets are given in.
func memory(v float64) string {
	return humanize.FtoaWithDigits(math.Round(v/(1<<20)*100)/100, 2) + " MiB"
}

func pixels(v float64) string { return fmt.Sprintf("%.2f px", v) }

func percent(v float64) string { return fmt.Sprintf("%.3g%%", 100*v) }

func deltaE(v float64) string { return fmt.Sprintf("%.2f ΔE", v) }

// measure is one number of a frame.
type measure struct {
	name string
	of   func(*Frame) float64
}

func counter(name string, of func(*Frame) int64) measure {
	return measure{name, func(f *Frame) float64 { return float64(of(f)) }}
}

func optional(name string, of func(*Frame) *float64) measure {
	return measure{name, func(f *Frame) float64 {
		if of(f) == nil {
			return 0
		}
		return *of(f)
	}}
}

var (
	frameMs    = measure{"frame", func(f *Frame) float64 { return f.FrameMs }}
	cpuMs      = measure{"CPU", func(f *Frame) float64 { return f.CPUMs }}
	gpuMs      = measure{"GPU", func(f *Frame) float64 { return f.GPUMs }}
	gcPauseMs  = measure{"GC pause", func(f *Frame) float64 { return f.GCPauseMs }}
	pixelError = measure{"achieved", func(f *Frame) float64 { return f.PixelError }}

	trianglesSelected = counter("selected", func(f *Frame) int64 { return f.TrianglesSelected })
	trianglesInView   = counter("in the frustum", func(f *Frame) int64 {
		return f.TrianglesSelected - f.TrianglesCulledFrustum
	})
	trianglesFacing = counter("after cone culling", func(f *Frame) int64 {
		return f.TrianglesDrawn + f.TrianglesCulledOcclusion
	})
	trianglesDrawn   = counter("drawn", func(f *Frame) int64 { return f.TrianglesDrawn })
	meshletsSelected = counter("selected", func(f *Frame) int64 { return f.MeshletsSelected })
	meshletsInView   = counter("in the frustum", func(f *Frame) int64 {
		return f.MeshletsSelected - f.MeshletsCulledFrustum
	})
	meshletsFacing = counter("after cone culling", func(f *Frame) int64 {
		return f.MeshletsDrawn + f.MeshletsCulledOcclusion
	})
	meshletsDrawn = counter("drawn", func(f *Frame) int64 { return f.MeshletsDrawn })

	splits        = counter("splits", func(f *Frame) int64 { return f.Splits })
	contractions  = counter("contractions", func(f *Frame) int64 { return f.Contractions })
	bytesFetched  = counter("fetched", func(f *Frame) int64 { return f.BytesFetched })
	bytesUploaded = counter("uploaded", func(f *Frame) int64 { return f.BytesUploaded })
	residentBytes = counter("resident", func(f *Frame) int64 { return f.ResidentBytes })
	requests      = counter("requests", func(f *Frame) int64 { return f.Requests })
	cacheHits     = counter("cache hits", func(f *Frame) int64 { return f.CacheHits })
	evictions     = counter("evictions", func(f *Frame) int64 { return f.Evictions })
	holes         = counter("holes", func(f *Frame) int64 { return f.Holes })

	pixelsDiffering  = optional("pixels that differ", func(f *Frame) *float64 { return f.PixelsDiffering })
	meanDifference   = optional("mean difference", func(f *Frame) *float64 { return f.MeanDifference })
	wrongPixels      = optional("wrong", func(f *Frame) *float64 { return f.WrongPixels })
	poppingPixels    = optional("popping", func(f *Frame) *float64 { return f.PoppingPixels })
	ownPoppingPixels = optional("the picture's own", func(f *Frame) *float64 { return f.OwnPoppingPixels })
	meanDeltaE       = optional("mean", func(f *Frame) *float64 { return f.MeanDeltaE })
)

// group is measures that share a plot in the report and a track in the trace.
type group struct {
	title    string
	unit     unit
	measures []measure
}

func (r *Result) groups() []group {
	groups := []group{
		{"Frame time", milliseconds, []measure{frameMs, gpuMs}},
		{"Frame loop", milliseconds, []measure{cpuMs, gcPauseMs}},
		{"Triangles", count, []measure{trianglesSelected, trianglesInView, trianglesFacing, trianglesDrawn}},
		{"Meshlets", count, []measure{meshletsSelected, meshletsInView, meshletsFacing, meshletsDrawn}},
		{"Pixel error", pixels, []measure{pixelError}},
		{"Memory", memory, []measure{residentBytes}},
		{"Transfers", byteCount, []measure{bytesFetched, bytesUploaded}},
		{"Refinement", count, []measure{splits, contractions}},
		{"Streaming", count, []measure{requests, cacheHits, evictions, holes}},
	}
	if r.hasDifference() {
		groups = append(groups, group{"Image difference", percent, []measure{pixelsDiffering, meanDifference}})
	}
	if r.hasColourDifference() {
		groups = append(groups,
			group{"Wrong pixels", percent, []measure{wrongPixels}},
			group{"Popping pixels", percent, []measure{poppingPixels, ownPoppingPixels}},
			group{"Colour difference", deltaE, []measure{meanDeltaE}})
	}
	return groups
}
