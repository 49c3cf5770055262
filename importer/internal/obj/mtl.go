package obj

import (
	"errors"
	"strings"

	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
)

// lookOf returns a material's look, which may be filled in later.
func (f *file) lookOf(name string) *model.Look {
	if f.looks[name] == nil {
		f.looks[name] = new(model.Look)
	}
	return f.looks[name]
}

// library reads the files of an mtllib statement: one whose name has spaces, or several.
func (f *file) library(names string) {
	if f.libraries[names] {
		return
	}
	f.libraries[names] = true
	err := f.materials(strings.Trim(names, `"`))
	if list := strings.Fields(names); err != nil && len(list) > 1 && len(list) < 100 {
		err = nil
		for _, name := range list {
			err = errors.Join(err, f.materials(name))
		}
	}
	if errors.Is(err, source.ErrOutside) {
		f.in.Warn(model.BadLink, err.Error())
	} else if err != nil {
		f.in.Warn(model.MissingMaterial, names)
	}
}

func (f *file) materials(name string) error {
	mtl, err := f.in.Sibling(name)
	if err != nil {
		return err
	}
	text, err := mtl.OpenText(func(int64) {}) // names only need to be read as the model's are
	if err != nil {
		return err
	}
	defer text.Close()
	lines, look := model.NewLines(text), new(model.Look)
	for line := lines.Next(); line != nil; line = lines.Next() {
		switch keyword, rest := model.Word(line); strings.ToLower(string(keyword)) {
		case "newmtl":
			look = f.lookOf(string(rest))
		case "kd":
			if rgb, _ := decimals(nil, rest); len(rgb) >= 3 {
				*look = model.Colour(rgb[0], rgb[1], rgb[2])
			} else if len(rgb) == 1 {
				*look = model.Colour(rgb[0], rgb[0], rgb[0])
			}
		}
	}
	return lines.Err()
}
