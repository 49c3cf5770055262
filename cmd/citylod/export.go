package main

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"citylod/exporter"
	"citylod/streaming"
	"citylod/tiles"
)

func init() { register(newExportCommand) }

func newExportCommand() *cobra.Command {
	var (
		source sourceFlags
		detail tiles.Detail
		output string
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "export SOURCE -o OUT.obj [--triangles N | --error M]",
		Short: "Write the city as OBJ, at full detail or simplified",
		Long: "Write the city as OBJ with normals, in the archive's own coordinates, and its\n" +
			"colours in OUT.mtl. A simplified city has one error threshold everywhere.",
		Example: "  citylod export city.clod -o coarse.obj --error 2",
		Args:    oneArg("SOURCE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case !strings.EqualFold(filepath.Ext(output), ".obj"):
				return usageErrorf("cannot export to %s: the output's name must end in .obj", output)
			case cmd.Flags().Changed("triangles") && detail.Triangles < 1:
				return usageErrorf("--triangles must be at least 1, not %d", detail.Triangles)
			case !(detail.ErrorM >= 0) || math.IsInf(detail.ErrorM, 0):
				return usageErrorf("--error must be zero or more metres, not %v", detail.ErrorM)
			}
			return withArchive(cmd, &source, args[0], func(a *tiles.Archive) error {
				summary, err := exporter.WriteOBJ(cmd.Context(), a, detail, output)
				if err != nil {
					return fmt.Errorf("exporting %s: %w", streaming.Redact(args[0]), err)
				}
				if asJSON {
					return printJSON(cmd.OutOrStdout(), summary)
				}
				fmt.Fprintf(cmd.OutOrStdout(), "%s: %s of %s triangles, error %.3g m\n",
					output, comma(summary.Triangles), comma(a.Triangles), summary.ErrorM)
				return nil
			})
		},
	}
	outputFlag(cmd, &output, "the OBJ file to write")
	cmd.Flags().IntVar(&detail.Triangles, "triangles", 0, "write at most `N` triangles")
	cmd.Flags().Float64Var(&detail.ErrorM, "error", 0, "stay within `M` metres of full detail")
	cmd.MarkFlagsMutuallyExclusive("triangles", "error")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the counts and the error as JSON")
	source.register(cmd)
	return cmd
}
