//go:build cgo

package main

import (
	"fmt"
	"image/png"
	"io"
	"path/filepath"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"citylod/internal/atomicfile"
	"citylod/viewer"
)

func init() { register(newRenderCommand) }

// rendered is the result of render.
type rendered struct {
	Device            string     `json:"device"`
	Pipeline          string     `json:"pipeline"`
	Effects           string     `json:"effects"`
	Eye               [3]float64 `json:"eye"`
	Target            [3]float64 `json:"target"`
	TrianglesSelected int64      `json:"triangles_selected"`
	CulledByFrustum   int64      `json:"triangles_culled_frustum"`
	CulledByCone      int64      `json:"triangles_culled_cone"`
	CulledByOcclusion int64      `json:"triangles_culled_occlusion"`
	TrianglesDrawn    int64      `json:"triangles_drawn"`
	MeshletsSelected  int64      `json:"meshlets_selected"`
	MeshletsDrawn     int64      `json:"meshlets_drawn"`
	Tiles             int        `json:"tiles"`
	DrawCalls         int        `json:"draw_calls"`
	BytesFetched      int64      `json:"bytes_fetched"`
	Requests          int64      `json:"requests"`
	ResidentBytes     int64      `json:"resident_bytes"`
	PixelError        float64    `json:"pixel_error"`
	BudgetLimited     bool       `json:"budget_limited"`
}

func newRenderCommand() *cobra.Command {
	var flags viewFlags
	var inputs viewInputs
	var output string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "render SOURCE|IN... -o OUT.png",
		Short: "Draw one view of a city into a picture, with no display",
		Long:  "Draw one view of a city into a picture, with no display.\n\n" + viewInputsHelp,
		Example: "  citylod render city.clod -o city.png\n" +
			"  citylod render city.clod -o street.png --eye 0,-200,7 --target 0,0,20\n" +
			"  citylod render town.gml -o age.png --color-by yearOfConstruction --effects all",
		Args: someSource,
		RunE: func(cmd *cobra.Command, args []string) error {
			result, err := renderTo(cmd, &flags, &inputs, args, output)
			if err != nil {
				return err
			}
			if result.BudgetLimited {
				fmt.Fprintf(cmd.ErrOrStderr(), "The budget limits this view to %.1f pixels of error; "+
					"raise --budget for more detail.\n", result.PixelError)
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), result)
			}
			fmt.Fprintf(cmd.OutOrStdout(),
				"%s: %s of %s selected triangles drawn, within %.1f pixels, from %s; %s pipeline on %s\n",
				output, humanize.Comma(result.TrianglesDrawn), humanize.Comma(result.TrianglesSelected),
				result.PixelError, humanize.Bytes(uint64(result.BytesFetched)), result.Pipeline, result.Device)
			return nil
		},
	}
	outputFlag(cmd, &output, "write the picture to `OUT.png`")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result as JSON")
	flags.register(cmd)
	inputs.register(cmd)
	return cmd
}

func renderTo(
	cmd *cobra.Command, flags *viewFlags, inputs *viewInputs, args []string, output string,
) (rendered, error) {
	if !strings.EqualFold(filepath.Ext(output), ".png") && filepath.Ext(output) != "" {
		return rendered{}, usageErrorf("render writes PNG, so %s should end in .png", output)
	}
	o, err := flags.options(cmd)
	if err != nil {
		return rendered{}, err
	}
	source, release, err := flags.archive(cmd, inputs, args)
	if err != nil {
		return rendered{}, err
	}
	defer release()
	v, err := viewer.Open(cmd.Context(), source, o)
	if err != nil {
		return rendered{}, contentAsUsageError(err)
	}
	defer v.Close()
	restoreGC := tuneGCForViewing(v.Client().Info())
	defer restoreGC()
	camera, err := flags.startCamera(cmd.Context(), v)
	if err != nil {
		return rendered{}, err
	}
	s, err := v.Settle(cmd.Context(), camera)
	if err != nil {
		return rendered{}, err
	}
	picture, err := v.Image()
	if err != nil {
		return rendered{}, err
	}
	if err := atomicfile.Write(output, func(w io.Writer) error { return png.Encode(w, picture) }); err != nil {
		return rendered{}, err
	}
	b := v.Client().Info().Bounds
	if s.Drawn.Triangles == 0 && o.Style.Filter != "" {
		o.GPU.Log("Nothing in view passes the filter.")
	} else if s.Drawn.Triangles == 0 {
		o.GPU.Log(fmt.Sprintf("Nothing is in view. The city lies between %.0f,%.0f,%.0f and %.0f,%.0f,%.0f.",
			b[0][0], b[0][1], b[0][2], b[1][0], b[1][1], b[1][2]))
	}
	return describeRendering(v, camera, s), validationError(v)
}

func describeRendering(v *viewer.Viewer, camera viewer.Camera, s viewer.FrameStats) rendered {
	return rendered{
		Device:            v.Renderer().Device().Name,
		Pipeline:          v.Renderer().Pipeline().String(),
		Effects:           v.Effects().String(),
		Eye:               camera.Eye,
		Target:            camera.Target,
		TrianglesSelected: s.Selected.Triangles,
		TrianglesDrawn:    s.Drawn.Triangles,
		CulledByFrustum:   s.Frustum.Triangles,
		CulledByCone:      s.Cone.Triangles,
		CulledByOcclusion: s.Occlusion.Triangles,
		MeshletsSelected:  s.Selected.Meshlets,
		MeshletsDrawn:     s.Drawn.Meshlets,
		Tiles:             s.Streaming.Tiles,
		DrawCalls:         s.DrawCalls,
		BytesFetched:      s.Streaming.BytesFetched,
		Requests:          s.Streaming.Requests,
		ResidentBytes:     s.Streaming.ResidentBytes,
		PixelError:        s.Streaming.PixelError,
		BudgetLimited:     s.Streaming.BudgetLimited,
	}
}
