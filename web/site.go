// Package web holds the browser viewer, built from the TypeScript beside it by `make web`. It writes the viewer's
// files for a static host, or serves them.
package web

import (
	"bytes"
	"embed"
	"html/template"
	"io/fs"
	"maps"
	"slices"
	"sync"
)

//go:embed embedded
var embedded embed.FS

// IndexName is the name of the page among the viewer's files.
const IndexName = "index.html"

// Page says which city a viewer shows.
type Page struct {
	// Archive is the archive's URL, relative to the page. The page reads from no other host.
	Archive string
	// Title is shown until the archive is open, and in previews of a link.
	Title string
}

var indexTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.ParseFS(embedded, "embedded/"+IndexName))
})

// assets are the files beside the page, by name. They are the same for every city.
var assets = sync.OnceValue(func() map[string][]byte {
	files := map[string][]byte{}
	entries, _ := fs.ReadDir(embedded, "embedded") // what is embedded cannot fail to be read
	for _, entry := range entries {
		if entry.Name() != IndexName {
			files[entry.Name()], _ = embedded.ReadFile("embedded/" + entry.Name())
		}
	}
	return files
})

func (p Page) index() ([]byte, error) {
	var page bytes.Buffer
	err := indexTemplate().Execute(&page, p)
	return page.Bytes(), err
}

// FileNames lists the viewer's files. The page is last, since it needs the others.
func FileNames() []string { return append(slices.Sorted(maps.Keys(assets())), IndexName) }

// Write calls put with each of the viewer's files. They belong in one folder, and put must not change them.
func (p Page) Write(put func(name string, data []byte) error) error {
	for name, data := range assets() {
		if err := put(name, data); err != nil {
			return err
		}
	}
	index, err := p.index()
	if err != nil {
		return err
	}
	return put(IndexName, index)
}
