package terrain

import (
	"context"
	"image"
)

// maxEdgeBlur is the most points to either side over which the edge's heights are averaged. Without an average, each
// bump on the edge would run outward as a ridge. A wider one takes longer, and looks hardly smoother.
const maxEdgeBlur = 48

// continued returns the raster's heights, continued beyond its bounds.
func (s *Surface) continued(ctx context.Context, r image.Rectangle) (*Grid, error) {
	if r.In(s.Bounds) {
		return s.read(ctx, r)
	}
	inner, err := s.read(ctx, s.nearestPoints(r).Inset(-maxEdgeBlur).Intersect(s.Bounds))
	if err != nil {
		return nil, err
	}
	g := newGrid(r)
	g.copyFrom(inner)
	for row := r.Min.Y; row < r.Max.Y; row++ {
		for col := r.Min.X; col < r.Max.X; col++ {
			if p := image.Pt(col, row); !p.In(s.Bounds) {
				g.Z[g.index(col, row)] = s.heightBeyond(inner, p)
			}
		}
	}
	return g, nil
}

func (s *Surface) read(ctx context.Context, r image.Rectangle) (*Grid, error) {
	z, err := s.Read(ctx, r)
	return &Grid{Rect: r, Z: z}, err
}

// nearest returns the raster's point that is nearest to p.
func (s *Surface) nearest(p image.Point) image.Point {
	b := s.Bounds
	return image.Pt(min(max(p.X, b.Min.X), b.Max.X-1), min(max(p.Y, b.Min.Y), b.Max.Y-1))
}

// nearestPoints returns a part of the raster that has the nearest point to each of r.
func (s *Surface) nearestPoints(r image.Rectangle) image.Rectangle {
	return image.Rectangle{Min: s.nearest(r.Min), Max: s.nearest(r.Max).Add(image.Pt(1, 1))}
}

// heightBeyond returns the mean of the edge around the point of it that is nearest to p, as far along the edge as p
// is from it. Beyond a void there is a void.
func (s *Surface) heightBeyond(inner *Grid, p image.Point) float32 {
	at := s.nearest(p)
	if inner.voidAt(at) {
		return void
	}
	reach := min(max(p.X-at.X, at.X-p.X, p.Y-at.Y, at.Y-p.Y), maxEdgeBlur)
	near := image.Rect(at.X-reach, at.Y-reach, at.X+reach+1, at.Y+reach+1).Intersect(s.Bounds)
	var sum, count float64
	add := func(from, step, points int) {
		for i := range points {
			if z := inner.Z[from+i*step]; !isVoid(z) {
				sum += float64(z)
				count++
			}
		}
	}
	for _, row := range [2]int{s.Bounds.Min.Y, s.Bounds.Max.Y - 1} {
		if row >= near.Min.Y && row < near.Max.Y {
			add(inner.index(near.Min.X, row), 1, near.Dx())
		}
	}
	for _, col := range [2]int{s.Bounds.Min.X, s.Bounds.Max.X - 1} {
		if col >= near.Min.X && col < near.Max.X {
			add(inner.index(col, near.Min.Y), inner.Rect.Dx(), near.Dy())
		}
	}
	return float32(sum / count)
}
