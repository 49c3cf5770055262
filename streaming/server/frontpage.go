package server

import (
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"net/http"
	"net/url"
	"path"
	"strings"

	"github.com/dustin/go-humanize"

	"citylod/internal/archive"
	"citylod/internal/shellword"
)

//go:embed frontpage.html
var frontPageSource string

var frontPage = template.Must(template.New("").Parse(frontPageSource))

// city is one entry of the front page.
type city struct {
	Name, Link, Command, Size                   string
	Title, Extent, Bounds, CRS, Content, Credit string
	Problem                                     string
}

func (s *Server) serveFrontPage(w http.ResponseWriter, r *http.Request) {
	scheme := "http"
	if r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https" {
		scheme = "https"
	}
	var cities []city
	for _, name := range s.folder.names() {
		c := s.describe(name)
		c.Link = (&url.URL{Path: "./" + name}).String()
		address := url.URL{Scheme: scheme, Host: r.Host, Path: path.Join("/", r.Header.Get("X-Forwarded-Prefix"), name)}
		c.Command = "citylod view " + shellword.Join(address.String())
		if s.options.Token != "" {
			c.Command += ` --header "Authorization: Bearer $CITYLOD_TOKEN"`
		}
		cities = append(cities, c)
	}
	h := w.Header()
	h.Set("Content-Type", "text/html; charset=utf-8")
	h.Set("Cache-Control", "no-store")
	h.Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'")
	if err := frontPage.Execute(w, cities); err != nil {
		s.options.Logger.Warn("cannot send the front page", "error", err)
	}
}

func (s *Server) describe(name string) city {
	c := city{Name: name, Title: strings.TrimSuffix(name, extension)}
	a, err := s.folder.acquire(name)
	if err != nil {
		c.Problem = "The file cannot be opened."
		return c
	}
	defer a.release()
	c.Size = humanize.Bytes(uint64(a.info.Size()))
	head, err := archive.Open(a.file, a.info.Size())
	if err != nil {
		c.Problem = "The file is not a valid archive: " + err.Error()
		return c
	}
	low, high := head.Bounds[0], head.Bounds[1]
	c.Title = cmp.Or(head.Title, c.Title)
	c.CRS = head.CRS
	c.Credit = head.Attribution
	c.Extent = fmt.Sprintf("%s × %s, %s high", length(high[0]-low[0]), length(high[1]-low[1]), length(high[2]-low[2]))
	c.Bounds = fmt.Sprintf("%.0f, %.0f to %.0f, %.0f", low[0], low[1], high[0], high[1])
	c.Content = fmt.Sprintf("%s features, %s triangles",
		humanize.Comma(int64(head.Features)), humanize.Comma(int64(head.Triangles)))
	return c
}

func length(metres float64) string {
	if metres >= 1000 {
		return fmt.Sprintf("%.1f km", metres/1000)
	}
	return fmt.Sprintf("%.0f m", metres)
}
