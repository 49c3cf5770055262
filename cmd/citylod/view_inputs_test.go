//go:build cgo

package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"citylod/internal/programs"
	"citylod/internal/programs/programstest"
)

const wallOBJ = "o wall\nv 0 0 0\nv 9 0 0\nv 9 9 4\nf 1 2 3\n"

// importsForViewing reports whether a command that draws would import before it drew.
func importsForViewing(t *testing.T, args ...string) bool {
	t.Helper()
	var flags viewFlags
	var inputs viewInputs
	cmd := &cobra.Command{RunE: func(cmd *cobra.Command, args []string) error {
		_, release, err := flags.archive(cmd, &inputs, args)
		if err == nil {
			release()
		}
		return err
	}}
	flags.register(cmd)
	inputs.register(cmd)
	var stderr strings.Builder
	cmd.SetErr(&stderr)
	cmd.SetArgs(args)
	orFatal(t, cmd.ExecuteContext(t.Context()))
	return strings.Contains(stderr.String(), "Imported for viewing")
}

func TestAttributesFromAURLAreNeverStale(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "wall.obj", wallOBJ)
	writeFile(t, "rows.csv", "id,year\nwall,1900\n")
	host := httptest.NewServer(http.FileServer(http.Dir(".")))
	defer host.Close()
	for table, again := range map[string]bool{"rows.csv": false, host.URL + "/rows.csv": true} {
		args := []string{"wall.obj", "--up", "z", "--cache", "cache", "--attributes", table}
		if !importsForViewing(t, args...) || importsForViewing(t, args...) != again {
			t.Errorf("with %s, a second look should import again: %t", table, again)
		}
	}
}

func TestChangedTerrainIsImportedAgain(t *testing.T) {
	programstest.Need(t, programs.GDALInfo, programs.GDALTranslate)
	t.Chdir(t.TempDir())
	orFatal(t, os.Mkdir("dtm", 0o700))
	const grid = "ncols 2\nnrows 2\nxllcorner %d\nyllcorner 5000\ncellsize 5\n1 2\n3 %d\n"
	args := []string{"--terrain", "dtm", "--cache", "cache"}
	for _, file := range [][2]string{
		{"dtm/a.asc", fmt.Sprintf(grid, 1000, 4)},
		{"dtm/a.asc", fmt.Sprintf(grid, 1000, 14)},
		{"dtm/b.asc", fmt.Sprintf(grid, 1010, 4)},
	} {
		writeFile(t, file[0], file[1])
		if !importsForViewing(t, args...) || importsForViewing(t, args...) {
			t.Errorf("after writing %s, it should import once", file[0])
		}
	}
	fail(t, exitUsage, "need --terrain", "import", "dtm/a.asc", "--terrain-error", "1", "-o", "a.clod")
	fail(t, exitFailure, "as --terrain", "import", "dtm/a.asc", "-o", "a.clod")
}

func TestAURLIsToldByItsNameOrElseByItsContent(t *testing.T) {
	if isArchive("http://city.invalid/town.osm.bz2?sig=1") {
		t.Error("a model compressed with bzip2 is taken for an archive")
	}
	_, archive := cityToServe(t)
	host := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.RequestURI() {
		case "/get?model":
			fmt.Fprint(w, wallOBJ)
		case "/get?archive":
			http.ServeFile(w, r, archive)
		case "/get?login":
			fmt.Fprint(w, "<!DOCTYPE html><p>Please log in")
		case "/get?absent":
			http.NotFound(w, r)
		default:
			t.Errorf("a request for %s, whose name says what it is", r.URL)
		}
	}))
	defer host.Close()
	for _, target := range []string{"/get?model", "/get?archive", "/get?login", "/get?absent", "/a.clod"} {
		if got := importsForViewing(t, host.URL+target, "--cache", "off"); got != (target == "/get?model") {
			t.Errorf("%s is imported: %t", target, got)
		}
	}
}

func TestViewWithoutADisplayFailsBeforeItImports(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("DISPLAY", "")
	writeFile(t, "wall.obj", wallOBJ)
	fail(t, exitFailure, "citylod render draws", "view", "wall.obj", "--cache", "cache")
	if _, err := os.Stat("cache"); err == nil {
		t.Error("the model was imported all the same")
	}
}
