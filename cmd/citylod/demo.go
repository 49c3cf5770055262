package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"citylod/datasets"
	"citylod/internal/shellword"
)

// demoView looks across the generated city's old town, at its dome and towers.
const demoView = "--eye -260,-330,150 --target 130,90,30 --fov 45"

func init() { register(newDemoCommand) }

// demoCommand holds the flags of `citylod demo`.
type demoCommand struct {
	*cobra.Command
	web       bool
	headless  bool
	picture   string
	buildings int
}

func newDemoCommand() *cobra.Command {
	d := &demoCommand{}
	d.Command = &cobra.Command{
		Use:   "demo [--web | --headless] [FILE...] [-- VIEW FLAGS]",
		Short: "Generate or import a city, serve it on loopback and fly through it",
		Long: "Import the given city files, or else a generated city, serve the archive on\n" +
			"loopback and open the viewer on its URL. With no display, write a picture.",
		Example: "  citylod demo\n  citylod demo --web\n  citylod demo town.city.json -- --size 1920x1080",
		RunE: func(cmd *cobra.Command, args []string) error {
			dash := cmd.ArgsLenAtDash()
			if dash >= 0 {
				return d.run(args[:dash], args[dash:])
			}
			return d.run(args, nil)
		},
	}
	d.Flags().BoolVar(&d.headless, "headless", false, "write a picture instead of opening a window")
	d.Flags().StringVarP(&d.picture, "output", "o", "citylod-demo.png", "the picture to write; implies --headless")
	d.Flags().IntVar(&d.buildings, "buildings", demoBuildings, "the size of the generated city")
	d.Flags().BoolVar(&d.web, "web", false, "open the city in a browser, which needs no Vulkan")
	d.MarkFlagsMutuallyExclusive("web", "headless")
	d.MarkFlagsMutuallyExclusive("web", "output")
	return d.Command
}

func (d *demoCommand) run(files, viewArgs []string) error {
	if !d.web {
		if err := checkDrawing(); err != nil {
			return fmt.Errorf("%w\nA browser can show the demo instead: citylod demo --web", err)
		}
	}
	dir, err := os.MkdirTemp("", "citylod-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)

	var importArgs []string
	if len(files) == 0 {
		files = []string{filepath.Join(dir, "demo.city.jsonl"), filepath.Join(dir, "landmark.obj")}
		importArgs = []string{"--up", "z", "--subdivide", datasets.LandmarkID}
		viewArgs = append(strings.Fields(demoView), viewArgs...)
		err := d.step(newGenerateCommand(),
			"--buildings", strconv.Itoa(d.buildings), "-o", files[0], "--landmark", files[1])
		if err != nil {
			return err
		}
	}
	archive := filepath.Join(dir, "demo.clod")
	if len(files) == 1 && filepath.Ext(files[0]) == ".clod" {
		archive = files[0]
	} else {
		importArgs = slices.Concat(importArgs, []string{"-o", archive, "--"}, files)
		if err := d.step(newImportCommand(), importArgs...); err != nil {
			return err
		}
	}

	if d.web {
		return d.step(newViewCommand(), slices.Concat([]string{"--web"}, viewArgs, []string{"--", archive})...)
	}
	return whileServing(d.Context(), archive, func(source string) error { return d.show(source, viewArgs) })
}

// step shows another command's line, and runs it.
func (d *demoCommand) step(cmd *cobra.Command, args ...string) error {
	fmt.Fprintln(d.ErrOrStderr(), "$ citylod", cmd.Name(), shellword.Join(args...))
	cmd.SetArgs(args)
	cmd.SetOut(d.OutOrStdout())
	cmd.SetErr(d.ErrOrStderr())
	cmd.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return usageError{err} })
	cmd.SilenceErrors = true
	cmd.SilenceUsage = true
	return cmd.ExecuteContext(d.Context())
}
