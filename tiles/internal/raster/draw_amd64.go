package raster

import "golang.org/x/sys/cpu"

func drawOpaque(p *projection, list []batch, pixels []uint32, covered []uint64) {
	if !cpu.X86.HasAVX2 {
		drawBatches(p, list, pixels, covered, nil)
		return
	}
	// Assembly cannot be preempted, so each call is kept short enough not to hold up the garbage collector.
	const batchesPerCall = 512
	for len(list) > 0 {
		count := min(len(list), batchesPerCall)
		drawAVX2(p, &list[0], count, &pixels[0], &covered[0])
		list = list[count:]
	}
}

// drawAVX2 is [drawBatches] with nothing skipped. It stays within the image that p was made for.
//
//go:noescape
func drawAVX2(p *projection, list *batch, count int, pixels *uint32, covered *uint64)

// lanesOfMask has, for each mask of lanes, the numbers of those that are set, a byte each and the lowest first.
//
//nolint:unused // the linter does not read assembly
var lanesOfMask = func() (lists [1 << lanes]uint64) {
	for mask := range lists {
		for lane := lanes - 1; lane >= 0; lane-- {
			if mask>>lane&1 != 0 {
				lists[mask] = lists[mask]<<8 | uint64(lane)
			}
		}
	}
	return lists
}()
