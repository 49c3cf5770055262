package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"citylod/importer"
)

func init() { register(newImportCommand) }

func newImportCommand() *cobra.Command {
	var (
		flags   importFlags
		cluster slurmFlags
		work    string
	)
	cmd := &cobra.Command{
		Use:   "import IN... -o CITY.clod",
		Short: "Build an archive from city models",
		Long: "Build an archive from CityJSON, CityGML, GeoJSON, OpenStreetMap, OBJ, PLY, glTF or 3D Tiles,\n" +
			"or from Shapefile, GeoPackage, GeoParquet, PostGIS and other GIS formats.\n\n" +
			"IN is a file, a folder, a pattern, an http(s) URL or - for standard input, " +
			"plain or in gzip, zstd, bzip2 or zip.\n" +
			"An import that was stopped or killed goes on from where it was, when it is run again.",
		Example: "  citylod import tiles/ -o city.clod\n" +
			"  citylod import buildings.geojson --height-field HGT --height-unit ft -o city.clod\n" +
			"  citylod import buildings.gpkg --terrain dtm/ --imagery ortho/ -o city.clod\n" +
			"  citylod import tower.obj --up y --place 48.8583,2.2945 -o tower.clod",
		Args: func(_ *cobra.Command, args []string) error {
			if !flags.hasInputs(args) {
				return errors.New("import needs at least one input")
			}
			return flags.checkRasters()
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			options, err := flags.options()
			if err != nil {
				return usageErrorf("%v", err)
			}
			if err := cluster.check(cmd); err != nil {
				return err
			}
			options.Work = work
			var result *importer.Result
			finish := flags.prepare(cmd, &options)
			if cluster.tasks > 0 {
				result, err = cluster.run(cmd, args, flags.output, options)
			} else {
				result, err = importer.Import(cmd.Context(), args, flags.output, options)
			}
			finish()
			if err != nil {
				return err
			}
			if len(options.Subdivide) > 0 && result.Cages == 0 {
				fmt.Fprintf(cmd.ErrOrStderr(),
					"warning: --subdivide made no cage; %q must match the whole of an object's id\n", options.Subdivide)
			}
			return printResult(cmd, result, flags.json)
		},
	}
	flags.register(cmd)
	cmd.Flags().StringVar(&work, "work", "", "keep the progress in `DIR` (default: a hidden folder beside the output)")
	cluster.register(cmd)
	return cmd
}

// prepare connects an import to the terminal, and sets the garbage collector up for it until finish is called.
func (f *importFlags) prepare(cmd *cobra.Command, o *importer.ImportOptions) (finish func()) {
	progress := progressDisplay{out: cmd.ErrOrStderr()}
	o.Stdin = cmd.InOrStdin()
	o.Progress = progress.show
	o.Memory = int64(f.memory)
	if o.Memory > 0 && o.Memory < minImportBytes {
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: an import may need %d MiB, whatever --memory says\n",
			minImportBytes>>20)
	}
	restore := tuneGCForImport(o.Memory)
	return func() {
		progress.clear()
		restore()
	}
}
