package main

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"citylod/datasets"
)

// maxRasterSide keeps the list of a raster's tiles to a few million.
const maxRasterSide = 1_000_000

// hillyFlags are those that make generate write footprints and rasters.
type hillyFlags struct{ terrain, imagery rasterOutput }

// rasterOutput is a raster to write, and the names of the flags that ask for it.
type rasterOutput struct {
	path, pathFlag string
	side           int
	sideFlag       string
}

// hillySummary is what --json prints.
type hillySummary struct {
	Buildings int                    `json:"buildings"`
	Terrain   datasets.RasterSummary `json:"terrain,omitzero"`
	Imagery   datasets.RasterSummary `json:"imagery,omitzero"`
}

func (f *hillyFlags) register(cmd *cobra.Command) {
	f.terrain = rasterOutput{pathFlag: "terrain", sideFlag: "terrain-cells"}
	f.imagery = rasterOutput{pathFlag: "imagery", sideFlag: "imagery-pixels"}
	flags := cmd.Flags()
	flags.StringVar(&f.terrain.path, f.terrain.pathFlag, "",
		"write a hilly city as GeoJSON footprints, and its heights to `FILE.tif`")
	flags.StringVar(&f.imagery.path, f.imagery.pathFlag, "",
		"write a hilly city as GeoJSON footprints, and its aerial picture to `FILE.tif`")
	flags.IntVar(&f.terrain.side, f.terrain.sideFlag, 0, "give the terrain `N` cells a side (default: cells of 2 m)")
	flags.IntVar(&f.imagery.side, f.imagery.sideFlag, 0,
		"give the picture `N` pixels a side (default: pixels of 0.5 m)")
}

func (f *hillyFlags) wanted() bool { return f.terrain.path != "" || f.imagery.path != "" }

func hasExtension(path string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
}

func (f *hillyFlags) check(cmd *cobra.Command, output string) error {
	for _, r := range [...]rasterOutput{f.terrain, f.imagery} {
		sized := cmd.Flags().Changed(r.sideFlag)
		switch {
		case sized && r.path == "":
			return usageErrorf("--%s needs --%s FILE.tif", r.sideFlag, r.pathFlag)
		case sized && (r.side < 2 || r.side > maxRasterSide):
			return usageErrorf("--%s must be from 2 to %d, not %d", r.sideFlag, maxRasterSide, r.side)
		case r.path != "" && !hasExtension(r.path, ".tif", ".tiff"):
			return usageErrorf("the name of the --%s file must end in .tif, and %s does not", r.pathFlag, r.path)
		}
	}
	switch {
	case !f.wanted():
		return nil
	case !hasExtension(output, ".geojson", ".json"):
		return usageErrorf("with rasters, generate writes footprints, so name the output like town.geojson")
	case filepath.Clean(f.terrain.path) == filepath.Clean(f.imagery.path):
		return usageErrorf("--terrain and --imagery both name %s; give each a file of its own", f.terrain.path)
	case cmd.Flags().Changed("textures") || cmd.Flags().Changed("landmark"):
		return usageErrorf("--textures and --landmark are for CityJSONSeq, and do not go with --terrain or --imagery")
	}
	return nil
}

func (f *hillyFlags) generate(cmd *cobra.Command, city datasets.City, output string, asJSON bool) (err error) {
	hilly := datasets.NewHillyCity(city.Buildings, city.Seed)
	var total hillySummary
	total.Buildings, err = hilly.WriteFootprints(cmd.Context(), output)
	if err == nil && f.terrain.path != "" {
		total.Terrain, err = hilly.WriteTerrain(cmd.Context(), f.terrain.path, f.terrain.side)
	}
	if err == nil && f.imagery.path != "" {
		total.Imagery, err = hilly.WriteImagery(cmd.Context(), f.imagery.path, f.imagery.side)
	}
	if err != nil {
		return err
	}
	out := cmd.OutOrStdout()
	if asJSON {
		return printJSON(out, total)
	}
	fmt.Fprintf(out, "%s: %s footprints\n", output, comma(total.Buildings))
	f.terrain.describe(out, total.Terrain, "cells")
	f.imagery.describe(out, total.Imagery, "pixels")
	return nil
}

func (r rasterOutput) describe(out io.Writer, written datasets.RasterSummary, unit string) {
	if r.path != "" {
		fmt.Fprintf(out, "%s: %[2]s x %[2]s %s of %.3g m\n", r.path, comma(written.Cells), unit, written.CellM)
	}
}
