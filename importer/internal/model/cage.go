package model

// Crease is the sharpness of the edge between two of an object's points or, if they are the same, of that point.
type Crease struct {
	A, B      uint32
	Sharpness float32
}
