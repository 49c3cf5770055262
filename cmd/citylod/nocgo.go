//go:build !cgo

package main

import (
	"fmt"

	"github.com/spf13/cobra"
)

// The commands whose files are built only with cgo stand here as explanations.
func init() {
	for _, name := range []string{"doctor", "profile", "refine", "render"} {
		register(func() *cobra.Command {
			return &cobra.Command{
				Use:                name,
				Short:              "Not in this build (needs cgo)",
				DisableFlagParsing: true,
				RunE: func(*cobra.Command, []string) error {
					return needsCgo(name)
				},
			}
		})
	}
}

func init() { register(newViewCommand) }

func needsCgo(what string) error {
	return fmt.Errorf("%s needs cgo, and this binary was built without it; "+
		"rebuild with CGO_ENABLED=1 (make build)", what)
}

// newViewCommand returns a view that can only use a browser.
func newViewCommand() *cobra.Command {
	var source sourceFlags
	var web webFlags
	var inputs viewInputs
	cmd := &cobra.Command{
		Use:     "view --web SOURCE|IN...",
		Short:   "Explore a city in a browser",
		Long:    "Explore a city in a browser; a window needs cgo.\n\n" + viewWebHelp + "\n\n" + viewInputsHelp,
		Example: "  citylod view --web city.clod --color-by yearOfConstruction",
		Args:    someSource,
		RunE: func(cmd *cobra.Command, args []string) error {
			if !web.chosen {
				return fmt.Errorf("%w\nAdd --web to see the city in a browser", needsCgo("view"))
			}
			return web.view(cmd, &inputs, &source, args)
		},
	}
	source.register(cmd)
	source.registerCache(cmd, true)
	web.register(cmd)
	inputs.register(cmd)
	return cmd
}

func checkDrawing() error { return needsCgo("demo") }

func (*demoCommand) show(string, []string) error { return checkDrawing() }
