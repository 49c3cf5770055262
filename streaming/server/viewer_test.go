package server

import (
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"citylod/tiles"
)

func TestEachCityHasAViewer(t *testing.T) {
	s, dir := openDigits(t, Options{})
	write(t, filepath.Join(dir, "nl", "den haag #2.clod"), "")
	writeCity(t, filepath.Join(dir, "nl", "den haag #2.clod"), tiles.Metadata{Title: "<i>The Hague"})
	write(t, filepath.Join(dir, "folder.clod", "b.clod"), digits)
	const link = "/nl/den%20haag%20%232.clod/"
	for target, want := range map[string]string{
		"/":                   `href=".` + link + `"`,
		link:                  `content="../den%20haag%20%232.clod"`,
		link + "?":            "<title>&lt;i&gt;The Hague</title>",
		link + "index.html":   "<title>&lt;i&gt;The Hague</title>",
		link + "LICENSES.txt": "citylod",
		"/folder.clod/b.clod": digits,
	} {
		if w := get(s, target); w.Code != http.StatusOK || !strings.Contains(w.Body.String(), want) {
			t.Errorf("%s: got %d, without %s", target, w.Code, want)
		}
	}
	for _, target := range []string{"/missing.clod/", "/missing.clod/index.html", link + "missing.js", "/viewer.js"} {
		if w := get(s, target); w.Code != http.StatusNotFound {
			t.Errorf("%s: got %d", target, w.Code)
		}
	}
}

func TestTheFrontPagesCommandHasAProxysPrefix(t *testing.T) {
	s, dir := openDigits(t, Options{})
	writeCity(t, filepath.Join(dir, "town.clod"), tiles.Metadata{})
	page := get(s, "/", "X-Forwarded-Prefix", "/<maps>/").Body.String()
	if !strings.Contains(page, "/%3Cmaps%3E/town.clod") {
		t.Errorf("the page is:\n%s", page)
	}
}

func TestWithoutTheTokenPagesTellNothingOfTheCities(t *testing.T) {
	s, dir := openDigits(t, Options{Token: "secret"})
	before := get(s, "/town.clod/")
	writeCity(t, filepath.Join(dir, "town.clod"), tiles.Metadata{Title: "Private"})
	after := get(s, "/town.clod/")
	if before.Code != http.StatusOK || after.Code != http.StatusOK || before.Body.String() != after.Body.String() {
		t.Errorf("the viewer gives %d without the city, and %d or another page with it", before.Code, after.Code)
	}
	if w := get(s, "/town.clod/viewer.js"); w.Code != http.StatusOK {
		t.Errorf("the script gives %d", w.Code)
	}
	if w := get(s, "/town.clod", "Accept", "text/html"); w.Code != http.StatusUnauthorized {
		t.Errorf("the archive gives %d", w.Code)
	}
	front := get(s, "/", "Accept", "text/html,*/*")
	page := front.Body.String()
	if front.Code != http.StatusUnauthorized || !strings.Contains(page, "<form>") || strings.Contains(page, "town") {
		t.Errorf("the front page gives %d:\n%s", front.Code, page)
	}
}
