package main

import (
	"fmt"
	"strconv"

	"github.com/spf13/pflag"

	"citylod/internal/latlon"
	"citylod/internal/proj"
	"citylod/internal/units"
)

// quantityParser reads one number, length or angle. Every flag that takes a fraction goes through one.
type quantityParser func(text string) (float64, error)

// quantity is a flag of one number, length or angle.
type quantity struct {
	value *float64
	parse quantityParser
}

func (q quantity) Type() string   { return "float64" }
func (q quantity) String() string { return strconv.FormatFloat(*q.value, 'g', -1, 64) }

func (q quantity) Set(text string) (err error) {
	*q.value, err = q.parse(text)
	return err
}

// lengthValue returns a flag's value in metres, and sets its default.
func lengthValue(metres *float64, byDefault float64) pflag.Value {
	*metres = byDefault
	return quantity{metres, units.ParseLength}
}

// angleValue returns a flag's value in degrees, and sets its default.
func angleValue(degrees *float64, byDefault float64) pflag.Value {
	*degrees = byDefault
	return quantity{degrees, latlon.ParseAngle}
}

// numberValue returns a flag's value that one of the suffixes may follow, and sets its default.
func numberValue(number *float64, byDefault float64, suffixes ...string) pflag.Value {
	*number = byDefault
	return quantity{number, func(text string) (float64, error) { return units.ParseNumber(text, suffixes...) }}
}

// pixelsValue returns a flag's value in pixels, and sets its default.
func pixelsValue(pixels *float64, byDefault float64) pflag.Value {
	return numberValue(pixels, byDefault, "px", "pixel", "pixels")
}

func parseNumber(text string) (float64, error) { return units.ParseNumber(text) }

// parseList parses from least to most values, and pads them with zeros to most. The parsers take turns.
// The form, such as X,Y,Z, is for the error.
func parseList(text, form string, least, most int, parsers ...quantityParser) ([]float64, error) {
	parts := units.SplitList(text, least, most)
	if parts == nil {
		return nil, fmt.Errorf("want %s, with a point as the decimal mark or semicolons between the values", form)
	}
	values := make([]float64, most)
	for i, part := range parts {
		var err error
		if values[i], err = parsers[i%len(parsers)](part); err != nil {
			return nil, fmt.Errorf("want %s, but %w", form, err)
		}
	}
	return values, nil
}

func parsePlace(text string) (*proj.Place, error) {
	parsed, err := latlon.ParsePlace(text)
	if err != nil {
		return nil, err
	}
	p := proj.Place(parsed)
	return &p, p.Check()
}
