// Package drape lays an aerial picture on the ground and on roofs, from straight above.
//
// A feature is divided among windows of the picture, and each window becomes the image of one piece. An image has
// the picture's own pixels, without loss, and enough of them around its triangles for filtering to join up with the
// next. Only a few windows are in memory at a time, however large the feature.
package drape

import (
	"context"
	"image"

	"golang.org/x/sync/errgroup"

	"citylod/importer/internal/rasters"
	"citylod/tiles"
)

// Picture gives the pixels of a lattice, as a [rasters.Raster] does.
type Picture interface {
	Touches(window image.Rectangle) bool
	Colours(ctx context.Context, window image.Rectangle) (*image.RGBA, error)
}

// Options say what to drape, and how.
type Options struct {
	// Roofs says to drape what is not ground too.
	Roofs bool
	// CreaseDeg is as in [tiles.Options]. A feature without normals is given them before it is divided.
	CreaseDeg float64
	// Workers is how many windows are read at once.
	Workers int
}

// Draper drapes features, one at a time.
type Draper struct {
	Options
	lattice rasters.Lattice
	images  *images
}

// New returns a draper of a picture that lies on a lattice.
func New(picture Picture, lattice rasters.Lattice, o Options) *Draper {
	return &Draper{Options: o, lattice: lattice, images: newImages(picture)}
}

// Drape passes visit a feature with the picture on it, in one piece or several. It passes f itself if there is
// nothing to drape. f is not changed.
func (d *Draper) Drape(ctx context.Context, f *tiles.Feature, visit func(*tiles.Feature) error) error {
	s := d.newSurface(f)
	if s == nil {
		return visit(f)
	}
	// The last window always waits, since only the next one tells whether its piece is the feature's last.
	var waiting []*window
	err := s.eachWindow(func(w *window) error {
		if len(waiting) > 2*d.Workers {
			if err := d.emit(ctx, s, waiting, true, visit); err != nil {
				return err
			}
			waiting = nil
		}
		waiting = append(waiting, w)
		return nil
	})
	if err != nil {
		return err
	}
	return d.emit(ctx, s, waiting, f.Continues, visit)
}

// emit reads some windows side by side, and visits their pieces in order. more says that others will follow.
func (d *Draper) emit(
	ctx context.Context, s *surface, windows []*window, more bool, visit func(*tiles.Feature) error,
) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	pieces := make([]*tiles.Feature, len(windows))
	var group errgroup.Group
	group.SetLimit(max(d.Workers, 1))
	for i, w := range windows {
		group.Go(func() error {
			shown, err := d.images.load(ctx, w)
			if err == nil {
				pieces[i] = s.piece(w, shown)
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	for i, piece := range pieces {
		piece.Continues = more || i+1 < len(pieces)
		if err := visit(piece); err != nil {
			return err
		}
	}
	return nil
}
