package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"citylod/internal/redact"
	"citylod/tiles"
)

func init() { register(newVerifyCommand) }

func newVerifyCommand() *cobra.Command {
	var source sourceFlags
	cmd := &cobra.Command{
		Use:   "verify SOURCE",
		Short: "Read and decode a whole archive, checking every checksum",
		Args:  oneArg("SOURCE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return withArchive(cmd, &source, args[0], func(a *tiles.Archive) error {
				if err := a.Verify(cmd.Context()); err != nil {
					return inSource(args[0], err)
				}
				fmt.Fprintf(cmd.OutOrStdout(), "%s: ok, %s features, %s triangles, %s tiles\n",
					redact.Source(args[0]), comma(a.Features), comma(a.Triangles), comma(a.Tiles))
				return nil
			})
		},
	}
	source.register(cmd)
	return cmd
}
