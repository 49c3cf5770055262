package appearance

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles/internal/raster"
)

// randomCellJob returns some cells of random images, in which few triangles share the pixels.
func randomCellJob(r *rand.Rand) *cellJob {
	const triangles, pitch, cells = 7, 64, 12
	looks := func() []packedLook {
		looks := []packedLook{{}}
		for range triangles {
			material := shading.RGB(uint8(r.Uint32()), uint8(r.Uint32()), uint8(r.Uint32())).WithGaps(r.Float64() * 0.7)
			normal := vec.V{X: r.NormFloat64(), Y: r.NormFloat64(), Z: r.NormFloat64()}.Unit()
			looks = append(looks, packLook(material, normalOf(normal)))
		}
		return looks
	}
	pixels := func(count int) (pixels []uint32) {
		for range count {
			pixels = append(pixels, r.Uint32())
		}
		return pixels
	}
	side := minCellSide + r.IntN(maxCellSide-minCellSide+1)
	step := 1 + r.IntN(3)
	gaps := lookOfGaps(vec.V{X: 0.6, Z: 0.8}, linearColourOfRGB(r.Float32(), r.Float32(), r.Float32()), look{})
	j := &cellJob{
		columns: 1 + r.IntN(side), rows: 1 + r.IntN(side),
		level: pixels(side * pitch), finer: pixels(side * pitch * step * step),
		levelPitch: pitch, finerPitch: pitch * step * step, finerStep: step,
		levelMask: triangles, finerMask: triangles,
		finerLooks: looks(),
		tallies:    slices.Repeat([]patchTally{{latest: -1}}, triangles+1),
		toLook:     newCellTransform(1/float32(side*side), &gaps),
		patches:    make([]patch, 0, cells*side*side),
		residuals:  make([]wideLook, 0, cells),
		scales:     make([]float32, 0, cells),
	}
	for _, own := range looks() {
		j.coverage = append(j.coverage, coverage{own: own})
	}
	for cell := range cells {
		j.lefts = append(j.lefts, int32(cell*side))
	}
	return j
}

func TestThisProcessorSumsCellsAsThePortableKernelDoes(t *testing.T) {
	for seed := range uint64(300) {
		got, want := randomCellJob(rand.New(rand.NewPCG(seed, 1))), randomCellJob(rand.New(rand.NewPCG(seed, 1)))
		sumCells(got)
		sumCellsPortably(want)
		// Printing tells a negative zero from a positive one.
		if !reflect.DeepEqual(got, want) || fmt.Sprint(got.residuals) != fmt.Sprint(want.residuals) {
			t.Fatalf("they differ with seed %d, in cells of %d × %d", seed, want.columns, want.rows)
		}
	}
}

func TestEveryCellWithACoveredPixelIsListed(t *testing.T) {
	const pitch = 3 * raster.WordPixels
	for side := minCellSide; side <= maxCellSide; side++ {
		for x := range pitch {
			image := raster.Image{Pitch: pitch, Covered: make([]uint64, 2*pitch/raster.WordPixels)}
			image.Covered[(pitch+x)/raster.WordPixels] = 1 << (x % raster.WordPixels)
			if got := appendCoveredCells(nil, &image, 0, 2, side); !slices.Equal(got, []int32{int32(x / side * side)}) {
				t.Fatalf("column %d, in cells of %d, gives %v", x, side, got)
			}
		}
	}
}
