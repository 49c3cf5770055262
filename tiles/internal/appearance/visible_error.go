package appearance

import "math"

// visibleErrorScale makes the visible error of a distant level usually a little less than that of its shape.
// It was chosen on views of Utrecht and New York: more takes more triangles than release 0.1.0 did.
const visibleErrorScale = 3.25

// visibleError rates the residuals of a solved level, as the error of shape that usually looks as wrong.
//
// What the eye finds wrong is the few worst spots, so the residuals are summed to the fourth power. Like noise, they
// fall in proportion to the size of the cells, whose number falls with its square. The result is in proportion to
// the size at which the sum is a fixed amount for each triangle, so that a triangle buys as much in any tile.
func (f *Fitter) visibleError(e *equations) float64 {
	var sum float64
	for i := range e.residuals {
		residual := &e.residuals[i].look
		squared := float64(residual.dot(residual))
		sum += squared * squared
	}
	perTriangle := sum / float64(len(f.cameras)*max(e.mesh.Triangles(), 1))
	cellSize := float64(e.side*e.step) * f.cameras[0].PixelSize
	return visibleErrorScale * cellSize * math.Sqrt(math.Cbrt(perTriangle))
}
