package compat_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const root = "../.."

// layers are the top folders, in the order of docs/development.md.
var layers = []string{
	"shading", "pmesh", "meshlets", "tiles", "importer", "datasets", "web", "streaming", "exporter", "gpu",
	"subdiv", "viewer", "profile", "cmd", "bench",
}

// sources returns the module's files other than tests, by folder, whatever their build tags.
func sources(t *testing.T) map[string][]*ast.File {
	t.Helper()
	files := map[string][]*ast.File{}
	err := fs.WalkDir(os.DirFS(root), ".", func(name string, d fs.DirEntry, err error) error {
		base := path.Base(name)
		switch {
		case err != nil:
			return err
		case d.IsDir() && (base == "testdata" || base == "node_modules" || name != "." && base[0] == '.'):
			return fs.SkipDir
		case !strings.HasSuffix(base, ".go") || strings.HasSuffix(base, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(root, name), nil, parser.SkipObjectResolution)
		files[path.Dir(name)] = append(files[path.Dir(name)], file)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// layerOf returns the highest layer that a package may import.
func layerOf(folder string) int {
	top, _, _ := strings.Cut(folder, "/")
	switch {
	case folder == "internal/testscene":
		top = "tiles"
	case folder == "internal/archive":
		top = "pmesh"
	case top == "internal":
		top = "shading"
	}
	return slices.Index(layers, top)
}

func TestAPackageImportsOnlyThoseAboveIt(t *testing.T) {
	for folder, files := range sources(t) {
		if layerOf(folder) < 0 {
			t.Errorf("%s has no place in the layout", folder)
		}
		for _, file := range files {
			for _, spec := range file.Imports {
				name, _ := strconv.Unquote(spec.Path.Value)
				if other, ours := strings.CutPrefix(name, "citylod/"); ours && layerOf(other) > layerOf(folder) {
					t.Errorf("%s imports %s", folder, other)
				}
			}
		}
	}
}

func TestReadersLinkNoBuilder(t *testing.T) {
	// Packages are matched by their last name, so that the test holds wherever they move.
	builder := []string{"tiles", "importer", "partition", "lod", "update", "workfile", "spill"}
	for _, reader := range []string{"citylod/internal/archive", "citylod/streaming/..."} {
		for _, dependency := range goList(t, "-deps", reader) {
			if strings.HasPrefix(dependency, "citylod/") && slices.Contains(builder, path.Base(dependency)) {
				t.Errorf("%s depends on %s", reader, dependency)
			}
		}
	}
}

// goList runs `go list` at the root of the module, and returns the lines that it prints.
func goList(t *testing.T, args ...string) []string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "go", append([]string{"list"}, args...)...)
	cmd.Dir = root
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("go list: %v\n%s", err, &stderr)
	}
	return strings.FieldsFunc(string(output), func(r rune) bool { return r == '\n' })
}
