package gdal

import (
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"citylod/importer/internal/source"
	"citylod/internal/programs"
	"citylod/internal/programs/programstest"
)

func newTestFolder(t *testing.T) *Folder {
	t.Helper()
	d, err := NewFolder(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestOnlyTheDriversThatAreMeantRead(t *testing.T) {
	programstest.Need(t, programs.OGRInfo)
	d := newTestFolder(t)
	var out strings.Builder
	list := Command{Program: programs.OGRInfo, Drivers: []string{"ESRI Shapefile", "CSV"}, Args: []string{"--formats"}}
	list.Stdout = &out
	if err := d.Run(t.Context(), list); err != nil {
		t.Fatal(err)
	}
	if got := driverLine.FindAllString(out.String(), -1); len(got) != 2 || strings.Count(out.String(), "\n  ") != 2 {
		t.Errorf("the drivers are:\n%s", out.String())
	}
}

func TestGDALCannotReachAServer(t *testing.T) {
	programstest.Need(t, programs.GDALInfo)
	var connections atomic.Int32
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	server.Config.ConnState = func(net.Conn, http.ConnState) { connections.Add(1) }
	server.Start()
	defer server.Close()
	t.Setenv("no_proxy", "*")
	d := newTestFolder(t)
	url := server.URL + "/a.tif"
	for _, name := range []string{
		url, "/vsicurl/" + url, "/vsicurl_streaming/" + url, "/vsizip//vsicurl/" + url + "/b.tif",
		"/vsicurl?proxy=" + server.URL + "&url=" + url, "/vsiwebhdfs/" + server.URL + "/webhdfs/v1/a.tif",
	} {
		info := Command{Program: programs.GDALInfo, Drivers: []string{"GTiff", "HTTP"}, Args: []string{name}}
		err := d.Run(t.Context(), info)
		if _, failed := errors.AsType[*programs.FailedError](err); !failed || connections.Swap(0) > 0 {
			t.Errorf("%s was reached, or the error is %v", name, err)
		}
	}
}

func TestFolderLeavesTheOriginalsAlone(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"a:b.shp", "A:B.DBF"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(name), 0o666); err != nil {
			t.Skip(err)
		}
	}
	f, err := new(source.Set).One(t.Context(), filepath.Join(dir, "a:b.shp"))
	if err != nil {
		t.Fatal(err)
	}
	d := newTestFolder(t)
	for extension, want := range map[string]bool{".dbf": true, ".prj": false} {
		found, err := d.AddSidecar(t.Context(), f, f.Stem()+extension, "in/input"+extension)
		if found != want || err != nil {
			t.Errorf("%s: found is %v (%v)", extension, found, err)
		}
	}
	if staged, err := os.ReadFile(d.Path("in/input.dbf")); string(staged) != "A:B.DBF" {
		t.Errorf("the sidecar holds %q (%v)", staged, err)
	}
	if d.Write("in/input.dbf", nil) == nil || !errors.Is(d.Add(t.Context(), f, "../up"), source.ErrOutside) {
		t.Error("a file outside the folder can be written")
	}
	if err := d.Close(); err != nil {
		t.Fatal(err)
	}
	if original, err := os.ReadFile(filepath.Join(dir, "A:B.DBF")); string(original) != "A:B.DBF" {
		t.Errorf("the original holds %q (%v)", original, err)
	}
}
