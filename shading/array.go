package shading

// Association says what the elements of an [Array] belong to.
type Association uint8

const (
	// PerVertex has an element for each position.
	PerVertex Association = iota
	// PerCorner has three elements for each triangle.
	PerCorner
	// PerFace has an element for each triangle.
	PerFace
	// PerFeature values are a city object's attributes. In a [Mesh] there is an
	// element for each triangle, which is that of its feature.
	PerFeature
)

// String returns "vertex", "corner", "face" or "feature".
func (a Association) String() string {
	return [...]string{"vertex", "corner", "face", "feature", "unknown"}[min(a, PerFeature+1)]
}

// MaxComponents is the most numbers that an element of an [Array] has.
const MaxComponents = 4

// Array is a named value on every vertex, corner, face or feature, after
// Kitware's "Generic Vertex Attributes" (2007).
type Array struct {
	Name        string
	Association Association
	Components  int // 1 to MaxComponents
	// Values holds the elements one after another. NaN means that there is no value.
	Values []float32
}

// Element returns the components of element i. They share the array's memory.
func (a *Array) Element(i int) []float32 { return a.Values[i*a.Components:][:a.Components] }

// At returns the element that applies at corner k of triangle t.
func (a *Array) At(triangles []Triangle, t, k int) []float32 {
	switch a.Association {
	case PerVertex:
		return a.Element(int(triangles[t][k]))
	case PerCorner:
		return a.Element(3*t + k)
	default:
		return a.Element(t)
	}
}
