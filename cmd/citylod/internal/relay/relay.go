// Package relay serves the browser viewer for an archive on another host, and passes the viewer's requests on to that
// host. The host then need not allow other origins, and the browser never sees the user's credentials.
package relay

import (
	"crypto/rand"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"citylod/internal/httpclient"
	"citylod/web"
)

// timeout is longer than the viewer's own, so that it is the viewer that gives up and tries again.
const timeout = time.Minute

// passedOn are the headers of a reply that the viewer needs.
var passedOn = []string{"Content-Encoding", "Content-Length", "Content-Range", "ETag", "Last-Modified", "Retry-After"}

// Relay is an [http.Handler] with the routes that package server has for one archive.
type Relay struct {
	remote *url.URL
	header http.Header
	client *httpclient.Client
	// name cannot be guessed, so that other users and other sites' pages cannot borrow the credentials.
	name string
}

// New returns a relay that sends header with each request for remote.
func New(remote *url.URL, header http.Header) *Relay {
	return &Relay{remote: remote, header: header, client: httpclient.New(nil, timeout), name: rand.Text() + ".clod"}
}

// ArchivePath is where the archive is served. With a slash after it, it is the viewer's page.
func (r *Relay) ArchivePath() string { return "/" + r.name }

// Close releases the idle connections to the host.
func (r *Relay) Close() { r.client.Close() }

func (r *Relay) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	if file, ok := strings.CutPrefix(request.URL.Path, r.ArchivePath()+"/"); ok {
		web.Page{Archive: "../" + r.name, Title: "citylod"}.ServeFile(w, request, file)
	} else if request.URL.Path == r.ArchivePath() {
		r.passOn(w, request)
	} else {
		http.NotFound(w, request)
	}
}

func (r *Relay) passOn(w http.ResponseWriter, request *http.Request) {
	reply, err := r.client.Get(request.Context(), httpclient.Request{
		URL:    r.remote,
		Header: r.header,
		Range:  request.Header.Get("Range"),
		Fresh:  request.Header.Get("Cache-Control") != "",
	})
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadGateway)
		return
	}
	defer reply.Close()
	h := w.Header()
	for _, name := range passedOn {
		if value := reply.Header.Get(name); value != "" {
			h.Set(name, value)
		}
	}
	// Whatever the host sends, it is no page of this origin.
	h.Set("Content-Type", "application/octet-stream")
	h.Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(reply.StatusCode)
	_, _ = io.Copy(w, reply) // the viewer notices a short reply, and asks again
}
