package raster

// This is the portable kernel, and the definition of what draw_amd64.s must give, bit for bit. Each product is
// converted explicitly, which keeps the compiler from fusing it with a sum.

// vertex is in subpixels, with a height as a pixel holds it.
type vertex struct {
	x, y   int32
	height float32
}

func (p *projection) vertex(b *batch, corner, lane int) vertex {
	x, y, z := b.x[corner][lane], b.y[corner][lane], b.z[corner][lane]
	across := float32(p.rightX*x) + float32(p.rightY*y) + p.offsetX
	up := float32(p.upX*x) + float32(p.upY*y) + float32(p.upZ*z) + p.offsetY
	return vertex{
		x:      truncateWithin(across, p.maxX),
		y:      truncateWithin(up, p.maxY),
		height: float32(p.heightScale*z) + p.heightOffset,
	}
}

func truncateWithin(x, limit float32) int32 {
	if x < 0 {
		return 0
	}
	if x > limit {
		return int32(limit)
	}
	return int32(x)
}

// drawBatches draws triangles. It leaves out the pixels for which skip says so, unless that is nil.
func drawBatches(p *projection, list []batch, pixels []uint32, covered []uint64, skip func(uint32, int32, int32) bool) {
	for i := range list {
		for lane, number := range &list[i].number {
			a := p.vertex(&list[i], 0, lane)
			b := p.vertex(&list[i], 1, lane)
			c := p.vertex(&list[i], 2, lane)
			area := (b.x-a.x)*(c.y-a.y) - (b.y-a.y)*(c.x-a.x)
			if area <= 0 {
				continue
			}
			roundUp := int32(1)<<p.subpixelBits - 1
			left := (min(a.x, b.x, c.x) + roundUp) >> p.subpixelBits
			right := max(a.x, b.x, c.x) >> p.subpixelBits
			bottom := (min(a.y, b.y, c.y) + roundUp) >> p.subpixelBits
			top := max(a.y, b.y, c.y) >> p.subpixelBits
			perArea := 1 / float32(area)
			riseB := (b.height - a.height) * perArea
			riseC := (c.height - a.height) * perArea
			for y := bottom; y <= top; y++ {
				dy := y<<p.subpixelBits - a.y
				for x := left; x <= right; x++ {
					dx := x<<p.subpixelBits - a.x
					// These are the barycentric coordinates, times the area.
					weightB := dx*(c.y-a.y) - dy*(c.x-a.x)
					weightC := dy*(b.x-a.x) - dx*(b.y-a.y)
					weightA := area - weightB - weightC
					if weightA|weightB|weightC < 0 || skip != nil && skip(number, x, y) {
						continue
					}
					height := float32(float32(weightB)*riseB) + float32(float32(weightC)*riseC) + a.height
					index := uint64(y)*p.pitch + uint64(x)
					pixels[index] = max(pixels[index], uint32(int32(height))<<p.numberBits|number)
					covered[index/WordPixels] |= 1 << (index % WordPixels)
				}
			}
		}
	}
}
