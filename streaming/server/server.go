// Package server serves city archives over HTTP. Clients need nothing from it
// that a static host lacks; it adds a front page, the browser viewer, a health
// check and metrics.
package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/rs/cors"
)

// The time-outs trade patience with slow clients against the connections that dead ones hold. All are round values.
const (
	headerTimeout = 10 * time.Second
	idleTimeout   = 2 * time.Minute
	// writeTimeout bounds each block of a reply, so that a long download may
	// take its time while a stalled one is dropped.
	writeTimeout  = time.Minute
	shutdownGrace = 10 * time.Second
)

// maxHeaderBytes leaves room for long tokens and signed queries.
const maxHeaderBytes = 32 << 10

// Options configures a [Server]. The zero value serves plain HTTP to anyone.
type Options struct {
	// Token, if set, is the bearer token needed for everything but /healthz and the viewer's own files.
	Token string
	// Origins lists the web origins that may read archives; "*" allows all.
	Origins []string
	// MaxAge is how long caches may keep a reply. With zero they revalidate.
	MaxAge time.Duration
	// TLS, if set, makes [Server.Serve] speak HTTPS.
	TLS *tls.Config
	// Logger gets failures at the warning level and requests at the debug
	// level, without their queries or headers.
	Logger *slog.Logger
}

// Server is an [http.Handler] for one archive or a folder of them.
type Server struct {
	options      Options
	folder       *folder
	metrics      *metrics
	handler      http.Handler
	cacheControl string
}

// New returns a server for the archive at path or, if path is a folder, for
// the .clod files in and below it, including those that appear later.
func New(path string, o Options) (*Server, error) {
	f, err := openFolder(path)
	if err != nil {
		return nil, err
	}
	if err := f.checkSingle(); err != nil {
		f.close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if o.Logger == nil {
		o.Logger = slog.New(slog.DiscardHandler)
	}
	s := &Server{options: o, folder: f, metrics: newMetrics(), cacheControl: cacheControl(o)}
	s.handler = http.HandlerFunc(s.route)
	if len(o.Origins) > 0 {
		s.handler = cors.New(cors.Options{
			AllowedOrigins: o.Origins,
			AllowedMethods: []string{http.MethodGet, http.MethodHead},
			AllowedHeaders: []string{
				"Authorization", "Cache-Control", "If-Match", "If-None-Match", "If-Range", "Range",
			},
			ExposedHeaders: []string{"Accept-Ranges", "Content-Range", "ETag"},
			MaxAge:         int(time.Hour.Seconds()),
		}).Handler(s.handler)
	}
	return s, nil
}

func cacheControl(o Options) string {
	scope := "public"
	if o.Token != "" {
		scope = "private"
	}
	if o.MaxAge <= 0 {
		return scope + ", no-cache, no-transform"
	}
	return fmt.Sprintf("%s, max-age=%d, no-transform", scope, int(o.MaxAge.Seconds()))
}

// ServeHTTP implements [http.Handler].
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	start := time.Now()
	reply := &recorder{ResponseWriter: w, status: http.StatusOK}
	s.handler.ServeHTTP(reply, r)
	s.record(r, reply.status, reply.bytes, reply.err, start)
}

// record counts and logs a request that has been answered. bytes is how much of the body was sent, and
// sendErr why the rest was not.
func (s *Server) record(r *http.Request, status int, bytes int64, sendErr error, start time.Time) {
	elapsed := time.Since(start)
	s.metrics.observe(status, bytes, elapsed)
	level := slog.LevelDebug
	if status >= http.StatusBadRequest || sendErr != nil && isOurFailure(sendErr) {
		level = slog.LevelWarn
	}
	log := s.options.Logger
	if !log.Enabled(r.Context(), level) {
		return
	}
	if sendErr != nil {
		log = log.With("error", sendErr)
	}
	log.Log(r.Context(), level, "request", "method", r.Method, "path", r.URL.Path, "range", r.Header.Get("Range"),
		"status", status, "bytes", bytes, "duration", elapsed, "remote", r.RemoteAddr)
}

// isOurFailure reports whether the server cut a reply short, because the file failed or the reader stalled.
// A client that hangs up is no failure: viewers cancel requests whenever the camera turns.
func isOurFailure(sendErr error) bool {
	return errors.Is(sendErr, io.ErrUnexpectedEOF) || errors.Is(sendErr, syscall.EIO) ||
		errors.Is(sendErr, os.ErrDeadlineExceeded)
}

func (s *Server) route(w http.ResponseWriter, r *http.Request) {
	archiveName, file, isViewer := viewerFile(r.URL.Path)
	switch {
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		w.Header().Set("Allow", "GET, HEAD")
		http.Error(w, "only GET and HEAD are allowed", http.StatusMethodNotAllowed)
	case r.URL.Path == "/healthz":
		s.serveHealth(w)
	case isViewer:
		s.serveViewer(w, r, archiveName, file)
	case !authorised(r, s.options.Token):
		askForToken(w, r)
	case r.URL.Path == "/":
		s.serveFrontPage(w, r)
	case r.URL.Path == "/metrics":
		s.metrics.handler.ServeHTTP(w, r)
	default:
		s.serveArchive(w, r, strings.TrimPrefix(r.URL.Path, "/"))
	}
}

func (s *Server) serveHealth(w http.ResponseWriter) {
	w.Header().Set("Cache-Control", "no-store")
	if err := s.folder.check(); err != nil {
		s.options.Logger.Warn("unhealthy", "error", err)
		http.Error(w, "the archives cannot be read", http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ok")
}

// Serve answers connections from l until ctx ends. It then lets the replies
// under way finish, for up to ten seconds, and returns nil.
func (s *Server) Serve(ctx context.Context, l net.Listener) error {
	h := &http.Server{
		Handler:           s,
		TLSConfig:         s.options.TLS,
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       headerTimeout,
		WriteTimeout:      writeTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		ErrorLog:          slog.NewLogLogger(s.options.Logger.Handler(), slog.LevelWarn),
	}
	var fast *fastPath
	if canSendFile && s.options.TLS == nil {
		fast = newFastPath(s, l)
		l = fast
	}
	failed := make(chan error, 1)
	go func() {
		if s.options.TLS != nil {
			failed <- h.ServeTLS(l, "", "")
		} else {
			failed <- h.Serve(l)
		}
	}()
	var err error
	select {
	case err = <-failed:
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	if errors.Is(h.Shutdown(grace), context.DeadlineExceeded) {
		s.options.Logger.Warn("dropping the replies that did not finish in time")
		h.Close()
	}
	if fast != nil {
		fast.finish(grace)
	}
	return err
}

// Names returns the URL paths of the archives, without the leading slash.
func (s *Server) Names() []string { return s.folder.names() }

// Close releases the server's files.
func (s *Server) Close() error {
	s.folder.close()
	return nil
}
