//go:build !cgo

package main

import (
	"fmt"

	"github.com/spf13/cobra"
)

// The commands whose files are built only with cgo stand here as explanations.
func init() {
	for _, name := range []string{"demo", "doctor", "profile", "refine", "render", "view"} {
		register(func() *cobra.Command {
			return &cobra.Command{
				Use:                name,
				Short:              "Not in this build (needs cgo)",
				DisableFlagParsing: true,
				RunE: func(*cobra.Command, []string) error {
					return fmt.Errorf("%s needs cgo, and this binary was built without it; "+
						"rebuild with CGO_ENABLED=1 (make build)", name)
				},
			}
		})
	}
}
