//go:build !amd64

package raster

func drawOpaque(p *projection, list []batch, pixels []uint32, covered []uint64) {
	drawBatches(p, list, pixels, covered, nil)
}
