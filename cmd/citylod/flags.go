package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"citylod/internal/latlon"
	"citylod/internal/units"
)

// byteSize is a flag such as 512MiB or 2GB.
type byteSize int64

func (b *byteSize) Type() string { return "SIZE" }

func (b *byteSize) String() string {
	if *b == 0 {
		return "0"
	}
	return strings.NewReplacer(".0 ", "", " ", "").Replace(humanize.IBytes(uint64(*b)))
}

func (b *byteSize) Set(s string) error {
	n, err := humanize.ParseBytes(s)
	// The parser drops commas, which would read 1,5GB as 15GB.
	if err != nil || n == 0 || n > math.MaxInt64 || strings.Contains(s, ",") {
		return errors.New("want a size above zero, such as 512MiB or 1.5GB")
	}
	*b = byteSize(n)
	return nil
}

// point is a flag of the form X,Y,Z.
type point struct {
	xyz   [3]float64
	given bool
}

func (p *point) Type() string { return "X,Y,Z" }

func (p *point) String() string {
	if !p.given {
		return ""
	}
	return fmt.Sprintf("%v,%v,%v", p.xyz[0], p.xyz[1], p.xyz[2])
}

func (p *point) Set(s string) error {
	xyz, err := parseList(s, "three numbers such as 136800,455900,120.5", 3, 3, units.ParseLength)
	if err != nil {
		return err
	}
	p.xyz = [3]float64(xyz)
	p.given = true
	return nil
}

// place is a flag of a latitude and a longitude.
type place struct {
	lat, lon float64
	given    bool
}

func (p *place) Type() string   { return "LAT,LON" }
func (p *place) String() string { return "" }

func (p *place) Set(s string) (err error) {
	p.lat, p.lon, err = latlon.Parse(s)
	p.given = true
	return err
}

// numbers is a flag of as many finite numbers as its slice has room for.
type numbers struct {
	values []float64
	form   string
	parse  quantityParser
}

func (n numbers) Type() string   { return n.form }
func (n numbers) String() string { return "" }

func (n numbers) Set(s string) error {
	list, err := parseList(s, n.form, len(n.values), len(n.values), n.parse)
	beyondFloat32 := func(x float64) bool { return !(math.Abs(x) < math.MaxFloat32) }
	if err != nil || slices.ContainsFunc(list, beyondFloat32) {
		return fmt.Errorf("want the %d numbers %s", len(n.values), n.form)
	}
	copy(n.values, list)
	return nil
}

// outputFlag adds the required -o flag.
func outputFlag(cmd *cobra.Command, path *string, usage string) {
	cmd.Flags().StringVarP(path, "output", "o", "", usage)
	_ = cmd.MarkFlagRequired("output") // fails only for an undefined flag
}

// oneArg accepts exactly one argument, and names it when it is missing.
func oneArg(name string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one %s, and was given %d", cmd.Name(), name, len(args))
		}
		return nil
	}
}
