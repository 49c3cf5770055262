//go:build !cgo

package crs

import (
	"errors"
	"fmt"

	"citylod/internal/vec"
)

var errNoPROJ = errors.New("needs PROJ, and this citylod was built without cgo; " +
	"build it with CGO_ENABLED=1, or pass --crs local if the coordinates are metres east and north")

func describe(name string) ([]byte, error) {
	return nil, fmt.Errorf("the coordinate system %q %w", name, errNoPROJ)
}

type projection struct{}

func newProjection(_, _ *system) (*projection, error) { return nil, errNoPROJ }

func (*projection) apply([]vec.V) error { return errNoPROJ }
