//go:build cgo

package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"citylod/gpu"
	"citylod/internal/controls"
	"citylod/viewer"
)

func init() { register(newViewCommand) }

func newViewCommand() *cobra.Command {
	flags := viewFlags{cacheOn: true}
	var web webFlags
	inputs := viewInputs{beforeImport: func() error { return suggestCure(viewer.CheckDisplay()) }}
	cmd := &cobra.Command{
		Use:   "view SOURCE|IN...",
		Short: "Explore a city in a window, or in a browser",
		Long: "Explore a city in a window. On leaving, it prints the view as flags.\n\n" +
			viewWebHelp + "\n\n" + viewInputsHelp + "\n\n" + controls.Text(),
		Example: "  citylod view town.gml\n" +
			"  citylod view city.clod --web\n" +
			"  citylod view city.clod --color-by yearOfConstruction --at 52.0907,5.1214\n" +
			"  citylod view http://127.0.0.1:8080/city.clod --target-fps 30",
		Args: someSource,
		RunE: func(cmd *cobra.Command, args []string) error {
			o, err := flags.options(cmd)
			if err != nil {
				return err
			}
			if web.chosen {
				inputs.beforeImport = nil
				inputs.flags.NoTextures = flags.look.noTextures
				return web.view(cmd, &inputs, &flags.source, args)
			}
			source, release, err := flags.archive(cmd, &inputs, args)
			if err != nil {
				return err
			}
			defer release()
			w, err := viewer.OpenWindow(cmd.Context(), source, o)
			if err != nil {
				return suggestCure(contentAsUsageError(err))
			}
			defer w.Close()
			restoreGC := tuneGCForViewing(w.Client().Info())
			defer restoreGC()
			camera, err := flags.startCamera(cmd.Context(), w.Viewer)
			if err != nil {
				return err
			}
			r := w.Renderer()
			o.GPU.Log(fmt.Sprintf("Drawing with the %v pipeline on %s, with effects: %v. H shows the controls.",
				r.Pipeline(), r.Device().Name, w.Effects()))
			if camera, err = w.Run(cmd.Context(), camera); err != nil {
				return err
			}
			fmt.Fprintln(cmd.OutOrStdout(), w.Flags(camera))
			return validationError(w.Viewer)
		},
	}
	flags.register(cmd)
	web.register(cmd)
	inputs.register(cmd)
	return cmd
}

// suggestCure adds the cure to the error of a missing display or driver, and returns any other as it is.
func suggestCure(err error) error {
	switch {
	case errors.Is(err, viewer.ErrNoDisplay):
		return fmt.Errorf("%w; citylod render draws a picture without one, and --web serves a page for a browser", err)
	case errors.Is(err, gpu.ErrNoDevice):
		return fmt.Errorf("%w\nAdd --web to see the city in a browser, which needs none", err)
	}
	return err
}
