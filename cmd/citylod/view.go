//go:build cgo

package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"citylod/viewer"
)

func init() { register(newViewCommand) }

func newViewCommand() *cobra.Command {
	flags := viewFlags{cacheOn: true}
	cmd := &cobra.Command{
		Use:   "view SOURCE",
		Short: "Fly through a city in a window",
		Long: "Fly through a city in a window. On leaving, it prints the view as flags.\n\n" +
			viewer.Controls,
		Example: "  citylod view city.clod\n  citylod view http://127.0.0.1:8080/city.clod --target-fps 30",
		Args:    oneArg("SOURCE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			o, err := flags.options(cmd)
			if err != nil {
				return err
			}
			w, err := viewer.OpenWindow(cmd.Context(), args[0], o)
			if errors.Is(err, viewer.ErrNoDisplay) {
				return fmt.Errorf("%w; citylod render draws a picture without one", err)
			} else if err != nil {
				return err
			}
			defer w.Close()
			camera, err := flags.camera(w.Client().Info())
			if err != nil {
				return err
			}
			r := w.Renderer()
			o.GPU.Log(fmt.Sprintf("Drawing with the %v pipeline on %s.\n\n%s", r.Pipeline(), r.Device().Name, viewer.Controls))
			if camera, err = w.Run(cmd.Context(), camera); err != nil {
				return err
			}
			e, t := camera.Eye, camera.Target
			fmt.Fprintf(cmd.OutOrStdout(), "--eye %.2f,%.2f,%.2f --target %.2f,%.2f,%.2f\n", e[0], e[1], e[2], t[0], t[1], t[2])
			return validated(w.Viewer)
		},
	}
	flags.register(cmd)
	return cmd
}
