//go:build linux

package importer_test

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"citylod/importer"
	"citylod/internal/programs"
	"citylod/internal/programs/programstest"
)

const databasePassword = "s3cr@t/#word"

// postGIS is a private server on loopback.
type postGIS struct {
	root, bin, dir string
	port           int
}

// startPostGIS runs the server that `make test-postgis` has unpacked, from a copy that its user can read.
func startPostGIS(t *testing.T) *postGIS {
	unpacked := os.Getenv("CITYLOD_POSTGIS")
	if unpacked == "" {
		t.Skip("make test-postgis runs it")
	}
	programstest.Need(t, programs.OGRInfo, programs.OGR2OGR)
	dir, err := os.MkdirTemp("", "citylod-postgis-")
	check(t, err)
	t.Cleanup(func() { check(t, os.RemoveAll(dir)) })
	check(t, os.Chmod(dir, 0o777))
	check(t, exec.CommandContext(t.Context(), "cp", "-a", unpacked, dir+"/root").Run())
	bins, _ := filepath.Glob(dir + "/root/usr/lib/postgresql/*/bin")
	scripts, _ := filepath.Glob(dir + "/root/usr/share/postgresql/*/contrib/postgis-*")
	if len(bins) == 0 || len(scripts) == 0 {
		t.Fatalf("%s lacks PostgreSQL or PostGIS", unpacked)
	}
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	check(t, err)
	s := &postGIS{root: dir + "/root", bin: bins[0], dir: dir, port: listener.Addr().(*net.TCPAddr).Port}
	check(t, listener.Close())

	writeFile(t, dir+"/password", databasePassword)
	s.run(t, "initdb", "-D", "data", "-U", "planner", "--pwfile=password", "--auth=scram-sha-256", "-E", "UTF8", "-N")
	server := s.command(t.Context(), "postgres", "-D", "data", "-F", "-h", "127.0.0.1", "-k", "")
	server.Cancel = func() error { return server.Process.Signal(syscall.SIGINT) }
	check(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() }) // it fails with the context
	for start := time.Now(); s.command(t.Context(), "pg_isready").Run() != nil; time.Sleep(100 * time.Millisecond) {
		if time.Since(start) > time.Minute {
			t.Fatal("the server has not started")
		}
	}
	s.run(t, "psql", "-v", "ON_ERROR_STOP=1", "-f", scripts[0]+"/postgis.sql", "-f", scripts[0]+"/spatial_ref_sys.sql")
	return s
}

func (s *postGIS) command(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, filepath.Join(s.bin, program), args...)
	cmd.Dir = s.dir
	libraries, _ := filepath.Glob(s.root + "/usr/lib/*-linux-gnu")
	cmd.Env = []string{
		"LD_LIBRARY_PATH=" + strings.Join(libraries, ":"), "PGHOST=127.0.0.1", fmt.Sprint("PGPORT=", s.port),
		"PGUSER=planner", "PGDATABASE=postgres", "PGPASSWORD=" + databasePassword,
	}
	if os.Geteuid() == 0 { // PostgreSQL refuses to run as root
		const nobody = 65534
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	return cmd
}

func (s *postGIS) run(t *testing.T, program string, args ...string) {
	t.Helper()
	if out, err := s.command(t.Context(), program, args...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", program, err, out[max(0, len(out)-2000):])
	}
}

// recordArguments puts scripts before GDAL's programs on PATH, which append their arguments to the file it returns.
func recordArguments(t *testing.T) (log string) {
	dir := t.TempDir()
	for _, p := range []programs.Program{programs.OGRInfo, programs.OGR2OGR} {
		path, err := p.Find()
		check(t, err)
		script := fmt.Sprintf("#!/bin/sh\necho \"$@\" >>'%s/log'\nexec '%s' \"$@\"\n", dir, path)
		check(t, os.WriteFile(filepath.Join(dir, p.Name), []byte(script), 0o755))
	}
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	return dir + "/log"
}

func TestPostGIS(t *testing.T) {
	s := startPostGIS(t)
	url := fmt.Sprintf("postgresql://planner:%s@127.0.0.1:%d/postgres", databasePassword, s.port)
	pairs := fmt.Sprintf("PG:host=127.0.0.1 port=%d user=planner dbname=postgres", s.port)
	dir := files{"a.json": quarterJSON()}.write(t)
	ogr2ogr(t, dir, pairs+" password="+databasePassword, "a.json", "-nln", "buildings")
	s.run(t, "psql", "-c", `CREATE SCHEMA plan; CREATE TABLE plan."New" AS SELECT 'tent' AS id,
		'TIN Z (((0 0 0,0 9 0,9 0 0,0 0 0)),((0 0 0,9 0 0,0 0 9,0 0 0)),((0 0 0,0 0 9,0 9 0,0 0 0)),
		((9 0 0,0 9 0,0 0 9,9 0 0)))'::geometry AS shape`)
	arguments := recordArguments(t)
	hasNoPassword := func(what, text string) {
		t.Helper()
		if strings.Contains(text, "s3cr") {
			t.Errorf("the password is in %s: %.300q", what, text)
		}
	}

	c := readInputs(t, importer.Options{}, url)
	sameCity(t, c, readInputs(t, importer.Options{}, filepath.Join(dir, "a.json")))
	c.warned(t, "unread", 1, "layer plan.New")
	hasNoPassword("the report", toJSON(c.Report))

	query := importer.Options{SQL: "SELECT * FROM buildings WHERE levels > 3 -- tall\n;"}
	equal(t, "the rows of a query", readInputs(t, query, url).ids(), "court")
	for _, o := range []importer.Options{{SQL: `SELECT * FROM plan."New"`}, {Layers: []string{"plan.*"}}} {
		near(t, "the volume of a TIN", readInputs(t, o, pairs+" password="+databasePassword).volume(), 121.5, 1e-6)
	}
	for sql, reason := range map[string]string{"SELECT nothing": "nothing", "DELETE FROM buildings": "syntax error"} {
		_, err := tryInputs(t, importer.Options{SQL: sql}, url)
		failsWith(t, err, reason, "Options.SQL")
		hasNoPassword("an error", err.Error())
	}
	_, err := tryInputs(t, importer.Options{}, strings.Replace(url, "word", "wrong", 1))
	failsWith(t, err, "password authentication failed", fmt.Sprintf("postgresql://127.0.0.1:%d/postgres", s.port))
	hasNoPassword("an error", err.Error())

	// The work folder is looked at while it is in use.
	out := t.TempDir()
	workFiles := 0
	var options importer.ImportOptions
	options.Progress = func(string, int64, int64) {
		_ = filepath.WalkDir(out, func(path string, _ fs.DirEntry, _ error) error {
			if data, err := os.ReadFile(path); err == nil {
				workFiles++
				hasNoPassword(path, string(data))
			}
			return nil
		})
	}
	_, err = importer.Import(t.Context(), []string{url}, out+"/city.clod", options)
	check(t, err)
	equal(t, "work files were seen", workFiles > 0, true)
	t.Setenv("PGPASSWORD", databasePassword)
	if !bytes.Equal(archiveBytes(t, pairs), []byte(filesIn(t, out, "city.clod")["city.clod"])) {
		t.Error("the archive depends on how the address and the password are given")
	}
	_, err = importer.Plan(t.Context(), []string{url}, out+"/shared.clod", importer.ImportOptions{})
	failsWith(t, err, "database", "save it as a file")
	hasNoPassword("an error", err.Error())

	logged, err := os.ReadFile(arguments)
	check(t, err)
	mentions(t, string(logged), "user=planner")
	hasNoPassword("the arguments of a program", string(logged))
}
