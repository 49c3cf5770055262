package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"citylod/datasets"
)

// maxBuildings is far beyond any real city, and keeps the street plan in memory.
const maxBuildings = 100_000_000

func init() { register(newGenerateCommand) }

func newGenerateCommand() *cobra.Command {
	var (
		city             datasets.City
		output, landmark string
		asJSON           bool
		hilly            hillyFlags
	)
	cmd := &cobra.Command{
		Use:   "generate -o OUT.city.jsonl --buildings N [--textures SIZE]",
		Short: "Write a made-up city of any size as CityJSONSeq, or as footprints and rasters",
		Example: "  citylod generate -o town.city.jsonl --buildings 5000 --seed 7\n" +
			"  citylod generate -o town.city.jsonl --buildings 500 --textures 256MiB\n" +
			"  citylod generate -o town.geojson --terrain dtm.tif --imagery ortho.tif",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if city.Buildings < 1 || city.Buildings > maxBuildings {
				return usageErrorf("--buildings must be from 1 to %d, not %d", maxBuildings, city.Buildings)
			}
			if err := hilly.check(cmd, output); err != nil {
				return err
			}
			if hilly.wanted() {
				return hilly.generate(cmd, city, output, asJSON)
			}
			if strings.EqualFold(filepath.Ext(output), ".clod") {
				return usageErrorf("generate writes CityJSONSeq, so name the output like town.city.jsonl; " +
					"import makes an archive of that")
			}
			if landmark != "" && !strings.EqualFold(filepath.Ext(landmark), ".obj") {
				return usageErrorf("the name of the --landmark file must end in .obj, and %s does not", landmark)
			}
			total, err := city.WriteFile(cmd.Context(), output)
			if err == nil && landmark != "" {
				err = city.WriteLandmark(landmark)
			}
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), total)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "%s: %s buildings, %s features, %s triangles", output,
				comma(total.Buildings), comma(total.Features), comma(total.Triangles))
			if total.Images > 0 {
				fmt.Fprintf(cmd.OutOrStdout(), ", %s images of %s decoded",
					comma(total.Images), humanize.IBytes(uint64(total.TextureBytes)))
			}
			fmt.Fprintln(cmd.OutOrStdout())
			return nil
		},
	}
	outputFlag(cmd, &output, "the file to write; gzipped if its name ends in .gz")
	cmd.Flags().IntVar(&city.Buildings, "buildings", demoBuildings, "the number of buildings")
	cmd.Flags().Uint64Var(&city.Seed, "seed", 1, "the same seed and size give the same city")
	cmd.Flags().Var((*byteSize)(&city.TextureBytes), "textures",
		"paint the city with about `SIZE` of decoded texture, as JPEG files in OUT.textures")
	cmd.Flags().StringVar(&landmark, "landmark", "",
		"also write a pavilion to `FILE.obj`, for import --up z --subdivide "+datasets.LandmarkID)
	hilly.register(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the counts as JSON")
	return cmd
}

// demoBuildings is the size of the demo's city.
const demoBuildings = 5000
