package main

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"citylod/datasets"
	"citylod/exporter"
	"citylod/tiles"
)

// decodeJSON runs a command that must succeed and print nothing but JSON.
func decodeJSON[T any](t testing.TB, args ...string) (result T) {
	t.Helper()
	if err := json.Unmarshal([]byte(succeed(t, append(args, "--json")...)), &result); err != nil {
		t.Fatalf("citylod %s: %v", strings.Join(args, " "), err)
	}
	return result
}

// generatedArchive generates and imports a small city.
func generatedArchive(t testing.TB) (path string, generated datasets.Summary) {
	t.Helper()
	dir := t.TempDir()
	input := filepath.Join(dir, "town.city.jsonl.gz")
	path = filepath.Join(dir, "town.clod")
	generated = decodeJSON[datasets.Summary](t, "generate", "--buildings", "300", "-o", input)
	succeed(t, "import", input, "-o", path)
	return path, generated
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	orFatal(t, os.WriteFile(path, []byte(text), 0o600))
}

func contents(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestGenerateImportAndExport(t *testing.T) {
	archive, generated := generatedArchive(t)
	host := httptest.NewServer(http.FileServer(http.Dir(filepath.Dir(archive))))
	defer host.Close()

	var exports [][]byte
	for _, source := range []string{archive, host.URL + "/town.clod"} {
		info := decodeJSON[tiles.Info](t, "info", source)
		if generated.Buildings != 300 || info.Features != generated.Features || info.Triangles != generated.Triangles ||
			len(info.Warnings) > 0 {
			t.Errorf("generated %+v, and %s holds %+v", generated, source, info)
		}
		out := succeed(t, "info", source) + succeed(t, "verify", source)
		if strings.Count(out, comma(info.Triangles)) != 2 {
			t.Errorf("info and verify do not both give the triangles:\n%s", out)
		}

		obj := filepath.Join(t.TempDir(), "town.obj")
		byError := decodeJSON[exporter.Summary](t, "export", source, "-o", obj, "--error", "3")
		byCount := decodeJSON[exporter.Summary](t, "export", source, "-o", obj, "--triangles", "4000")
		full := decodeJSON[exporter.Summary](t, "export", source, "-o", obj)
		exports = append(exports, contents(t, obj))
		faces := bytes.Count(contents(t, obj), []byte("\nf "))
		if faces != info.Triangles || full.Triangles != faces || byCount.Triangles > 4000 || byError.ErrorM > 3 ||
			byError.Triangles > faces/2 {
			t.Errorf("%d faces; full %+v, by count %+v, by error %+v", faces, full, byCount, byError)
		}
	}
	if !bytes.Equal(exports[0], exports[1]) {
		t.Error("the path and the URL export differently")
	}
}

func TestInfoKeys(t *testing.T) {
	archive, _ := generatedArchive(t)
	hasKeys(t, decodeJSON[map[string]json.RawMessage](t, "info", archive),
		"features", "triangles", "area_m2", "bounds", "crs", "tiles", "bytes", "geometry_bytes", "warnings", "arrays")
	got := citylod(t, "info", archive)
	if !regexp.MustCompile(`\nyearOfConstruction +feature +number +\d+% +\d{4} to \d{4}`).MatchString(got.stdout) {
		t.Errorf("the years are not listed:\n%s", got.stdout)
	}
}

func hasKeys(t testing.TB, object map[string]json.RawMessage, keys ...string) {
	t.Helper()
	for _, key := range keys {
		if value := string(object[key]); value == "" || value == "null" {
			t.Errorf("the JSON has no %q", key)
		}
	}
}

// failsPlainly checks for exit 1 and one line that names what is at fault.
func failsPlainly(t testing.TB, name string, args ...string) {
	t.Helper()
	got := citylod(t, args...)
	_, message, _ := strings.Cut(got.stderr, "citylod: ")
	if got.code != exitFailure || got.stdout != "" || strings.Count(message, "\n") != 1 ||
		!strings.Contains(message, name) {
		t.Errorf("citylod %s: exit %d, stdout %q, stderr %q", strings.Join(args, " "), got.code, got.stdout, got.stderr)
	}
}

// brokenSources returns sources that no command can open, and one that only
// fails when it is read in full.
func brokenSources(t *testing.T) (unopenable []string, corruptLater string) {
	t.Helper()
	archive, _ := generatedArchive(t)
	dir := filepath.Dir(archive)
	good := contents(t, archive)
	spoiled := func(from, to int) []byte {
		data := bytes.Clone(good)
		clear(data[from:to])
		return data
	}
	for name, data := range map[string][]byte{
		"empty.clod": {}, "text.clod": []byte("hello"), "stump.clod": good[:40], "truncated.clod": good[:len(good)-100],
		"head.clod": spoiled(40, 100), "body.clod": spoiled(len(good)/4, len(good)*9/10),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
		if name != "body.clod" {
			unopenable = append(unopenable, filepath.Join(dir, name))
		}
	}
	host := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(host.Close)
	gone := httptest.NewServer(nil)
	gone.Close()
	return append(unopenable, dir, filepath.Join(dir, "missing.clod"), filepath.Join(dir, "town.city.jsonl.gz"),
		host.URL+"/absent.clod", gone.URL+"/unreachable.clod"), filepath.Join(dir, "body.clod")
}

func TestBrokenArchivesGetOneMessage(t *testing.T) {
	unopenable, corruptLater := brokenSources(t)
	out := t.TempDir()
	for _, source := range append(unopenable, corruptLater) {
		failsPlainly(t, source, "verify", source)
		failsPlainly(t, source, "export", source, "-o", filepath.Join(out, "x.obj"))
		if source != corruptLater {
			failsPlainly(t, source, "info", source)
		}
	}
	if left, _ := os.ReadDir(out); len(left) > 0 {
		t.Errorf("failed exports left %v", left)
	}
}

func TestBrokenInputsGetOneMessage(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"cut.city.jsonl", "cut.city.jsonl.gz"} {
		input := filepath.Join(dir, name)
		succeed(t, "generate", "--buildings", "20", "-o", input)
		if err := os.Truncate(input, int64(len(contents(t, input))/2)); err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range []string{"cut.city.jsonl", "cut.city.jsonl.gz", "missing.city.json"} {
		failsPlainly(t, name, "import", filepath.Join(dir, name), "-o", filepath.Join(dir, "out.clod"))
	}
	if left, _ := os.ReadDir(dir); len(left) != 2 {
		t.Errorf("failed imports left %v", left)
	}
}

func TestWrongUsageOfArchiveCommands(t *testing.T) {
	t.Chdir(t.TempDir())
	for want, line := range map[string]string{
		"unknown command":         "frobnicate",
		"takes one SOURCE":        "info",
		"was given 2":             "verify a b",
		"name the output with -o": "export a.clod",
		"must end in .obj":        "export a.clod -o a.stl",
		"--triangles, not both":   "export a.clod -o a.obj --error 1 --triangles 5",
		"--triangles must be":     "export a.clod -o a.obj --triangles 0",
		"--error must be":         "export a.clod -o a.obj --error -1",
		"is not a length":         "export a.clod -o a.obj --error NaN",
		"--buildings must be":     "generate -o a.jsonl --buildings -4",
	} {
		fail(t, exitUsage, want, strings.Fields(line)...)
	}
}

func TestInterruptedCommandLeavesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var stderr strings.Builder
	dir := t.TempDir()
	code := run(ctx, []string{"generate", "-o", filepath.Join(dir, "a.jsonl")}, io.Discard, &stderr)
	if left, _ := os.ReadDir(dir); code != exitFailure || stderr.String() != "citylod: interrupted\n" || len(left) > 0 {
		t.Errorf("exit %d, stderr %q, files %v", code, &stderr, left)
	}
}
