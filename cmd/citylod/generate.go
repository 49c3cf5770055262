package main

import (
	"compress/gzip"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"citylod/datasets"
	"citylod/internal/atomicfile"
)

// maxBuildings is far beyond any real city, and keeps the street plan in memory.
const maxBuildings = 100_000_000

func init() { register(newGenerateCommand) }

func newGenerateCommand() *cobra.Command {
	var (
		city   datasets.City
		output string
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:     "generate -o OUT.city.jsonl --buildings N",
		Short:   "Write a made-up city of any size as CityJSONSeq",
		Example: "  citylod generate -o town.city.jsonl --buildings 5000 --seed 7",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if city.Buildings < 1 || city.Buildings > maxBuildings {
				return usageErrorf("--buildings must be from 1 to %d, not %d", maxBuildings, city.Buildings)
			}
			var total datasets.Written
			err := atomicfile.Write(output, func(w io.Writer) (err error) {
				if !strings.HasSuffix(output, ".gz") {
					total, err = city.WriteCityJSONSeq(cmd.Context(), w)
					return err
				}
				packed := gzip.NewWriter(w)
				if total, err = city.WriteCityJSONSeq(cmd.Context(), packed); err != nil {
					return err
				}
				return packed.Close()
			})
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), total)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "%s: %s buildings, %s features, %s triangles\n", output,
				comma(total.Buildings), comma(total.Features), comma(total.Triangles))
			return nil
		},
	}
	outputFlag(cmd, &output, "the file to write; gzipped if its name ends in .gz")
	cmd.Flags().IntVar(&city.Buildings, "buildings", demoBuildings, "the number of buildings")
	cmd.Flags().Uint64Var(&city.Seed, "seed", 1, "the same seed and size give the same city")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the counts as JSON")
	return cmd
}

// demoBuildings is the size of the demo's city.
const demoBuildings = 5000
