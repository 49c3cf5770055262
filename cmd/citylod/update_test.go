package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"citylod/importer"
)

func TestUpdateReadsChangesAsTheImportDid(t *testing.T) {
	dir := t.TempDir()
	write := func(name, text string) string {
		orFatal(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
		return filepath.Join(dir, name)
	}
	house := func(id string, lon float64, feet int) string {
		return write(id+".geojson", fmt.Sprintf(`{"type":"Feature","properties":{"key":%q,"h":%d,"other":10},`+
			`"geometry":{"type":"Polygon","coordinates":[[[%[3]g,52],[%[4]g,52],[%[4]g,52.0001],[%[3]g,52]]]}}`, id,
			feet, lon, lon+0.0001))
	}
	flags := []string{"--id-field", "key", "--height-field", "h", "--height-unit", "ft", "--title", "Three"}
	archive := filepath.Join(dir, "city.clod")
	fresh := filepath.Join(dir, "fresh.clod")
	succeed(t,
		append([]string{"import", house("a", 5, 10), house("b", 5.1, 10), house("c", 5.2, 10), "-o", archive},
			flags...)...)

	ids := write("ids.txt", "\ufeffc \r\n\r\nx\r\n")
	got := decodeJSON[importer.UpdateResult](t, "update", archive, house("b", 5.1, 100), house("d", 5.05, 20),
		"--remove-from", ids)
	want := decodeJSON[importer.Result](t,
		append([]string{"import", filepath.Join(dir, "[abd].geojson"), "-o", fresh}, flags...)...)
	if c := got.Changes; c.Added != 1 || c.Replaced != 1 || c.Removed != 1 || fmt.Sprint(c.Unknown) != "[x]" ||
		got.Bounds != want.Bounds || got.CRS != want.CRS || got.Title != "Three" || got.Triangles != want.Triangles {
		t.Errorf("the update is %+v, and a fresh import %+v", got, want)
	}
	succeed(t, "verify", archive)

	old := contents(t, archive)
	other := decodeJSON[importer.UpdateResult](t, "update", archive, house("b", 5.1, 100), "--height-field", "other",
		"-o", fresh)
	if other.Bounds[1][2] > 7 {
		t.Errorf("with another field the top is at %g m", other.Bounds[1][2])
	}
	fail(t, exitFailure, `no feature has the id "c"`, "update", archive, "--remove", "c")
	fail(t, exitFailure, `no feature has the id "c"`, "update", archive, "--remove", "a,c", "--strict")
	fail(t, exitFailure, "every feature", "update", archive, "--remove", "a,b", "--remove", "d")
	fail(t, exitFailure, "absent.gml", "update", archive, "absent.gml", "--remove", "a")
	fail(t, exitFailure, "not a citylod archive", "update", ids, "--remove", "a")
	fail(t, exitUsage, "--remove", "update", archive)
	fail(t, exitUsage, "level of detail", "update", archive, ids, "--lod", "high")
	if left, _ := filepath.Glob(filepath.Join(dir, ".*")); !bytes.Equal(contents(t, archive), old) || len(left) > 0 {
		t.Errorf("failed updates changed the archive, or left %v", left)
	}
}

func TestUpdateSaysThatItChangedTheFormat(t *testing.T) {
	dir := t.TempDir()
	added := filepath.Join(dir, "added.obj")
	orFatal(t, os.WriteFile(added, []byte("v 0 0 0\nv 9 0 0\nv 0 9 5\nf 1 2 3\n"), 0o600))
	archive := filepath.Join(dir, "city.clod")
	first := citylod(t, "update", "../../tiles/testdata/v1-plain.clod", added, "--up", "z", "-o", archive, "--json")
	if !strings.Contains(first.stderr, "had format 1, and now has format 2") ||
		!strings.Contains(first.stdout, `"format_before": 1`) {
		t.Errorf("the first update gave %+v", first)
	}
	if second := citylod(t, "update", archive, added, "--up", "z"); strings.Contains(second.stderr, "had format") {
		t.Errorf("the second update gave %+v", second)
	}
}
