//go:build cgo

package viewer

import (
	"context"
	"fmt"
	"math"

	"citylod/internal/framing"
	"citylod/internal/proj"
	"citylod/internal/vec"
	"citylod/streaming"
	"citylod/tiles"
)

// closeElevation is the pitch of a close view. It is steep enough to see over the houses across a street.
const closeElevation = -42 * degree

// A selection is the features that are highlighted.
type selection struct {
	id       string
	features []uint32
	record   tiles.Record // the one with that id, or else the first part's
	card     featureCard
}

func (v *Viewer) setSelection(s selection) {
	s.card = newCard(&s)
	v.selection = s
	v.renderer.SetHighlight(s.features)
	v.applied.serial++
}

// Pick highlights the feature at a pixel of the last frame, and returns its record.
// Where there is none it clears the highlight, and the error is [tiles.ErrNoFeature].
func (v *Viewer) Pick(ctx context.Context, x, y int) (tiles.Record, error) {
	hit, err := v.renderer.Pick(x, y)
	if err != nil {
		return tiles.Record{}, err
	}
	if !hit.Found {
		v.setSelection(selection{})
		return tiles.Record{}, fmt.Errorf("pixel %d,%d: %w", x, y, tiles.ErrNoFeature)
	}
	record, err := v.client.Feature(ctx, hit.Feature)
	if err == nil {
		v.setSelection(selection{id: record.ID, features: []uint32{hit.Feature}, record: record})
	}
	return record, err
}

// Find highlights the feature with an id, or the parts of the object with that id.
// It returns a camera that frames them, from the same side as the given one.
func (v *Viewer) Find(ctx context.Context, id string, from Camera) (Camera, error) {
	s, bounds, err := find(ctx, v.client, id)
	if err != nil {
		return from, err
	}
	v.setSelection(s)
	return v.frameBox(bounds, from), nil
}

func find(ctx context.Context, client *streaming.Client, id string) (selection, box, error) {
	found, err := client.Find(ctx, id)
	if err != nil {
		return selection{}, box{}, err
	}
	record, err := client.Feature(ctx, found.Features[0])
	if err != nil {
		return selection{}, box{}, err
	}
	return selection{id: id, features: found.Features, record: record}, found.Bounds, nil
}

// Overview returns a camera that sees the whole city from above, at an angle.
// Without a window it frames the bounding box, so that every archive of a city gets
// the same camera. In a window it comes closer, where that box has empty corners.
// On terrain it frames the city, and not the land around it.
func (v *Viewer) Overview(fovYDeg float64) Camera {
	info := v.client.Info()
	o := &v.options
	eye, target := framing.OverviewOfCity(info.CityBounds, info.Bounds, o.Width, o.Height, fovYDeg)
	if o.GPU.Window != nil && info.CityBounds == (box{}) {
		eye, target = framing.Overview(v.client.Districts(), o.Width, o.Height, fovYDeg)
	}
	return Camera{eye, target, fovYDeg}
}

// A box is a low and a high corner, in metres.
type box = [2][3]float64

// frameBox returns a camera that shows a box with its surroundings, from the same side as the given one.
func (v *Viewer) frameBox(b box, from Camera) Camera {
	const (
		share      = 0.45 // of the picture's shorter side that the box's bounding sphere fills
		minRadiusM = 10   // so that a small object is seen with its neighbours
	)
	lo, hi := vec.Of(b[0]), vec.Of(b[1])
	radius := max(hi.Sub(lo).Len()/2, min(minRadiusM, v.cityDiagonalM()/10))
	narrowing := min(float64(v.options.Width)/float64(v.options.Height), 1)
	distance := radius * math.Hypot(1, 1/(share*from.tanHalfFov()*narrowing))
	return from.facing(lo.Add(hi).Scale(0.5), heading{from.heading().azimuth, closeElevation}, distance)
}

// cityDiagonalM is the length of the city's diagonal.
func (v *Viewer) cityDiagonalM() float64 {
	b := v.client.Info().Bounds
	return max(vec.Of(b[1]).Sub(vec.Of(b[0])).Len(), 0.01)
}

// At returns a camera that looks down at a latitude and longitude in the city, from
// the same side as the given one. It loads that view, to learn how high the ground is.
func (v *Viewer) At(ctx context.Context, lat, lon float64, from Camera) (Camera, error) {
	place, err := locate(v.client.Info(), lat, lon)
	// Each pass loads finer tiles, and with them a better estimate of the height.
	for i := 0; i < 3 && err == nil; i++ {
		err = v.Load(ctx, v.lookDownAt(place, from))
	}
	return v.lookDownAt(place, from), err
}

// lookDownAt returns a camera that looks at the ground at a place, from the same side as the given one.
func (v *Viewer) lookDownAt(place vec.V, from Camera) Camera {
	const halfHeightM = 170    // what half the picture's height covers: a few blocks
	const closeClearance = 0.1 // over a hill behind it, as a share of its distance
	place.Z = v.groundAt(place)
	distance := min(halfHeightM, v.cityDiagonalM()/2) / from.tanHalfFov()
	c := from.facing(place, heading{from.heading().azimuth, closeElevation}, distance)
	c.Eye[2] = max(c.Eye[2], v.terrainAt(vec.Of(c.Eye))+distance*closeClearance)
	return c
}

func locator(info tiles.Info) proj.Locator {
	return proj.Locator{CRS: info.CRS, Georeference: info.Georeference}
}

// locate converts a latitude and longitude to the archive's metres.
// It refuses a place so far from the city that nothing would be in view.
func locate(info tiles.Info, lat, lon float64) (vec.V, error) {
	const nearM = 500
	project := func(lat, lon float64) (place vec.V, near bool, err error) {
		place.X, place.Y, err = locator(info).Metres(lon, lat)
		distance := planDistance(place, vec.Of(info.Bounds[0]), vec.Of(info.Bounds[1]))
		return place, err == nil && distance <= nearM, err
	}
	place, near, err := project(lat, lon)
	if near || info.CRS == "" {
		return place, err
	}
	if _, nearIfSwapped, _ := project(lon, lat); nearIfSwapped {
		return place, fmt.Errorf("%v,%v is outside the city; put the latitude first: %[2]v,%[1]v", lat, lon)
	}
	middle := vec.Of(info.Bounds[0]).Add(vec.Of(info.Bounds[1])).Scale(0.5)
	midLon, midLat, err := locator(info).Degrees(middle.X, middle.Y)
	if err != nil {
		return place, err
	}
	return place, fmt.Errorf("%v,%v is outside the city, whose middle is at %.5f,%.5f", lat, lon, midLat, midLon)
}
