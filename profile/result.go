// Package profile flies fixed paths through a city and reports what every frame cost.
package profile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// Frame is the record of one frame. Counts are that frame's own, not totals.
type Frame struct {
	Pose
	StartMs   float64 `json:"start_ms"` // since the archive was asked for
	FrameMs   float64 `json:"frame_ms"`
	CPUMs     float64 `json:"cpu_ms"` // the frame loop's own work, without waits for the driver
	GPUMs     float64 `json:"gpu_ms"` // from timestamp queries
	GCPauseMs float64 `json:"gc_pause_ms"`

	// What was selected, what each test then removed, and what was left.
	TrianglesSelected        int64 `json:"triangles_selected"`
	TrianglesCulledFrustum   int64 `json:"triangles_culled_frustum"`
	TrianglesCulledCone      int64 `json:"triangles_culled_cone"`
	TrianglesCulledOcclusion int64 `json:"triangles_culled_occlusion"`
	TrianglesDrawn           int64 `json:"triangles_drawn"`
	MeshletsSelected         int64 `json:"meshlets_selected"`
	MeshletsCulledFrustum    int64 `json:"meshlets_culled_frustum"`
	MeshletsCulledCone       int64 `json:"meshlets_culled_cone"`
	MeshletsCulledOcclusion  int64 `json:"meshlets_culled_occlusion"`
	MeshletsDrawn            int64 `json:"meshlets_drawn"`

	Splits        int64   `json:"splits"`
	Contractions  int64   `json:"contractions"`
	BytesFetched  int64   `json:"bytes_fetched"`
	BytesUploaded int64   `json:"bytes_uploaded"`
	Requests      int64   `json:"requests"`
	CacheHits     int64   `json:"cache_hits"`
	Evictions     int64   `json:"evictions"`
	ResidentBytes int64   `json:"resident_bytes"`
	PixelError    float64 `json:"pixel_error"` // achieved
	Holes         int64   `json:"holes"`

	// After [RunAgainst]: the share of pixels with a channel more than 2/255 from the
	// reference's, and the mean difference of a channel. Both are from 0 to 1.
	PixelsDiffering *float64 `json:"pixels_differing,omitempty"`
	MeanDifference  *float64 `json:"mean_difference,omitempty"`
	// Also after [RunAgainst], with both pictures blurred by two pixels: the share of pixels whose
	// colour is more than 8 (CIE76) from the reference's, and the mean of that distance.
	WrongPixels *float64 `json:"wrong_pixels,omitempty"`
	MeanDeltaE  *float64 `json:"mean_delta_e,omitempty"`
	// PoppingPixels is the share whose change since the previous frame is more than 8 from the
	// reference's change. It is zero in the first frame.
	PoppingPixels *float64 `json:"popping_pixels,omitempty"`
	// OwnPoppingPixels is the part of that share where the picture changed more than the reference did.
	OwnPoppingPixels *float64 `json:"own_popping_pixels,omitempty"`
}

// Spread summarises a measure over a flight's frames.
type Spread struct {
	P50  float64 `json:"p50"`
	P99  float64 `json:"p99"`
	Max  float64 `json:"max"`
	Mean float64 `json:"mean"`
}

