package web

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"net/http"
	"path"
	"regexp"
	"sync"
	"time"

	"github.com/cespare/xxhash/v2"
)

// contentTypes does not leave it to package mime, which on Windows may take scripts for plain text.
var contentTypes = map[string]string{
	".css":  "text/css; charset=utf-8",
	".html": "text/html; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".txt":  "text/plain; charset=utf-8",
}

var gzippedAssets = sync.OnceValue(func() map[string][]byte {
	files := map[string][]byte{}
	for name, data := range assets() {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		_, _ = w.Write(data) // a buffer takes everything
		w.Close()
		files[name] = packed.Bytes()
	}
	return files
})

// acceptsGzip matches an Accept-Encoding that names gzip without a weight, as browsers do.
var acceptsGzip = regexp.MustCompile(`(^|,)\s*gzip\s*(,|$)`)

// HasFile reports whether a name is that of one of the viewer's files. The empty name stands for the page.
func HasFile(name string) bool { return name == "" || name == IndexName || assets()[name] != nil }

// ServeFile answers a request with one of the viewer's files.
func (p Page) ServeFile(w http.ResponseWriter, r *http.Request, name string) {
	if !HasFile(name) {
		http.NotFound(w, r)
		return
	}
	h := w.Header()
	data := assets()[name]
	if data == nil {
		name = IndexName
		var err error
		if data, err = p.index(); err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
	} else if acceptsGzip.MatchString(r.Header.Get("Accept-Encoding")) {
		data = gzippedAssets()[name]
		h.Set("Content-Encoding", "gzip")
	}
	h.Set("Content-Type", contentTypes[path.Ext(name)])
	h.Set("X-Content-Type-Options", "nosniff")
	h.Add("Vary", "Accept-Encoding")
	// The page, its script and its worker must be of one release, so caches check each time.
	h.Set("Cache-Control", "no-cache")
	h.Set("ETag", fmt.Sprintf(`"%x"`, xxhash.Sum64(data)))
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(data))
}
