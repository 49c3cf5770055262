//go:build cgo

package main

import (
	"context"
	"fmt"
	"image"
	_ "image/jpeg" // for --displace
	_ "image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"citylod/cmd/citylod/internal/cageobj"
	"citylod/gpu"
	"citylod/internal/cage"
	"citylod/shading"
	"citylod/subdiv"
)

type refineFlags struct {
	output, rule, adjust, displace string
	scheme                         uint8
	levels, passes                 int
	height                         float64
	limit, roundCorners, asJSON    bool
	gpu                            gpu.Options
}

func (f *refineFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	outputFlag(cmd, &f.output, "the OBJ file to write")
	flags.Var(choice[uint8]{&f.scheme, []string{"catmull-clark", "loop", "bilinear", "mixed"}}, "scheme",
		"mixed keeps quads as quads and triangles as triangles")
	flags.IntVar(&f.levels, "levels", 2, "refine `N` times; each makes four faces of one")
	flags.BoolVar(&f.roundCorners, "round-corners", false, "smooth a border also where only one face has a vertex")
	flags.BoolVar(&f.limit, "limit", false, "put the vertices on the limit surface")
	flags.StringVar(&f.displace, "displace", "",
		"move the limit surface along its normals by the grey of a PNG or JPEG `IMAGE`")
	flags.Var(numberValue(&f.height, 1), "height", "how far white displaces, in the mesh's `UNITS`")
	flags.StringVar(&f.rule, "rule", "", "place the new vertices by the GLSL in `FILE` instead of by a scheme")
	flags.StringVar(&f.adjust, "adjust", "", "after refining, apply the GLSL in `FILE` to every vertex")
	flags.IntVar(&f.passes, "passes", 1, "apply --adjust `N` times")
	flags.StringVar(&f.gpu.Device, "device", "",
		"the device to use: its number in citylod doctor, or part of its `NAME`")
	flags.BoolVar(&f.gpu.Validate, "validate", false, "run Vulkan's validation layer, and fail if it reports anything")
	flags.BoolVar(&f.asJSON, "json", false, "print the counts as JSON")
	cmd.MarkFlagsMutuallyExclusive("rule", "scheme")
}

func (f *refineFlags) check(cmd *cobra.Command, input string) error {
	given := cmd.Flags().Changed
	switch {
	case !strings.EqualFold(filepath.Ext(f.output), ".obj"):
		return usageErrorf("cannot refine to %s: the output's name must end in .obj", f.output)
	case f.levels < 0 || f.levels > subdiv.MaxLevel:
		return usageErrorf("--levels must be from 0 to %d, not %d", subdiv.MaxLevel, f.levels)
	case given("passes") && f.adjust == "":
		return usageErrorf("--passes needs --adjust")
	case f.passes < 0:
		return usageErrorf("--passes must be zero or more, not %d", f.passes)
	case given("height") && f.displace == "":
		return usageErrorf("--height needs --displace")
	case !(math.Abs(f.height) < 1e14):
		return usageErrorf("--height %g is out of range", f.height)
	case f.limit && (f.rule != "" || cmd.Flag("scheme").Value.String() == "bilinear"):
		return usageErrorf("--limit needs the scheme catmull-clark, loop or mixed")
	}
	in, errIn := os.Stat(input)
	out, errOut := os.Stat(f.output)
	if errIn == nil && errOut == nil && os.SameFile(in, out) {
		return fmt.Errorf("%s is also the input; name another output", f.output)
	}
	return nil
}

type refineRules struct {
	scheme subdiv.Scheme
	finish []subdiv.Rule
	adjust subdiv.Rule
}

func (f *refineFlags) rules(ctx context.Context, cage *shading.Cage) (r refineRules, err error) {
	r.scheme = []subdiv.Scheme{subdiv.CatmullClark(), subdiv.Loop(), subdiv.Bilinear(), subdiv.Mixed()}[f.scheme]
	if f.levels == 0 && !f.limit && f.displace == "" {
		r.scheme = subdiv.Mixed() // it splits the fewest faces to make its charts
	}
	if f.rule != "" {
		rule, err := compileRule(ctx, f.rule, cage)
		if err != nil {
			return r, err
		}
		r.scheme = subdiv.Custom(rule)
	}
	if f.displace != "" {
		heights, err := readHeights(f.displace)
		if err != nil {
			return r, fmt.Errorf("--displace %s: %w", f.displace, err)
		}
		r.finish = []subdiv.Rule{subdiv.Displace(heights, f.height)}
	} else if f.limit {
		r.finish = []subdiv.Rule{subdiv.Limit()}
	}
	if f.adjust != "" {
		r.adjust, err = compileRule(ctx, f.adjust, cage)
	}
	return r, err
}

// compileRule lets the rule use the file's colours and texture coordinates, and the limit's normal.
func compileRule(ctx context.Context, path string, cage *shading.Cage) (subdiv.Rule, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return subdiv.Rule{}, err
	}
	arrays := []string{subdiv.LimitNormalArray, cageobj.ColourArray}
	if cage.Array(shading.UVArray) != nil {
		arrays = append(arrays, shading.UVArray)
	}
	return subdiv.CompileRule(ctx, path, data, arrays...)
}

func readHeights(path string) (image.Image, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	size, _, err := image.DecodeConfig(file)
	if err != nil {
		return nil, fmt.Errorf("%w; save it as PNG or JPEG", err)
	}
	if int64(size.Width)*int64(size.Height) > cage.MaxSourceTexels {
		return nil, fmt.Errorf("%dx%d is over %d million pixels; scale it down",
			size.Width, size.Height, cage.MaxSourceTexels>>20)
	}
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	picture, _, err := image.Decode(file)
	return picture, err
}
