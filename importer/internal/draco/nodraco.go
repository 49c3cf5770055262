//go:build !cgo

package draco

import "errors"

// Decode needs cgo.
func Decode([]byte, []int, int) (*Mesh, error) {
	return nil, errors.New("it needs Draco, and this citylod was built without cgo; build it with CGO_ENABLED=1")
}
