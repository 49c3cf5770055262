package ifc

// This file rewrites the indexed geometry of IFC4 in the terms of IFC2x3.

import (
	"fmt"
	"math"

	"citylod/internal/vec"
)

// vertices writes the points of an IfcCartesianPointList3D, in the order of a PnIndex if there is one.
func (w *solidsWriter) vertices(pointList, order value) (points []id) {
	for _, p := range w.get(pointList).at(0).list {
		points = append(points, w.writePoint(coordinates(p)))
	}
	if order.list == nil {
		return points
	}
	return pick(points, order)
}

// pick returns the items at some indices, which count from 1. It returns none if an index is out of range.
func pick[T id | vec.V](items []T, indices value) (picked []T) {
	for _, index := range indices.list {
		if !(index.number >= 1 && index.number <= float64(len(items))) {
			return nil
		}
		picked = append(picked, items[int(index.number)-1])
	}
	return picked
}

// appendFace writes a face, given the indices of its outer ring and then of its holes.
func (w *solidsWriter) appendFace(faces, points []id, rings ...value) []id {
	var bounds []id
	kind := "IFCFACEOUTERBOUND"
	for _, ring := range rings {
		corners := pick(points, ring)
		if len(corners) < 3 {
			w.badFaces++
			return faces
		}
		bounds = append(bounds, w.write("%s(%v,.T.)", kind, w.write("IFCPOLYLOOP(%s)", list(corners))))
		kind = "IFCFACEBOUND"
	}
	return append(faces, w.write("IFCFACE(%s)", list(bounds)))
}

func (w *solidsWriter) surfaceModel(faces []id) string {
	return fmt.Sprintf("IFCFACEBASEDSURFACEMODEL((%v))", w.write("IFCCONNECTEDFACESET(%s)", list(faces)))
}

func (w *solidsWriter) triangulatedFaceSet(set value) string {
	order := set.at(4)
	if !order.at(0).isNumber { // the first release of IFC4 has the indices of normals here
		order = value{}
	}
	points := w.vertices(set.at(0), order)
	var faces []id
	for _, triangle := range set.at(3).list {
		faces = w.appendFace(faces, points, triangle)
	}
	return w.surfaceModel(faces)
}

func (w *solidsWriter) polygonalFaceSet(set value) string {
	points := w.vertices(set.at(0), set.at(3))
	var faces []id
	for _, ref := range set.at(2).list {
		face := w.get(ref)
		faces = w.appendFace(faces, points, append([]value{face.at(0)}, face.at(1).list...)...)
	}
	return w.surfaceModel(faces)
}

func (w *solidsWriter) indexedPolyCurve(curve value) string {
	var points []vec.V
	for _, p := range w.get(curve.at(0)).at(0).list {
		points = append(points, coordinates(p))
	}
	line := points
	if segments := curve.at(1).list; segments != nil {
		line = nil
		for _, segment := range segments {
			run := pick(points, segment)
			if segment.text == "IFCARCINDEX" && len(run) == 3 {
				run = arc(run[0], run[1], run[2])
			}
			line = append(line[:max(0, len(line)-1)], run...) // each starts where the last has ended
		}
	}
	var written []id
	for _, p := range line {
		written = append(written, w.writePoint(p))
	}
	return fmt.Sprintf("IFCPOLYLINE(%s)", list(written))
}

// arc returns points along the circle from a through b to c.
func arc(a, b, c vec.V) []vec.V {
	const maxStep = 10 * math.Pi / 180 // as Assimp cuts the circles of IFC2x3
	ab, ac := b.Sub(a), c.Sub(a)
	normal := ab.Cross(ac)
	if !(normal.Len() > 1e-9*ab.Len()*ac.Len()) {
		return []vec.V{a, b, c}
	}
	toCentre := normal.Cross(ab).Scale(ac.Dot(ac)).Add(ac.Cross(normal).Scale(ab.Dot(ab)))
	centre := a.Add(toCentre.Scale(0.5 / normal.Dot(normal)))
	x := a.Sub(centre)
	y := normal.Unit().Cross(x)
	angle := math.Atan2(c.Sub(centre).Dot(y), c.Sub(centre).Dot(x))
	if angle <= 0 {
		angle += 2 * math.Pi
	}
	steps := math.Ceil(angle / maxStep)
	points := []vec.V{a}
	for step := 1.0; step < steps; step++ {
		sin, cos := math.Sincos(angle * step / steps)
		points = append(points, centre.Add(x.Scale(cos)).Add(y.Scale(sin)))
	}
	return append(points, c)
}