// Result is one flight's measurements. Its methods need one from [Run], [RunAgainst] or [ReadResult].
type Result struct {
	Source   string `json:"source"`
	Flight   string `json:"flight"`
	Device   string `json:"device"`
	Pipeline string `json:"pipeline"`
	Settings string `json:"settings"` // for people to read; its form may change
	Frames   int    `json:"frames"`

	FrameMs    Spread `json:"frame_ms"`
	CPUMs      Spread `json:"cpu_ms"`
	GPUMs      Spread `json:"gpu_ms"`
	GCPauseMs  Spread `json:"gc_pause_ms"`
	PixelError Spread `json:"pixel_error"`
	// PixelsDiffering is the share of each frame's pixels that differ from the reference, if there was one.
	PixelsDiffering *Spread `json:"pixels_differing,omitempty"`
	// These summarise the fields of [Frame] that have their names, if there was a reference.
	WrongPixels      *Spread `json:"wrong_pixels,omitempty"`
	MeanDeltaE       *Spread `json:"mean_delta_e,omitempty"`
	PoppingPixels    *Spread `json:"popping_pixels,omitempty"`
	OwnPoppingPixels *Spread `json:"own_popping_pixels,omitempty"`

	TrianglesSelectedMean float64 `json:"triangles_selected_mean"`
	TrianglesDrawnMean    float64 `json:"triangles_drawn_mean"`
	BytesFetched          int64   `json:"bytes_fetched"`
	Requests              int64   `json:"requests"`
	PeakResidentBytes     int64   `json:"peak_resident_bytes"`
	FirstPictureMs        float64 `json:"first_picture_ms"`
	Holes                 int64   `json:"holes"`
	// ValidationMessages is absent unless validation was on.
	ValidationMessages *int `json:"validation_messages,omitempty"`
	// StreamingError is the failure that was still unresolved in the last frame, if any.
	StreamingError string `json:"streaming_error,omitempty"`

	PerFrame []Frame `json:"per_frame"`
	pictures []packedPicture
}

// ReadResult reads a result that was saved as JSON.
func ReadResult(name string, r io.Reader) (*Result, error) {
	var result Result
	err := json.NewDecoder(textReader(r)).Decode(&result)
	if err == nil && (result.Frames < 1 || result.Frames != len(result.PerFrame)) {
		err = errors.New("its frames are missing")
	}
	if err != nil {
		return nil, fmt.Errorf("%s is not the output of citylod profile --json: %w", name, err)
	}
	return &result, nil
}

// summarise fills in what follows from PerFrame.
func (r *Result) summarise() {
	r.Frames = len(r.PerFrame)
	r.FrameMs = r.spread(frameMs)
	r.CPUMs = r.spread(cpuMs)
	r.GPUMs = r.spread(gpuMs)
	r.GCPauseMs = r.spread(gcPauseMs)
	r.PixelError = r.spread(pixelError)
	r.TrianglesSelectedMean = r.spread(trianglesSelected).Mean
	r.TrianglesDrawnMean = r.spread(trianglesDrawn).Mean
	r.BytesFetched = int64(r.total(bytesFetched))
	r.Requests = int64(r.total(requests))
	r.Holes = int64(r.total(holes))
	if r.hasDifference() {
		r.PixelsDiffering = new(r.spread(pixelsDiffering))
	}
	if r.hasColourDifference() {
		r.WrongPixels = new(r.spread(wrongPixels))
		r.MeanDeltaE = new(r.spread(meanDeltaE))
		r.PoppingPixels = new(r.spread(poppingPixels))
		r.OwnPoppingPixels = new(r.spread(ownPoppingPixels))
	}
}

func (r *Result) hasDifference() bool { return r.PerFrame[0].PixelsDiffering != nil }

// hasColourDifference differs from hasDifference for a result that release 0.1.0 saved.
func (r *Result) hasColourDifference() bool { return r.PerFrame[0].WrongPixels != nil }

func (r *Result) series(m measure) []float64 {
	values := make([]float64, len(r.PerFrame))
	for i := range values {
		values[i] = m.of(&r.PerFrame[i])
	}
	return values
}

func (r *Result) total(m measure) float64 { return sum(r.series(m)) }

func (r *Result) spread(m measure) Spread { return spreadOf(r.series(m)) }

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}

// spreadOf sorts values, and takes percentiles by nearest rank.
func spreadOf(values []float64) Spread {
	slices.Sort(values)
	count := float64(len(values))
	rank := func(percent float64) float64 { return values[int(math.Ceil(count*percent/100))-1] }
	return Spread{P50: rank(50), P99: rank(99), Max: rank(100), Mean: sum(values) / count}
}
