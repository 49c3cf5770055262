package archive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"citylod/shading"
)

// Verify reads and decodes the whole archive on all cores, and checks every
// checksum, count, bound and order of errors.
func (a *Archive) Verify(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	var ancestors []*Tile
	var tiles, triangles int
	err := a.Walk(func(t *Tile, depth int) error {
		ancestors = append(ancestors[:depth], t)
		if depth > 0 && !nestsIn(t, ancestors[depth-1]) {
			return fmt.Errorf("%w: the tile at offset %d exceeds its parent's bounds or error",
				ErrCorrupt, t.Levels[0].Offset)
		}
		tiles++
		if t.Leaf() {
			triangles += int(Finest(t).Triangles)
		}
		group.Go(func() error { return a.verifyTile(t) })
		return ctx.Err()
	})
	if err == nil {
		err = a.verifyRecords(ctx)
	}
	if err == nil {
		err = a.verifyUpdateMetadata()
	}
	// A tile's error comes first, since it cancels the rest.
	if err := cmp.Or(group.Wait(), err); err != nil {
		return err
	}
	if tiles != a.Tiles || triangles != a.Triangles {
		return fmt.Errorf("%w: it has %d tiles and %d triangles, but its head counts %d and %d",
			ErrCorrupt, tiles, triangles, a.Tiles, a.Triangles)
	}
	return nil
}

func nestsIn(t, parent *Tile) bool {
	return BoundsOf(parent).Encloses(BoundsOf(t)) && t.Levels[0].ErrorM <= Finest(parent).ErrorM
}

func (a *Archive) verifyUpdateMetadata() error {
	_, err := ReadUpdateMetadata(a)
	if errors.Is(err, ErrForeignUpdateMetadata) {
		return nil // its checksum holds, and only an update reads it
	}
	return err
}

func (a *Archive) verifyTile(t *Tile) error {
	if err := a.verifyCages(t); err != nil {
		return err
	}
	progressive, err := a.decode(t, len(t.Levels)-1)
	if err != nil {
		return err
	}
	if err := progressive.VerifyColours(); err != nil {
		return fmt.Errorf("%w: at offset %d: %w", ErrCorrupt, t.Levels[0].Offset, err)
	}
	var mesh shading.Mesh
	var atlas decodedAtlas
	for i, l := range slices.Backward(t.Levels) {
		progressive.SetStep(progressive.LevelStep(i))
		progressive.Snapshot(&mesh)
		if l.Texture != nil {
			if err := a.verifyTexture(&mesh, l.Texture, &atlas); err != nil {
				return err
			}
		}
		if i == len(t.Levels)-1 {
			if err := a.applyArrays(&mesh, t, ArrayNames(t)); err != nil {
				return err
			}
		}
		fault := a.meshFault(&mesh, t, &l)
		if fault != "" {
			return fmt.Errorf("%w: the mesh at offset %d %s", ErrCorrupt, l.Offset, fault)
		}
	}
	return nil
}

// decodedAtlas is the image of a texture, which the next level may have too.
type decodedAtlas struct {
	of    Texture
	image *image.RGBA
}

func (a *Archive) verifyTexture(m *shading.Mesh, t *Texture, last *decodedAtlas) error {
	sameImage := t.Image == last.of.Image && t.Width == last.of.Width && t.Height == last.of.Height
	if !sameImage {
		decoded, err := a.readAtlas(t)
		if err != nil {
			return err
		}
		*last = decodedAtlas{of: *t, image: decoded}
	}
	return a.applyTexture(m, t, last.image)
}

// meshFault says how a level's mesh contradicts the index, or returns "".
func (a *Archive) meshFault(m *shading.Mesh, t *Tile, l *Level) string {
	if len(m.Triangles) != int(l.Triangles) || len(m.Positions) != int(l.Vertices) {
		return "is not the size that the index gives"
	}
	bounds := BoundsOf(t)
	for _, p := range m.Positions {
		if !bounds.Contains(p) {
			return "has a vertex outside its tile"
		}
	}
	for _, f := range m.Faces {
		if int64(f.Feature) >= int64(a.FeatureNumbers) {
			return "names a feature that the archive lacks"
		}
	}
	return ""
}
