package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"citylod/internal/redact"
	"citylod/streaming"
	"citylod/tiles"
)

// withArchive opens a SOURCE for blocking reads and calls use. Errors from
// opening name the source; use passes its own reading errors through inSource.
func withArchive(cmd *cobra.Command, flags *sourceFlags, source string, use func(*tiles.Archive) error) error {
	access, err := flags.access()
	if err != nil {
		return err
	}
	file, err := streaming.OpenSource(cmd.Context(), source, access)
	if err != nil {
		return err
	}
	defer file.Close()
	archive, err := tiles.Open(file, file.Size())
	if err != nil {
		return inSource(source, err)
	}
	return use(archive)
}

func inSource(source string, err error) error {
	return fmt.Errorf("%s: %w", redact.Source(source), err)
}
