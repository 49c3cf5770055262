//go:build cgo

package main

import (
	"go/scanner"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"citylod/exporter"
	"citylod/importer"
	"citylod/internal/flagname"
	"citylod/internal/testenv"
	"citylod/streaming"
	"citylod/viewer"
)

func TestEveryNamedOptionAndItsFlagExist(t *testing.T) {
	types := []reflect.Type{
		reflect.TypeFor[importer.Options](), reflect.TypeFor[importer.ImportOptions](),
		reflect.TypeFor[importer.Attributes](), reflect.TypeFor[importer.Footprints](),
		reflect.TypeFor[exporter.Options](), reflect.TypeFor[exporter.TilesetOptions](),
		reflect.TypeFor[viewer.Options](), reflect.TypeFor[viewer.Camera](),
		reflect.TypeFor[viewer.Style](), reflect.TypeFor[viewer.Viewer](),
		reflect.TypeFor[streaming.Access](),
	}
	commands := newRoot(nil).Commands()
	for _, option := range flagname.Options() {
		typeName, member, _ := strings.Cut(option, ".")
		hasOption := func(of reflect.Type) bool {
			_, isField := of.FieldByName(member)
			_, isMethod := reflect.PointerTo(of).MethodByName(member)
			return of.Name() == typeName && (isField || isMethod)
		}
		if !slices.ContainsFunc(types, hasOption) {
			t.Errorf("no library has the option %s", option)
		}
		flag, _, _ := strings.Cut(strings.TrimPrefix(flagname.Of(option), "--"), " ")
		if !slices.ContainsFunc(commands, func(c *cobra.Command) bool { return c.Flags().Lookup(flag) != nil }) {
			t.Errorf("no command has the flag --%s, for %s", flag, option)
		}
	}
}

// stringLiterals returns those of a Go file, with their quotes.
func stringLiterals(t *testing.T, path string) []string {
	t.Helper()
	source, err := os.ReadFile(path)
	orFatal(t, err)
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile(path, -1, len(source)), source, nil, 0)
	var literals []string
	for {
		_, kind, text := s.Scan()
		if kind == token.EOF {
			return literals
		}
		if kind == token.STRING {
			literals = append(literals, text)
		}
	}
}

func TestLibrariesNameOptionsThatHaveFlags(t *testing.T) {
	flag := regexp.MustCompile(`[ ("]--[a-z]`)
	outsideArgument := regexp.MustCompile(`^"--formats"$`) // GDAL's, and not part of a message
	option := regexp.MustCompile(`\b(\w*Options|Attributes|Footprints)\.[A-Z]\w*`)
	mentions := 0
	visit := func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") {
			return err
		}
		for _, literal := range stringLiterals(t, path) {
			if flag.MatchString(literal) && !outsideArgument.MatchString(literal) {
				t.Errorf("%s: %s names a flag; name the option, and list it in package flagname", path, literal)
			}
			for _, name := range option.FindAllString(literal, -1) {
				mentions++
				if flagname.Of(name) == name {
					t.Errorf("%s: package flagname has no flag for %s", path, name)
				}
			}
		}
		return nil
	}
	for _, folder := range []string{"importer", "exporter", "internal/proj"} {
		orFatal(t, filepath.WalkDir(filepath.Join(testenv.Root(t), folder), visit))
	}
	if mentions == 0 {
		t.Error("no message that names an option was found")
	}
}

func TestImportWordsOptionsAsFlags(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "shed.obj", "v 0 0 0\nv 0.1 0 0\nv 0 0 0.1\nf 1 2 3\n")
	got := citylod(t, "import", "shed.obj", "-o", "shed.clod", "--json")
	for _, printed := range []string{got.stdout, got.stderr} {
		if !strings.Contains(printed, "--up overrides this") || !strings.Contains(printed, "scale with --unit") {
			t.Errorf("the note or the warning names no flag:\n%s", printed)
		}
	}
	fail(t, exitFailure, "name the right one with --crs", "import", "shed.obj", "-o", "x.clod", "--crs", "EPSG:999999")
	fail(t, exitUsage, "name it with --attributes\n", "import", "shed.obj", "-o", "x.clod", "--attributes-id", "id")
}
