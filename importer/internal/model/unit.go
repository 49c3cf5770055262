package model

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

var units = []struct {
	metres float64
	names  []string // the first is the one to print
}{
	{1, []string{"metres", "m", "metre", "meter", "meters"}},
	{0.3048, []string{"feet", "ft", "foot", "'", "′", "’"}},
	{1200.0 / 3937, []string{"US survey feet", "us-ft", "ftus", "usft"}},
	{0.0254, []string{"inches", "in", "inch", `"`, "''", "″", "”"}},
	{0.01, []string{"centimetres", "cm"}},
	{0.001, []string{"millimetres", "mm"}},
	{1000, []string{"kilometres", "km"}},
}

// Unit returns the metres in a unit of length, or 0 if the name is not one.
func Unit(name string) float64 {
	for _, u := range units {
		if slices.ContainsFunc(u.names, func(n string) bool { return strings.EqualFold(n, name) }) {
			return u.metres
		}
	}
	return 0
}

// UnitName is the inverse of [Unit].
func UnitName(metres float64) string {
	for _, u := range units {
		if math.Abs(u.metres-metres) < 1e-9 {
			return u.names[0]
		}
	}
	return fmt.Sprintf("units of %g m", metres)
}
