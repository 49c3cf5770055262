//go:build cgo

package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"citylod/gpu"
	"citylod/internal/programs"
)

func init() { register(newDoctorCommand) }

// diagnosis is the result of doctor.
type diagnosis struct {
	Devices    []gpu.Device `json:"devices"`
	Device     string       `json:"device"`
	Pipeline   string       `json:"pipeline"`
	Validation bool         `json:"validation_layer"`
	Compiler   bool         `json:"shader_compiler"`
	Display    string       `json:"display"`
	// Programs has the path of each outside program, or "" if it is missing.
	Programs map[string]string `json:"programs"`
}

func newDoctorCommand() *cobra.Command {
	var o gpu.Options
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "List this machine's Vulkan devices and outside programs, and check that it can draw",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			d := diagnosis{Display: os.Getenv("DISPLAY"), Programs: findPrograms()}
			var err error
			if d.Devices, err = gpu.Devices(); err != nil {
				if !asJSON { // a machine that cannot draw can still import
					d.printPrograms(cmd.OutOrStdout())
				}
				return err
			}
			d.Validation = gpu.CanValidate()
			_, err = gpu.CompileShader(cmd.Context(), "doctor", []byte("vec3 shade(Surface s) { return s.color; }"))
			d.Compiler = err == nil
			device, pipeline, err := selfTest(o)
			if err == nil {
				d.Device = device.Name
				d.Pipeline = pipeline.String()
			}
			if asJSON {
				return cmp.Or(err, printJSON(cmd.OutOrStdout(), d))
			}
			d.print(cmd.OutOrStdout(), device)
			return err
		},
	}
	cmd.Flags().StringVar(&o.Device, "device", "", "the device to check: its number, or part of its `NAME`")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result as JSON")
	return cmd
}

func findPrograms() map[string]string {
	paths := map[string]string{}
	for _, p := range programs.All() {
		paths[p.Name], _ = p.Find() // the only error is that it is missing
	}
	return paths
}

func selfTest(o gpu.Options) (gpu.Device, gpu.Pipeline, error) {
	r, err := gpu.New(o)
	if err != nil {
		return gpu.Device{}, o.Pipeline, err
	}
	defer r.Close()
	return r.Device(), r.Pipeline(), r.SelfTest()
}

func (d *diagnosis) print(w io.Writer, used gpu.Device) {
	line := func(label, text string) { fmt.Fprintf(w, "%-12s%s\n", label, text) }
	either := func(is bool, yes, no string) string {
		if is {
			return yes
		}
		return no
	}
	for i, device := range d.Devices {
		facts := []string{
			device.Name, either(device.Software, "software", "GPU"), device.Driver, "Vulkan " + device.Vulkan,
			either(device.MeshShaders, "task and mesh shaders", "no mesh shaders"),
		}
		if device.Lacks != "" {
			facts = append(facts, "unusable without "+device.Lacks)
		}
		line(fmt.Sprintf("device %d", i), strings.Join(facts, "; "))
	}
	line("validation", either(d.Validation, "installed",
		"not installed; only --validate needs vulkan-validationlayers"))
	line("compiler", either(d.Compiler, "works",
		"missing or broken; only --shader, and refine's --rule and --adjust, need glslang-tools"))
	line("display", cmp.Or(d.Display, "none; view needs one, render and profile do not"))
	d.printPrograms(w)
	if d.Device != "" {
		line("drawing", fmt.Sprintf("works, with the %s pipeline on %s", d.Pipeline, d.Device))
	}
	if used.Software {
		line("advice", "drawing in software is slow; try --size 800x450 and --target-fps 15")
	}
}

func (d *diagnosis) printPrograms(w io.Writer) {
	for _, p := range programs.All() {
		missing := fmt.Sprintf("missing; for %s, install %s", p.Purpose, p.Install)
		fmt.Fprintf(w, "%-12s%s: %s\n", "program", p.Name, cmp.Or(d.Programs[p.Name], missing))
	}
}
