//go:build cgo

package viewer

import (
	"math"
	"testing"
)

func TestTerrainLiftsTheCameraUntilDetailArrives(t *testing.T) {
	asked := Camera{Eye: [3]float64{0, 0, 102}, Target: [3]float64{0, 50, 100}}
	c := cameraController{Camera: asked}
	c.stayAbove(130, 0.016)
	if c.Eye[2] != 130.5 || c.heading() != asked.heading() {
		t.Fatalf("on coarse terrain the camera is %v", c.Camera)
	}
	for range 100 {
		before := c.Eye[2]
		c.stayAbove(100, 0.016)
		if before-c.Eye[2] > 4 {
			t.Fatalf("it drops from %v to %v", before, c.Eye[2])
		}
	}
	if c.Camera != asked {
		t.Errorf("on fine terrain the camera is %v", c.Camera)
	}
}

func TestATransitionPassesOverARidge(t *testing.T) {
	at := func(x float64) Camera { return Camera{Eye: [3]float64{x, -300, 200}, Target: [3]float64{x, 0, 0}} }
	c := cameraController{Camera: at(0)}
	c.flyTo(at(400))
	for c.moving() {
		c.advance(flightInput{}, 0.016)
		ridgeZ := 500 - 2*math.Abs(c.Eye[0]-200)
		c.stayAbove(ridgeZ, 0.016)
		if c.Eye[2] <= ridgeZ {
			t.Fatalf("the eye is in the ridge, at %v", c.Eye)
		}
	}
	if c.Camera != at(400) {
		t.Errorf("it ends at %v", c.Camera)
	}
}
