package source

import (
	"bytes"
	"cmp"
	"io"
	"path"
	"slices"
	"strings"
)

// tilesetsFirst puts the tilesets before the files that they may name: those with the
// usual name and then any others, each the shallowest first. After them come the i3dm tiles, which may name models.
func tilesetsFirst(files []*File) []*File {
	// A file's rank is its depth, plus this for a tileset of another name. Files that are not tilesets come last.
	const unusual, instanced, none = 1 << 20, 1 << 29, 1 << 30
	tiles := slices.ContainsFunc(files, (*File).mayBeTile)
	for _, f := range files {
		depth := 1 + strings.Count(f.Name, "/")
		switch {
		case f.rank != 0: // it is known from an earlier call
		case strings.EqualFold(path.Base(f.path), "tileset.json"):
			f.rank = depth
		case tiles && f.nameContains(".json") && f.startsLikeTileset():
			f.rank = unusual + depth
		case f.mayBeInstanced():
			f.rank = instanced
		default:
			f.rank = none
		}
	}
	slices.SortStableFunc(files, func(a, b *File) int { return cmp.Compare(a.rank, b.rank) })
	return files
}

// HasTileset says whether a tileset or an i3dm may name other files of the list, which are then read through it alone.
func HasTileset(files []*File) bool {
	isModel := func(f *File) bool { return f.mayBeTile() && f.nameContains(".glb", ".gltf") }
	if slices.ContainsFunc(files, (*File).mayBeInstanced) && slices.ContainsFunc(files, isModel) {
		return true
	}
	return slices.ContainsFunc(files, (*File).mayBeTile) &&
		slices.ContainsFunc(files, func(f *File) bool { return f.nameContains(".json") && f.startsLikeTileset() })
}

func (f *File) nameContains(extensions ...string) bool {
	name := strings.ToLower(path.Base(f.path))
	return slices.ContainsFunc(extensions, func(e string) bool { return strings.Contains(name, e) })
}

func (f *File) mayBeTile() bool {
	return !f.Named && f.nameContains(".glb", ".gltf", ".b3dm", ".cmpt", ".i3dm", ".pnts")
}

func (f *File) mayBeInstanced() bool { return f.nameContains(".i3dm") }

// startsLikeTileset leaves any error to the reading of the file.
func (f *File) startsLikeTileset() bool {
	text, err := f.OpenText(func(int64) {})
	if err != nil {
		return false
	}
	defer text.Close()
	head, _ := io.ReadAll(io.LimitReader(text, 1<<20))
	return bytes.Contains(head, []byte(`"geometricError"`)) || bytes.Contains(head, []byte(`"boundingVolume"`))
}
