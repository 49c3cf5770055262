package server

import (
	"net/http"
	"strconv"
	"strings"
	"sync"
)

// maxPlainRange covers the requests of a streaming client.
const maxPlainRange = 256 << 10

type buffer struct {
	body    [maxPlainRange]byte
	scratch [8 << 10]byte
}

var (
	buffers      = sync.Pool{New: func() any { return new(buffer) }}
	acceptRanges = []string{"bytes"}
)

// servePlainRange answers the commonest request, an unconditional GET of one
// short range, with one read and one write. It reports false, having sent
// nothing, for any other.
func servePlainRange(w http.ResponseWriter, r *http.Request, a *archive) bool {
	for name := range r.Header {
		if strings.HasPrefix(name, "If-") {
			return false
		}
	}
	span, ok := strings.CutPrefix(r.Header.Get("Range"), "bytes=")
	from, to, _ := strings.Cut(span, "-")
	first, badFirst := strconv.ParseUint(from, 10, 62)
	last, badLast := strconv.ParseUint(to, 10, 62)
	size := uint64(a.info.Size())
	if r.Method != http.MethodGet || !ok || badFirst != nil || badLast != nil || first > last || last >= size || last-first >= maxPlainRange {
		return false
	}
	b := buffers.Get().(*buffer)
	defer buffers.Put(b)
	body := b.body[:last-first+1]
	if _, err := a.file.ReadAt(body, int64(first)); err != nil {
		return false
	}
	h := w.Header()
	h["Accept-Ranges"], h["Last-Modified"] = acceptRanges, a.modified
	h["Content-Length"] = []string{strconv.Itoa(len(body))}
	h["Content-Range"] = []string{"bytes " + strconv.FormatUint(first, 10) + "-" + strconv.FormatUint(last, 10) + "/" + strconv.FormatUint(size, 10)}
	w.WriteHeader(http.StatusPartialContent)
	sendBody(w, r, body, b.scratch[:])
	return true
}
