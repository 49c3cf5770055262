package tiles3d

import (
	"errors"
	"fmt"
	"io/fs"

	"citylod/importer/internal/gltf"
	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
)

// maxKeptModelBytes bounds the named models that are kept for further tiles. A tileset's few kinds of tree fit.
const maxKeptModelBytes = 32 << 20

// namedModels loads the models that i3dm tiles name, and remembers them.
type namedModels struct {
	templates map[string]bool // the names of their files, which are not to be read by themselves
	kept      map[modelKey]payload
	keptBytes int
}

type modelKey struct{ folder, uri string }

// modelError is why the model that an i3dm names cannot be had.
type modelError struct{ error }

func (e modelError) Unwrap() error { return e.error }

func (e modelError) warning() model.Warning {
	switch {
	case errors.Is(e, source.ErrOutside):
		return model.BadLink
	case errors.Is(e, fs.ErrNotExist):
		return model.MissingFile
	}
	return model.BadObject
}

// resolve gives each part of a tile the model that it names, if any.
func (n *namedModels) resolve(parts []part, tile *source.File) {
	for i := range parts {
		p := &parts[i]
		if p.modelURI == "" {
			continue
		}
		loaded, err := n.load(tile, p.modelURI)
		if err == nil {
			p.glTF = loaded.data
			p.modelFile = loaded.file
			p.hasMeshes, err = gltf.HasMeshes(p.glTF)
		}
		if err != nil {
			p.err = modelError{fmt.Errorf("the model of its instances: %w", err)}
		}
	}
}

func (n *namedModels) load(tile *source.File, uri string) (p payload, err error) {
	if gltf.IsDataURI(uri) {
		p.file = tile
		p.data, err = source.Inline(uri)
		return p, err
	}
	key := modelKey{tile.Folder(), uri}
	if kept, found := n.kept[key]; found {
		return kept, nil
	}
	if p.file, err = tile.Sibling(uri); err != nil {
		return p, err
	}
	if n.templates == nil {
		n.templates = map[string]bool{}
	}
	n.templates[p.file.Name] = true
	if p.data, err = p.file.Bytes(); err != nil {
		return p, fmt.Errorf("%.80q: %w", uri, err)
	}
	n.keptBytes += len(p.data)
	if n.kept == nil || n.keptBytes > maxKeptModelBytes {
		n.kept = map[modelKey]payload{}
		n.keptBytes = len(p.data)
	}
	n.kept[key] = p
	return p, nil
}
