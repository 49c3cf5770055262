package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"citylod/cmd/citylod/internal/browser"
	"citylod/internal/httpclient"
	"citylod/tiles"
)

const viewWebHelp = "With --web, it serves the city on loopback until Ctrl-C, prints the address and opens that\n" +
	"in your browser, or in the program that $BROWSER names. That needs no Vulkan."

// view shows in a browser the city that the arguments stand for, until the command is interrupted.
func (f *webFlags) view(cmd *cobra.Command, inputs *viewInputs, from *sourceFlags, args []string) error {
	if err := f.refuseOthers(cmd, inputs); err != nil {
		return err
	}
	source, release, err := inputs.archive(cmd, from, args)
	if err != nil {
		return err
	}
	defer release()
	if isImported := !slices.Contains(args, source); inputs.flags.NoTextures && !isImported {
		return usageErrorf("with --web, --no-textures is only for city files that are imported, so leave it out")
	}
	// A source that cannot be opened is better reported here than on a page.
	if err := withArchive(cmd, from, source, func(*tiles.Archive) error { return nil }); err != nil {
		return err
	}
	show := func(archiveURL string) error {
		address := archiveURL + "/" + f.fragment()
		fmt.Fprintln(cmd.OutOrStdout(), address)
		fmt.Fprintln(cmd.ErrOrStderr(), "Serving the city at that address until Ctrl-C.")
		if err := browser.Open(cmd.Context(), address); err != nil {
			fmt.Fprintf(cmd.ErrOrStderr(), "Open it in a browser yourself: %s.\n", printable(err.Error()))
		}
		<-cmd.Context().Done()
		return nil
	}
	if !httpclient.IsURL(source) {
		return whileServing(cmd.Context(), source, show)
	}
	access, err := from.access()
	if err != nil {
		return err
	}
	return whileRelaying(source, access.Header, show)
}
