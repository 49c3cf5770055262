package gltf

import (
	"bytes"
	"cmp"
	"errors"
	"path"
	"strings"

	"citylod/importer/internal/ktx2"
	"citylod/internal/programs"
	"citylod/tiles"
)

// imageOf returns the index of a texture's image, or nil if it has none that is read. Its KTX2 image comes first,
// unless that cannot be transcoded and there is another.
func (r *reader) imageOf(t *texture) *uint {
	fallback := cmp.Or(t.Source, t.Extensions.WebP.Source)
	i := t.Extensions.BasisU.Source
	if i == nil || fallback == nil {
		return cmp.Or(i, fallback)
	}
	err := errRange
	if *i < uint(len(r.Images)) {
		err = r.embedded(*i).Err
	}
	if err == nil {
		return i
	}
	if missing, ok := errors.AsType[*programs.MissingError](err); ok {
		r.sink.Note("glTF: fallback images are used in place of KTX2 ones; " + missing.Error())
	} else {
		r.sink.Note("glTF: fallback images are used in place of KTX2 ones that cannot be read")
	}
	return fallback
}

// isKTX2File reports whether an image in a file of its own is said to be KTX2. It is then loaded with its model, so
// that the workers transcode it and not the one goroutine that collects their results.
func (r *reader) isKTX2File(t *texture, i uint) bool {
	name, _, _ := strings.Cut(r.Images[i].URI, "?")
	named := t.Extensions.BasisU.Source
	return named != nil && *named == i || r.Images[i].MimeType == "image/ktx2" ||
		strings.EqualFold(path.Ext(name), ".ktx2")
}

// newImage returns the image in a file of any format. It does not keep data.
func (r *reader) newImage(data []byte) (*tiles.Image, error) {
	if ktx2.Is(data) && r.Transcode != nil {
		return r.Transcode(data)
	}
	return tiles.NewImage(bytes.Clone(data))
}
