// Package flagname knows which flag of the command sets each option of the libraries.
//
// A library's errors, warnings and notes name an option as its caller sees it in Go, such as
// Options.CRS. The command passes them through [Reword] before it prints them. This works on
// text and not on error types, because warnings and notes are strings in a report, and may
// have been written by another process. The viewer's window is part of the command, and does the same.
package flagname

import (
	"maps"
	"regexp"
	"slices"
)

// flags maps each option, as TYPE.FIELD, to the flag that sets it.
var flags = map[string]string{
	// Packages importer and exporter.
	"Attributes.Dates":          "--attributes-dates",
	"Attributes.Decimal":        "--attributes-decimal",
	"Attributes.Encoding":       "--attributes-encoding",
	"Attributes.File":           "--attributes",
	"Attributes.IDColumn":       "--attributes-id",
	"Footprints.DefaultHeightM": "--default-height",
	"Footprints.HeightField":    "--height-field",
	"Footprints.UnitM":          "--height-unit",
	"ImportOptions.Work":        "--work",
	"Options.Area":              "--bbox",
	"Options.AxisOrder":         "--axis-order",
	"Options.CRS":               "--crs",
	"Options.Compress":          "--compress meshopt",
	"Options.ErrorM":            "--error",
	"Options.ExcludeTypes":      "--exclude-type",
	"Options.Imagery":           "--imagery",
	"Options.ImageryOnRoofs":    "--imagery-roofs",
	"Options.KeepFar":           "--keep-far",
	"Options.Layers":            "--layer",
	"Options.NoTextures":        "--no-textures",
	"Options.OffsetM":           "--offset",
	"Options.Place":             "--place",
	"Options.SQL":               "--sql",
	"Options.Strict":            "--strict",
	"Options.Subdivide":         "--subdivide",
	"Options.Terrain":           "--terrain",
	"Options.TerrainErrorM":     "--terrain-error",
	"Options.TerrainMarginM":    "--terrain-margin",
	"Options.TerrainUnitM":      "--terrain-unit",
	"Options.Theme":             "--theme",
	"Options.Triangles":         "--triangles",
	"Options.Types":             "--type",
	"Options.UnitM":             "--unit",
	"Options.Up":                "--up",
	"Options.ZOffsets":          "--z-offset",
	"Options.ZUnitM":            "--z-unit",
	"TilesetOptions.CRS":        "--crs",
	"TilesetOptions.Geoid":      "--geoid",
	"TilesetOptions.Place":      "--place",

	// Package streaming.
	"Access.Header": "--header",

	// Package viewer.
	"Camera.Eye":         "--eye",
	"Camera.FovYDeg":     "--fov",
	"Camera.Target":      "--target",
	"Options.Effects":    "--effects",
	"Options.FrozenAt":   "--frozen-at",
	"Options.PixelError": "--pixel-error",
	"Options.Shade":      "--shade",
	"Options.Width":      "--size",
	"Options.Wireframe":  "--wireframe",
	"Style.ColorBy":      "--color-by",
	"Style.ColorRange":   "--color-range",
	"Style.Filter":       "--filter",
	"Style.Mappings":     "--map",
	"Style.Shader":       "--shader",
	"Viewer.Find":        "--find",
}

// Of returns the flag that sets an option. It returns an option that has none unchanged.
func Of(option string) string {
	if flag, known := flags[option]; known {
		return flag
	}
	return option
}

// Options returns every option that has a flag, in alphabetical order.
func Options() []string {
	return slices.Sorted(maps.Keys(flags))
}

// mention matches a space or a bracket, and a word that starts like TYPE.FIELD. It takes in the rest of
// a path or a file name, so that Options.Up.obj is not mistaken for an option.
var mention = regexp.MustCompile(`[ (][A-Z]\w+\.[A-Z]\w*(?:[-./\\]\w+)*`)

// Reword replaces the options that a library's message names with their flags.
func Reword(message string) string {
	return mention.ReplaceAllStringFunc(message, func(match string) string { return match[:1] + Of(match[1:]) })
}
