package web

import (
	"bytes"
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"path"
	"regexp"
	"strings"
	"testing"
)

func filesOf(t *testing.T, p Page) map[string][]byte {
	t.Helper()
	files := map[string][]byte{}
	err := p.Write(func(name string, data []byte) error {
		files[name] = data
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestThePageNamesOnlyItsOwnFiles(t *testing.T) {
	files := filesOf(t, Page{Archive: "city.clod"})
	links := regexp.MustCompile(`(?:src|href)="([^"]*)"`).FindAllSubmatch(files[IndexName], -1)
	if len(links) < 2 || files["citylod-worker.js"] == nil {
		t.Fatalf("the page has the links %q, and there are %d files", links, len(files))
	}
	for _, link := range links {
		if name := string(link[1]); files[name] == nil && !strings.HasPrefix(name, "data:") {
			t.Errorf("the page names %s", name)
		}
	}
}

func TestATitleStaysText(t *testing.T) {
	index := string(filesOf(t, Page{Archive: `a"b.clod`, Title: "</title><b>Old</b> & new"})[IndexName])
	for _, want := range []string{"&lt;/title&gt;&lt;b&gt;Old&lt;/b&gt; &amp; new", `content="a&#34;b.clod"`} {
		if !strings.Contains(index, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
}

func TestTheViewerKeepsToItsSize(t *testing.T) {
	const maxBytes = 250_000
	total := len(filesOf(t, Page{})[IndexName])
	for _, data := range gzippedAssets() {
		total += len(data)
	}
	if total > maxBytes {
		t.Errorf("the viewer takes %d bytes gzipped", total)
	}
}

func TestServedFilesAreThoseWritten(t *testing.T) {
	p := Page{Archive: "../a.clod", Title: "A"}
	get := func(name, header, value string) *httptest.ResponseRecorder {
		r := httptest.NewRequest(http.MethodGet, "/", nil)
		r.Header.Set(header, value)
		w := httptest.NewRecorder()
		p.ServeFile(w, r, name)
		return w
	}
	for name, want := range filesOf(t, p) {
		plain := get(name, "Accept-Encoding", "gzip;q=0")
		if !bytes.Equal(plain.Body.Bytes(), want) || contentTypes[path.Ext(name)] == "" {
			t.Errorf("%s: got %d bytes with %v", name, plain.Body.Len(), plain.Header())
		}
		if again := get(name, "If-None-Match", plain.Header().Get("ETag")); again.Code != http.StatusNotModified {
			t.Errorf("%s: asking again gives %d", name, again.Code)
		}
	}
	unpacked, err := gzip.NewReader(get("viewer.js", "Accept-Encoding", "br, gzip, zstd").Body)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := io.ReadAll(unpacked); err != nil || !bytes.Equal(got, assets()["viewer.js"]) {
		t.Errorf("the script unpacks to %d bytes, %v", len(got), err)
	}
	if w := get("../site.go", "Accept", "*/*"); w.Code != http.StatusNotFound {
		t.Errorf("another name gives %d", w.Code)
	}
}
