package importer

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"slices"

	"citylod/importer/internal/model"
	"citylod/internal/cage"
	"citylod/internal/vec"
	"citylod/shading"
)

// spread is a length that placing an object scales, but does not change by moving or turning it.
func spread(points []vec.V) (sum float64) {
	for _, p := range points {
		sum += p.Sub(points[0]).Len()
	}
	return sum
}

// heightMap returns the height map of the object that has just been meshed, if it has one that its cage can use.
// The cage then gets the arrays that go with it. SourceSpread is the object's [spread] before it was placed.
func (w *worker) heightMap(o *model.Object, sourceSpread float64) *model.Texture {
	var first *model.Texture
	for _, d := range o.Displacements {
		switch {
		case d == nil:
		case w.feature.Cage == nil:
			w.Warn(model.Unread, o.ID+": a displacement map, since the object is not subdivided")
			return nil
		case first == nil:
			first = d.Map
		case d.Map.URI != first.URI || d.Map.From.Folder() != first.From.Folder():
			w.Warn(model.Unread, o.ID+": several displacement maps; join them into one image, or split the object")
			return nil
		}
	}
	if first == nil {
		return nil
	}
	arrays, unmapped := w.mesher.Displacement(o, spread(o.Points)/sourceSpread)
	if unmapped > 0 {
		w.Warn(model.Unread, fmt.Sprintf("%s: the displacement of %d faces, "+
			"whose texture coordinates or heights are missing or out of range", o.ID, unmapped))
	}
	w.feature.Cage.Arrays = append(w.feature.Cage.Arrays, arrays...)
	return first
}

// loadedHeights is a height map as it was loaded, or why it could not be.
type loadedHeights struct {
	name    imageKey
	heights *image.Gray16
	scaled  bool
	err     error
}

// attachHeights gives a feature's cage its height map. Where that cannot be had, the surface stays smooth.
func (c *collector) attachHeights(r *meshedFeature) error {
	if r.heightMap == nil {
		return nil
	}
	uri := r.heightMap.URI
	name := imageKey{folder: r.heightMap.From.Folder(), uri: uri}
	if c.latestHeights.name != name {
		c.latestHeights = loadHeights(r.heightMap)
		c.latestHeights.name = name
	}
	loaded := &c.latestHeights
	if loaded.err != nil {
		r.Cage.Arrays = slices.DeleteFunc(r.Cage.Arrays, func(a shading.Array) bool {
			return a.Name == shading.UVArray || a.Name == shading.DisplacementArray
		})
		return c.warn(model.Unread, 1, r.from, fmt.Sprintf("the displacement map %.80q: %v", uri, loaded.err))
	}
	r.Cage.Heights = loaded.heights
	if !loaded.scaled {
		return nil
	}
	size := loaded.heights.Rect.Size()
	return c.warn(model.Unread, 1, r.from,
		fmt.Sprintf("the finest detail of the displacement map %.80q, which is scaled to %dx%d", uri, size.X, size.Y))
}

// loadHeights reads an image's grey, and scales it down if an archive cannot hold it.
func loadHeights(t *model.Texture) loadedHeights {
	data, err := imageBytes(t.From, t.URI)
	if err != nil {
		return loadedHeights{err: err}
	}
	config, _, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return loadedHeights{err: fmt.Errorf("%w; save it as PNG or JPEG", err)}
	}
	pixels := int64(config.Width) * int64(config.Height)
	if pixels == 0 || pixels > cage.MaxSourceTexels {
		return loadedHeights{err: fmt.Errorf("it is %dx%d; scale it to at most %d million pixels",
			config.Width, config.Height, cage.MaxSourceTexels>>20)}
	}
	picture, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		return loadedHeights{err: err}
	}
	box := picture.Bounds()
	heights := image.NewGray16(image.Rectangle{Max: box.Size()})
	draw.Draw(heights, heights.Rect, picture, box.Min, draw.Src)
	loaded := loadedHeights{heights: heights}
	for loaded.heights.Rect.Dx()*loaded.heights.Rect.Dy() > cage.MaxTexels {
		loaded = loadedHeights{heights: halved(loaded.heights), scaled: true}
	}
	return loaded
}

// halved averages blocks of two by two texels. An odd last row or column counts twice.
func halved(source *image.Gray16) *image.Gray16 {
	last := source.Rect.Max.Sub(image.Pt(1, 1))
	half := image.NewGray16(image.Rect(0, 0, last.X/2+1, last.Y/2+1))
	for y := range half.Rect.Dy() {
		for x := range half.Rect.Dx() {
			sum := 2 // rounds to the nearest
			for i := range 4 {
				sum += int(source.Gray16At(min(2*x+i%2, last.X), min(2*y+i/2, last.Y)).Y)
			}
			half.SetGray16(x, y, color.Gray16{Y: uint16(sum / 4)})
		}
	}
	return half
}
