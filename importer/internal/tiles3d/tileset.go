// Package tiles3d reads the finest level of 3D Tiles 1.0 and 1.1 tilesets (OGC 18-053r2 and OGC 22-025r4).
//
// tileset.go walks explicit tiles and implicit.go implicit ones. content.go unwraps a tile's content for package gltf,
// and b3dm.go and i3dm.go read the tables around it, through tables.go, batchtable.go and hierarchy.go.
package tiles3d

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"citylod/importer/internal/gltf"
	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
)

// Tilesets remembers what tilesets have been read, so that a folder's tiles are not read again as files.
type Tilesets struct {
	folders []string
	read    map[string]bool
	names   map[string]int // how many tiles have gone by each
	// mentioned has the base names of all contents, also of those that finer ones replace, as [baseName] spells them.
	mentioned map[string]bool
	models    namedModels
}

// baseName returns the last part of a path or URI, in a spelling that ignores what file systems do.
func baseName(uri string) string {
	uri, _, _ = strings.Cut(strings.ReplaceAll(uri, `\`, "/"), "?")
	if plain, err := url.PathUnescape(uri); err == nil {
		uri = plain
	}
	return strings.ToLower(norm.NFC.String(path.Base(uri)))
}

// Mentions reports whether a tileset read before names a file, or another of the same base name.
func (t *Tilesets) Mentions(f *source.File) bool {
	return t.read[f.Name] || t.models.templates[f.Name] || t.mentioned[baseName(f.Name)]
}

// Covers reports whether a file that was found in a folder belongs to a tileset or an i3dm read before.
func (t *Tilesets) Covers(f *source.File, isTileset bool) bool {
	if isTileset {
		return t.read[f.Name]
	}
	return t.models.templates[f.Name] || slices.ContainsFunc(t.folders, func(folder string) bool {
		inner, err := filepath.Rel(folder, f.Name)
		return err == nil && filepath.IsLocal(inner)
	})
}

// Read starts the jobs for a tileset. Up overrides the up axis of its content.
func (t *Tilesets) Read(in *model.Input, up string) error {
	t.folders = append(t.folders, filepath.Dir(in.Name))
	if t.read == nil {
		t.read = map[string]bool{}
		t.names = map[string]int{}
		t.mentioned = map[string]bool{}
	}
	t.read[in.Name] = true
	data, err := in.Bytes()
	if err != nil {
		return err
	}
	w := walker{Tilesets: t, in: in, up: up, open: map[tilesetKey]bool{keyOf(in.File, data): true}}
	set, err := parseTileset(data, w.unread)
	if err != nil {
		return err
	}
	_, err = w.walkTileset(set, in.File, inherited{transform: model.Identity})
	return err
}

// tilesetKey tells tilesets apart. The name alone does not, since it lacks a URL's query, which may select the tileset.
type tilesetKey struct {
	name    string
	content [sha256.Size]byte
}

func keyOf(f *source.File, data []byte) tilesetKey { return tilesetKey{f.Name, sha256.Sum256(data)} }

// inherited is what a tile inherits.
type inherited struct {
	file      *source.File // its URIs are relative to this
	up        string
	transform model.Affine
	additive  bool
	tilesets  int // how many it is inside
}

// walker goes through a tileset and those that it names. Its methods report whether they found any meshes. They warn
// of a tile that cannot be read, and return only the errors that end the import.
type walker struct {
	*Tilesets
	in       *model.Input
	up       string
	open     map[tilesetKey]bool // the tilesets around the present tile
	repeats  int
	absent   int // files looked for in vain since the last that was there
	failures int // files that could not be fetched since the last that could
}

const (
	// maxRepeats bounds how often external tilesets are used again, since that can multiply without end.
	maxRepeats = 100_000
	// maxFailures is how many files in a row may be there but out of reach. More mean that the server or the disk has
	// gone, and not that a tile is bad. It is a round value, chosen by judgement.
	maxFailures = 16
)

func (w *walker) unread(name string) { w.in.Warn(model.Unread, name) }

// skip warns of a file that cannot be read. It returns an error only if the import has ended.
func (w *walker) skip(name string, cause error) error {
	if w.in.Context.Err() == nil {
		w.in.Warn(warningFor(cause), name+": "+cause.Error())
	}
	return w.in.Context.Err()
}

// relative returns a file's path from the folder of the outermost tileset.
func (w *walker) relative(f *source.File) string {
	name, err := filepath.Rel(filepath.Dir(w.in.Name), f.Name)
	if err != nil {
		name = f.Name
	}
	return strings.ToValidUTF8(filepath.ToSlash(name), "\uFFFD")
}

// uniqueName returns the start of the ids for a tile's features. That is the stem of its file, with its folder if an
// earlier tile has that stem, and with a number if an earlier tile has both.
func (w *walker) uniqueName(f *source.File) string {
	name := f.Stem()
	if w.names[name] > 0 {
		name = path.Join(path.Dir(w.relative(f)), name)
	}
	w.names[name]++
	if w.names[name] > 1 {
		return fmt.Sprintf("%s~%d", name, w.names[name])
	}
	return name
}

func (w *walker) walkTileset(set *tileset, f *source.File, c inherited) (bool, error) {
	c.file = f
	up := strings.ToLower(strings.TrimSpace(set.Asset.GltfUpAxis))
	if w.up == "" && !slices.Contains([]string{"", "x", "y", "z"}, up) {
		w.unread("gltfUpAxis " + set.Asset.GltfUpAxis)
		up = ""
	}
	c.up = cmp.Or(w.up, up, c.up, "y")
	c.tilesets++
	return w.walkTile(&set.Root, c)
}

func (w *walker) walkTile(t *tile, c inherited) (found bool, err error) {
	if len(t.Transform) == 16 {
		c.transform = c.transform.Mul(model.ColumnMajor(t.Transform))
	} else if len(t.Transform) > 0 {
		w.unread("transform")
	}
	switch refine := strings.ToUpper(strings.TrimSpace(t.Refine)); refine {
	case "":
	case "ADD", "REPLACE":
		c.additive = refine == "ADD"
	default:
		w.unread("refine " + t.Refine)
	}
	tiling := cmp.Or(t.ImplicitTiling, t.Extensions.Implicit)
	if tiling != nil {
		if len(t.Children) > 0 {
			w.unread("children beside implicitTiling")
		}
		return w.walkImplicit(tiling, t.uris(), c)
	}
	for i := range t.Children {
		finer, err := w.walkTile(&t.Children[i], c)
		if err != nil {
			return false, err
		}
		found = found || finer
	}
	return w.readContents(t.uris(), c, found)
}

// readContents reads a tile's own content, unless finer content replaces it.
func (w *walker) readContents(uris []string, c inherited, finer bool) (found bool, err error) {
	for _, uri := range uris {
		if !gltf.IsDataURI(uri) {
			w.mentioned[baseName(uri)] = true
		}
	}
	if finer && !c.additive {
		return true, nil
	}
	found = finer
	for _, uri := range uris {
		some, err := w.readContent(uri, c)
		if err != nil {
			return false, err
		}
		found = found || some
	}
	return found, nil
}

// find returns nil, and warns, for a file that is absent or out of reach.
func (w *walker) find(uri string, c inherited) (*source.File, error) {
	f, err := c.file.Sibling(uri)
	w.absent++
	switch {
	case w.in.Context.Err() != nil:
	case err == nil:
		w.absent = 0
		w.failures = 0
		return f, nil
	case errors.Is(err, fs.ErrNotExist):
		w.in.Warn(model.MissingFile, uri)
	case errors.Is(err, source.ErrOutside):
		w.in.Warn(model.BadLink, err.Error())
	case w.failures == maxFailures:
		return nil, fmt.Errorf("over %d tiles in a row could not be fetched; the last was %w", maxFailures, err)
	default:
		w.failures++
		w.in.Warn(model.MissingFile, err.Error())
	}
	return nil, w.in.Context.Err()
}

// payload is the data that a content's URI stands for.
type payload struct {
	data   []byte
	file   *source.File // that holds it, which for a data URI is the tileset
	inline bool
	label  string // for messages
}

// load returns nil, and warns, if a URI's data cannot be had.
func (w *walker) load(uri string, c inherited) (p *payload, err error) {
	if gltf.IsDataURI(uri) {
		p = &payload{file: c.file, inline: true, label: "a data URI in " + w.relative(c.file)}
		p.data, err = source.Inline(uri)
		if err == nil {
			p.data, err = source.Memory(p.label, p.data).Bytes() // it may be compressed
		}
	} else {
		f, findErr := w.find(uri, c)
		if f == nil {
			return nil, findErr
		}
		p = &payload{file: f, label: w.relative(f)}
		p.data, err = f.Bytes()
	}
	if err != nil {
		return nil, w.skip(p.label, err)
	}
	return p, nil
}

func (w *walker) readContent(uri string, c inherited) (bool, error) {
	if uri == "" { // that is how some writers spell an empty tile
		return false, nil
	}
	p, err := w.load(uri, c)
	if p == nil {
		return false, err
	}
	if isTileset(p.data) {
		return w.walkExternal(p, c)
	}
	m := gltf.Model{File: p.file, Name: w.uniqueName(p.file), Up: c.up, Transform: c.transform}
	parts := unpack(p.data, 1)
	w.models.resolve(parts, p.file)
	return hasMeshes(parts), startJobs(w.in, m, p.data, parts, func(sink model.Sink, err error) error {
		sink.Warn(warningFor(err), p.label+": "+err.Error())
		return nil
	})
}

// walkExternal goes through a tileset that is the content of a tile.
func (w *walker) walkExternal(p *payload, c inherited) (bool, error) {
	name := p.file.Name
	key := keyOf(p.file, p.data)
	if w.read[name] && !p.inline {
		w.repeats++
	}
	refusal := ""
	switch {
	case w.open[key] && !p.inline:
		refusal = "it contains itself"
	case c.tilesets == model.MaxDepth:
		refusal = fmt.Sprintf("tilesets are nested deeper than the limit of %d", model.MaxDepth)
	case w.read[name] && w.repeats > maxRepeats:
		refusal = fmt.Sprintf("external tilesets are used again over %d times, which is the limit", maxRepeats)
	}
	if refusal != "" {
		w.in.Warn(model.BadLink, p.label+": "+refusal)
		return false, w.in.Context.Err()
	}
	if !p.inline {
		w.read[name] = true
		w.open[key] = true
		defer delete(w.open, key)
	}
	set, err := parseTileset(p.data, w.unread)
	if err != nil {
		return false, w.skip(p.label, err)
	}
	return w.walkTileset(set, p.file, c)
}
