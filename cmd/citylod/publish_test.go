package main

import (
	"bytes"
	"io/fs"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// treeOf returns all that is in and below the working folder, hidden files too, by path.
func treeOf(t *testing.T) map[string]string {
	t.Helper()
	tree := map[string]string{}
	orFatal(t, filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		tree[path] = ""
		if err == nil && entry.Type().IsRegular() {
			tree[path] = string(contents(t, path))
		}
		return err
	}))
	return tree
}

func TestPublishWritesASiteAndReplacesIt(t *testing.T) {
	dir, archive := cityToServe(t)
	host := httptest.NewServer(http.FileServer(http.Dir(dir)))
	defer host.Close()
	t.Chdir(t.TempDir())
	writeFile(t, "shed.obj", "v 0 0 0\nv 4 0 0\nv 0 0 3\nf 1 2 3\n")
	succeed(t, "import", "shed.obj", "-o", "shed.clod", "--title", "<b>Shed</b>")
	orFatal(t, os.Mkdir("empty", 0o750))
	orFatal(t, os.Symlink("site", "link"))

	for _, c := range []struct{ source, output, same, title string }{
		{archive, "site/", archive, "city"},
		{"shed.clod", "site", "shed.clod", "&lt;b&gt;Shed&lt;/b&gt;"},
		{"site/city.clod", "site", "shed.clod", "&lt;b&gt;Shed&lt;/b&gt;"},
		{host.URL + "/city.clod?sig=secret", "link", archive, "city"},
		{archive, "empty", archive, "city"},
	} {
		index := string(contents(t, strings.TrimSpace(succeed(t, "publish", c.source, "-o", c.output))))
		if !strings.Contains(index, "<title>"+c.title+"</title>") || !strings.Contains(index, `"city.clod"`) {
			t.Errorf("%+v: the page is:\n%.1500s", c, index)
		}
		copied := contents(t, filepath.Join(c.output, "city.clod"))
		if !bytes.Equal(copied, contents(t, c.same)) || len(contents(t, filepath.Join(c.output, "viewer.js"))) == 0 {
			t.Errorf("%+v: the site is not whole", c)
		}
	}
	if target, err := os.Readlink("link"); err != nil || target != "site" {
		t.Errorf("the link leads to %q, %v", target, err)
	}
	if info, err := os.Stat("empty"); err != nil || info.Mode().Perm() != 0o750 {
		t.Errorf("the folder lost its permissions: %v, %v", info, err)
	}
	for path := range treeOf(t) {
		if strings.Contains(path, ".citylod-") && filepath.Base(path) != ".citylod-checksums" {
			t.Errorf("%s was left", path)
		}
	}
}

func TestPublishIntoACheckoutKeepsTheUsersFiles(t *testing.T) {
	_, archive := cityToServe(t)
	t.Chdir(t.TempDir())
	orFatal(t, os.Mkdir(".git", 0o777))
	writeFile(t, ".git/HEAD", "ref: refs/heads/main\n")
	writeFile(t, "CNAME", "city.example\n")
	writeFile(t, "shed.obj", "v 0 0 0\nv 4 0 0\nv 0 0 3\nf 1 2 3\n")
	succeed(t, "import", "shed.obj", "-o", "shed.clod")
	own := treeOf(t)

	succeed(t, "publish", archive, "-o", ".")
	for _, name := range []string{"index.html", ".citylod-checksums"} { // as Git checks them out on Windows
		writeFile(t, name, strings.ReplaceAll(string(contents(t, name)), "\n", "\r\n"))
	}
	succeed(t, "publish", "shed.clod", "-o", ".")

	after := treeOf(t)
	for path, text := range own {
		if got, ok := after[path]; !ok || got != text {
			t.Errorf("%s has changed", path)
		}
	}
	if after["city.clod"] != own["shed.clod"] || !strings.Contains(after["index.html"], "<title>shed</title>") {
		t.Error("the site does not show the second city")
	}
}

func TestARefusedPublishChangesNothing(t *testing.T) {
	_, archive := cityToServe(t)
	t.Chdir(t.TempDir())
	for _, site := range []string{"site", "edited"} {
		succeed(t, "publish", archive, "-o", site)
	}
	orFatal(t, os.Mkdir("mine", 0o777))
	orFatal(t, os.Mkdir("models", 0o777))
	orFatal(t, os.Symlink("nowhere", "dangling"))
	for _, name := range []string{"mine/index.html", "edited/index.html", "models/city.clod", "file"} {
		writeFile(t, name, "the user's")
	}
	succeed(t, "generate", "-o", "town.city.jsonl", "--buildings", "3")
	damaged := contents(t, archive)
	writeFile(t, "short.clod", string(damaged[:len(damaged)-9]))
	damaged[len(damaged)/2] ^= 1
	writeFile(t, "damaged.clod", string(damaged))
	before := treeOf(t)

	for _, c := range []struct{ source, output, want string }{
		{archive, "mine", "mine/index.html; move that away"},
		{archive, "edited", "since: edited/index.html; move that away"},
		{archive, "models", "models/city.clod; move that away"},
		{archive, "file", "not a folder"},
		{archive, "dangling", "link to nothing"},
		{archive, "missing/site", "the folder missing does not exist"},
		{"damaged.clod", "site", "damaged.clod"},
		{"short.clod", "new", "short.clod"},
		{"town.city.jsonl", "new", "town.city.jsonl"},
		{"missing.clod", "new", "missing.clod"},
	} {
		fail(t, exitFailure, c.want, "publish", c.source, "-o", c.output)
		if !maps.Equal(before, treeOf(t)) {
			t.Fatalf("%+v changed some files", c)
		}
	}
	fail(t, exitUsage, "name the output with -o", "publish", archive)
	fail(t, exitUsage, "name of a folder", "publish", archive, "-o", "")
}
