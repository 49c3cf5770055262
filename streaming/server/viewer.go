package server

import (
	"net/http"
	"net/url"
	"path"
	"strings"

	"citylod/web"
)

// viewerFile splits a path such as /NAME.clod/viewer.js into the names of an archive and of one of the viewer's files.
// No archive has such a path, since none of those files is named as one.
func viewerFile(urlPath string) (archiveName, file string, ok bool) {
	dir, file := path.Split(urlPath)
	archiveName = strings.TrimSuffix(strings.TrimPrefix(dir, "/"), "/")
	return archiveName, file, strings.HasSuffix(archiveName, extension) && web.HasFile(file)
}

// serveViewer needs no token, since a browser sends none for a page: the viewer asks its user for it.
// Without one, the reply is made from the path alone, and so does not tell whether there is such a city.
func (s *Server) serveViewer(w http.ResponseWriter, r *http.Request, archiveName, file string) {
	base := path.Base(archiveName)
	page := web.Page{Archive: "../" + url.PathEscape(base), Title: strings.TrimSuffix(base, extension)}
	isPage := file == "" || file == web.IndexName
	if isPage && authorised(r, s.options.Token) {
		c := s.describe(archiveName)
		if c.Size == "" {
			refuseUnknownCity(w)
			return
		}
		page.Title = c.Title
	}
	page.ServeFile(w, r, file)
}
