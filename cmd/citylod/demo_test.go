//go:build cgo

package main

import (
	"bytes"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"citylod/gpu"
	"citylod/internal/testenv"
)

func needVulkan(t *testing.T) {
	t.Helper()
	if _, err := gpu.Devices(); err != nil {
		testenv.Missing(t, err.Error())
	}
}

// showsGeneratedCity checks a picture for red roofs, green gardens and blue water.
func showsGeneratedCity(t *testing.T, path string) {
	t.Helper()
	img, err := png.Decode(bytes.NewReader(contents(t, path)))
	if err != nil {
		t.Fatal(err)
	}
	var strongest [3]int
	size := img.Bounds().Size()
	for y := size.Y / 3; y < size.Y; y++ { // below the sky
		for x := range size.X {
			r, g, b, _ := img.At(x, y).RGBA()
			for k, lead := range [...]bool{r > max(g, b)+0x3000, g > max(r, b)+0x1000, b > max(r, g)+0x1000} {
				if lead {
					strongest[k]++
				}
			}
		}
	}
	if min(strongest[0], strongest[1], strongest[2]) < size.X*size.Y/2000 {
		t.Errorf("%s has %v red, green and blue pixels", path, strongest)
	}
}

// TestInstalledBinary runs what `go install` gives, away from the sources.
func TestInstalledBinary(t *testing.T) {
	needVulkan(t)
	install := func(cgo string) string {
		bin := t.TempDir()
		cmd := exec.CommandContext(t.Context(), "go", "install", ".")
		cmd.Env = append(os.Environ(), "GOBIN="+bin, "CGO_ENABLED="+cgo)
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		return filepath.Join(bin, "citylod")
	}
	dir, scratch := t.TempDir(), t.TempDir()
	expect := func(code int, want string, env []string, line ...string) {
		t.Helper()
		cmd := exec.CommandContext(t.Context(), line[0], line[1:]...)
		cmd.Dir = dir
		cmd.Env = append(os.Environ(), append(env, "DISPLAY=", "WAYLAND_DISPLAY=", "TMPDIR="+scratch)...)
		out, err := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != code || strings.Count(string(out), want) != 1 {
			t.Errorf("%v: %v, want exit %d and %q once in:\n%s", line, err, code, want, out)
		}
	}
	archive, _ := generatedArchive(t)

	full := install("1")
	expect(exitOK, "There is no display", nil, full, "demo", "--buildings", "400")
	showsGeneratedCity(t, filepath.Join(dir, "citylod-demo.png"))
	if left, _ := os.ReadDir(scratch); len(left) > 0 {
		t.Errorf("the demo left %v", left)
	}
	noDriver := []string{"VK_ICD_FILENAMES=" + filepath.Join(dir,
		"none.json"), "VK_DRIVER_FILES=" + filepath.Join(dir, "none.json")}
	for _, line := range [][]string{
		{"demo"},
		{"render", archive, "-o", "x.png"},
		{"profile", archive},
		{"profile", "--suite", "spheres"},
	} {
		expect(exitFailure, "no Vulkan driver", noDriver, append([]string{full}, line...)...)
	}
	expect(exitFailure, "citylod demo --web", noDriver, full, "demo")
	expect(exitOK, ": ok", noDriver, full, "verify", archive)

	static := install("0")
	expect(exitOK, ": ok", nil, static, "verify", archive)
	expect(exitOK, "features", nil, static, "info", archive)
	expect(exitOK, "index.html", nil, static, "publish", archive, "-o", "site")
	expect(exitFailure, "citylod demo --web", nil, static, "demo")
	expect(exitFailure, "Add --web", nil, static, "view", archive)
	expect(exitFailure, "render needs cgo", nil, static, "render", archive, "-o", "x.png")
}

func TestDemoOfGivenFiles(t *testing.T) {
	needVulkan(t)
	archive, _ := generatedArchive(t)
	t.Chdir(filepath.Dir(archive))
	const oddName = "my town #1?.clod"
	if err := os.Rename(archive, oddName); err != nil {
		t.Fatal(err)
	}
	for _, file := range []string{"town.city.jsonl.gz", oddName} {
		picture := filepath.Join(t.TempDir(), "demo.png")
		succeed(t, "demo", file, "-o", picture, "--", "--size", "640x360")
		showsGeneratedCity(t, picture)
	}
	failsPlainly(t, "missing.json", "demo", "--headless", "missing.json")
	fail(t, exitUsage, "unknown flag", "demo", "--headless", oddName, "--", "--no-such-flag")
}
