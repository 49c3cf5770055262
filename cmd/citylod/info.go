package main

import (
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"citylod/tiles"
)

func init() { register(newInfoCommand) }

func newInfoCommand() *cobra.Command {
	var (
		source sourceFlags
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "info SOURCE",
		Short: "Describe an archive and list its arrays",
		Args:  oneArg("SOURCE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return withArchive(cmd, &source, args[0], func(a *tiles.Archive) error {
				arrays, err := a.Arrays()
				if err != nil {
					return inSource(args[0], err)
				}
				if asJSON {
					return printJSON(cmd.OutOrStdout(), describeArchive(a.Info, arrays))
				}
				printInfo(cmd.OutOrStdout(), a.Info)
				printArrays(cmd.OutOrStdout(), arrays, a.Features)
				return nil
			})
		},
	}
	source.register(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func printInfo(w io.Writer, info tiles.Info) {
	row := func(name, value string) { printRow(w, name, value) }
	lo, hi := info.Bounds[0], info.Bounds[1]
	row("title", info.Title)
	row("credit", info.Attribution)
	row("crs", info.CRS)
	if g := info.Georeference; g != nil {
		lon, lat := g.Degrees((lo[0]+hi[0])/2, (lo[1]+hi[1])/2)
		row("place", fmt.Sprintf("%.5f,%.5f, georeferenced to %g m", lat, lon, g.ErrorM))
	}
	row("features", comma(info.Features))
	row("triangles", comma(info.Triangles))
	if info.Cages > 0 {
		row("cages", comma(info.Cages))
	}
	row("area", comma(int(info.AreaM2+0.5))+" m²")
	row("bounds", fmt.Sprintf("%.2f,%.2f,%.2f to %.2f,%.2f,%.2f", lo[0], lo[1], lo[2], hi[0], hi[1], hi[2]))
	x := hi[0] - lo[0]
	y := hi[1] - lo[1]
	z := hi[2] - lo[2]
	decimals := 0
	if max(x, y, z) < 10 {
		decimals = 3
	}
	row("extent", fmt.Sprintf("%.*f × %.*f × %.*f m", decimals, x, decimals, y, decimals, z))
	row("grid", fmt.Sprintf("%g m", info.Grid))
	row("tiles", comma(info.Tiles))
	row("size", humanize.Bytes(uint64(info.Bytes)))
	row("geometry", fmt.Sprintf("%s, %.2f bytes a triangle for all levels",
		humanize.Bytes(uint64(info.GeometryBytes)), float64(info.GeometryBytes)/float64(max(info.Triangles, 1))))
	row("build", info.BuildID)
	for _, kind := range slices.Sorted(maps.Keys(info.Warnings)) {
		row("warning", fmt.Sprintf("%s: %s", kind, comma(info.Warnings[kind])))
	}
}
