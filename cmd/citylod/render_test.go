//go:build cgo

package main

import (
	"encoding/json"
	"fmt"
	"image"
	"image/png"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"citylod/datasets"
	"citylod/gpu"
	"citylod/internal/programs"
	"citylod/internal/testenv"
	"citylod/internal/testscene"
	"citylod/tiles"
)

// drawableTown returns an archive, and makes sure that there is something to draw it with.
func drawableTown(t *testing.T) string {
	needMeshShaders(t)
	return testscene.Archive(t, datasets.City{Buildings: 100, Seed: 1}.Features(), tiles.Options{})
}

func needMeshShaders(t *testing.T) {
	if devices, err := gpu.Devices(); err != nil || !devices[0].MeshShaders || !gpu.CanValidate() {
		testenv.Missing(t, "a Vulkan driver with mesh shaders, and the validation layer")
	}
}

// renderView runs render with validation.
func renderView(t *testing.T, source string, flags ...string) (*image.RGBA, rendered) {
	t.Helper()
	out := filepath.Join(t.TempDir(), "view.png")
	var result rendered
	text := succeed(t, append([]string{"render", source, "-o", out, "--json", "--validate"}, flags...)...)
	if err := json.Unmarshal([]byte(text), &result); err != nil {
		t.Fatal(err)
	}
	return readPNG(t, out), result
}

func readPNG(t *testing.T, path string) *image.RGBA {
	t.Helper()
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	picture, err := png.Decode(f)
	if err != nil {
		t.Fatal(err)
	}
	return picture.(*image.RGBA)
}

func TestRenderDrawsAURLAsItDrawsAFileOnEitherPipeline(t *testing.T) {
	archive := drawableTown(t)
	server := httptest.NewServer(http.FileServer(http.Dir(filepath.Dir(archive))))
	defer server.Close()
	want, plain := renderView(t, archive, "--size", "400x300", "--pipeline", "vertex", "--cull", "none", "--meshlets",
		"64/84", "--meshlet-builder", "scan")
	got, fast := renderView(t, server.URL+"/city.clod", "--size", "400x300")
	if d := testscene.Differing(got, want); d >= 0.001 || got.Rect.Dx() != 400 {
		t.Errorf("%.2f%% of %v differs", 100*d, got.Rect)
	}
	if plain.Pipeline != "vertex" || plain.TrianglesDrawn != plain.TrianglesSelected {
		t.Errorf("%+v", plain)
	}
	if fast.Pipeline != "mesh" || fast.TrianglesSelected != plain.TrianglesSelected ||
		fast.TrianglesDrawn >= fast.TrianglesSelected ||
		fast.PixelError > 2 || min(fast.BytesFetched, fast.Requests, fast.ResidentBytes) <= 0 {
		t.Errorf("%+v", fast)
	}
	normals, full := renderView(t, archive, "--size", "400x300", "--shade", "normals", "--pixel-error", "0")
	covered := testscene.Covered(normals)
	if covered < 0.2 || covered > 0.9 || full.PixelError != 0 || full.TrianglesSelected <= fast.TrianglesSelected {
		t.Errorf("the city covers %.2f of the picture: %+v", covered, full)
	}
}

func TestConesCullAThirdOfUtrechtCentre(t *testing.T) {
	needMeshShaders(t)
	archive := filepath.Join(t.TempDir(), "centre.clod")
	succeed(t, "import", testenv.Data(t, "cities/utrecht-centre.city.json.gz"), "-o", archive)
	const x, y = 136777, 455856
	for _, d := range [][2]int{{0, -600}, {600, 0}, {0, 600}, {-600, 0}} {
		_, r := renderView(t, archive, "--pixel-error", "0", "--cull", "frustum,cone",
			"--eye", fmt.Sprintf("%d,%d,200", x+d[0], y+d[1]), "--target", fmt.Sprintf("%d,%d,0", x, y))
		culled := float64(r.CulledByCone) / float64(r.TrianglesSelected-r.CulledByFrustum)
		size := float64(r.TrianglesSelected) / float64(r.MeshletsSelected)
		t.Logf("from %v: cones cull %.1f%%, with %.1f triangles a meshlet", d, 100*culled, size)
		if culled < 0.33 || size < 70 {
			t.Error("want 33% and 70")
		}
	}
}

func TestDrawingCommandsExplainWhatIsWrong(t *testing.T) {
	archive := drawableTown(t)
	dir := t.TempDir()
	out := filepath.Join(dir, "out.png")
	for _, flag := range [][2]string{
		{"--size", "1280"}, {"--size", "0x720"}, {"--pixel-error", "-1"}, {"--pixel-error", "NaN"},
		{"--target-fps", "-5"}, {"--fov", "180"},
		{"--pipeline", "ray"}, {"--cull", "none,cone"}, {"--shade", ""}, {"--meshlets", "256/256"}, {"--eye", "1,2"},
	} {
		fail(t, exitUsage, flag[0], "render", archive, "-o", out, flag[0], flag[1])
	}
	fail(t, exitUsage, "same point", "render", archive, "-o", out, "--eye", "1,2,3", "--target", "1,2,3")
	fail(t, exitUsage, ".png", "render", archive, "-o", archive)

	whole, err := os.ReadFile(archive)
	if err != nil {
		t.Fatal(err)
	}
	spoilt := append([]byte{}, whole...)
	for i := tiles.FirstRead; i < len(spoilt); i += 97 {
		spoilt[i] ^= 1
	}
	for name, data := range map[string][]byte{
		"empty.clod":  {},
		"cut.clod":    whole[:len(whole)/3],
		"spoilt.clod": spoilt,
	} {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		fail(t, exitFailure, name, "render", path, "-o", out, "--pixel-error", "0")
	}
	fail(t, exitFailure, "missing.clod", "render", filepath.Join(dir, "missing.clod"), "-o", out)
	fail(t, exitFailure, "a side", "render", archive, "-o", out, "--size", "99999x10")
	fail(t, exitFailure, `"abacus"`, "render", archive, "-o", out, "--device", "abacus")

	t.Setenv("DISPLAY", "")
	fail(t, exitFailure, "citylod render", "view", archive)
	t.Setenv("VK_ICD_FILENAMES", filepath.Join(dir, "none.json"))
	fail(t, exitFailure, "no Vulkan driver", "render", archive, "-o", out)
	fail(t, exitFailure, "no Vulkan driver", "doctor")
	if _, err := os.Stat(out); err == nil {
		t.Error("a command that failed left a picture")
	}
}

func TestDoctorNamesTheDeviceThatDraws(t *testing.T) {
	needMeshShaders(t)
	var d diagnosis
	if err := json.Unmarshal([]byte(succeed(t, "doctor", "--json")), &d); err != nil {
		t.Fatal(err)
	}
	if d.Pipeline != "mesh" || !d.Compiler || d.Device != d.Devices[0].Name {
		t.Errorf("%+v", d)
	}
	if path, _ := programs.GDALInfo.Find(); d.Programs["gdalinfo"] != path || len(d.Programs) != len(programs.All()) {
		t.Errorf("the programs are %v", d.Programs)
	}
	if text := succeed(t, "doctor"); !strings.Contains(text, "works, with the mesh pipeline on "+d.Device) {
		t.Error(text)
	}
}
