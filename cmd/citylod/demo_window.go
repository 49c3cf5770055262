//go:build cgo

package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"citylod/gpu"
	"citylod/viewer"
)

// checkDrawing returns why Vulkan cannot be used, if it cannot.
func checkDrawing() error {
	_, err := gpu.Devices()
	return err
}

// show opens a window on the source, or else writes a picture of it.
func (d *demoCommand) show(source string, viewArgs []string) error {
	viewArgs = append([]string{"--cache", "off"}, viewArgs...)
	if !d.headless && !d.Flags().Changed("output") {
		err := d.step(newViewCommand(), append([]string{source}, viewArgs...)...)
		if !errors.Is(err, viewer.ErrNoDisplay) {
			return err
		}
		fmt.Fprintln(d.ErrOrStderr(),
			"There is no display, so the demo writes a picture. With --web, it serves a page for a browser.")
	}
	// Even a software device can afford every effect for one frame.
	renderArgs := slices.Concat([]string{source, "--effects", "all"}, viewArgs, []string{"-o", d.picturePath()})
	return d.step(newRenderCommand(), renderArgs...)
}

// picturePath falls back to the temporary folder if the default cannot be written.
func (d *demoCommand) picturePath() string {
	if d.Flags().Changed("output") {
		return d.picture
	}
	probe, err := os.CreateTemp(".", ".citylod-")
	if err != nil {
		return filepath.Join(os.TempDir(), d.picture)
	}
	probe.Close()
	os.Remove(probe.Name())
	return d.picture
}
