package server

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"time"
)

const contentType = "application/octet-stream"

// renewBytes is how much of a reply must be sent within each write time-out. A reader slower than that,
// about 4 kB a second, is dropped.
const renewBytes = 256 << 10

func (s *Server) serveArchive(w http.ResponseWriter, r *http.Request, name string) {
	a, err := s.folder.acquire(name)
	if err != nil {
		if !errors.Is(err, fs.ErrNotExist) {
			s.options.Logger.Warn("cannot open an archive", "name", name, "error", err)
		}
		refuseUnknownCity(w)
		return
	}
	defer a.release()
	h := w.Header()
	h.Set("Content-Type", contentType)
	h.Set("ETag", a.etag)
	h.Set("Cache-Control", s.cacheControl)
	http.ServeContent(w, r, "", a.info.ModTime(), io.NewSectionReader(a.file, 0, a.info.Size()))
}

func refuseUnknownCity(w http.ResponseWriter) {
	http.Error(w, "no such city; the front page lists those that are served", http.StatusNotFound)
}

// recorder notes what a handler replies, and renews the write deadline as
// long as the reply makes progress.
type recorder struct {
	http.ResponseWriter
	status  int
	bytes   int64
	err     error // of the write that failed
	renewed int64 // the value of bytes when the deadline was last set
}

func (r *recorder) WriteHeader(status int) {
	r.status = status
	r.ResponseWriter.WriteHeader(status)
}

func (r *recorder) Write(p []byte) (int, error) {
	if r.bytes-r.renewed >= renewBytes {
		r.renewed = r.bytes
		// A writer without deadlines has none to renew.
		_ = http.NewResponseController(r.ResponseWriter).SetWriteDeadline(time.Now().Add(writeTimeout))
	}
	n, err := r.ResponseWriter.Write(p)
	r.bytes += int64(n)
	r.err = cmp.Or(r.err, err)
	return n, err
}
