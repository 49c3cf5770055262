// Package design reads the models of architects and planners: COLLADA, with or without the KML that places it, FBX,
// 3DS and IFC.
//
// Assimp makes their meshes. It gets units, axes, transparency and large coordinates wrong, in ways that differ between
// its releases, so each format is also read here, for what the file itself states. That reading writes the private
// copy that Assimp is given.
package design

import (
	"cmp"
	"context"
	"io"
	"regexp"
	"strings"

	"citylod/importer/internal/assimp"
	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
	"citylod/importer/internal/upaxis"
	"citylod/importer/internal/xmlscan"
)

// Format is a kind of model file.
type Format struct {
	name      string
	extension string // by which Assimp knows it
	binary    bool
	parse     func(data []byte) (*document, error)
}

// Name is for the summary.
func (f *Format) Name() string { return f.name }

// The formats.
var (
	COLLADA = &Format{"COLLADA", ".dae", false, parseCOLLADA}
	FBX     = &Format{"FBX", ".fbx", true, parseFBX}
	ThreeDS = &Format{"3DS", ".3ds", true, parse3DS}
	IFC     = &Format{"IFC", ".ifc", false, parseIFC}
)

var (
	fbxStart = regexp.MustCompile(`^(?:Kaydara FBX Binary|; ?FBX \d|(?:;.*\s+)*FBXHeaderExtension:)`)
	ifcStart = regexp.MustCompile(`(?s)^(?:/\*.*?\*/\s*)*ISO-10303-21;.*FILE_SCHEMA\s*\(\s*\(\s*'(?i:IFC)`)
)

// FormatOfText returns the format whose files start with some text, or nil.
func FormatOfText(head []byte) *Format {
	switch {
	case fbxStart.Match(head):
		return FBX
	case ifcStart.Match(head):
		return IFC
	case rootName(head) == "COLLADA":
		return COLLADA
	}
	return nil
}

// Is3DS reports whether a file starts with the main chunk of 3DS, and that with a version or the editor's chunk.
func Is3DS(head []byte) bool {
	if len(head) < 2*chunkHeaderBytes || string(head[:2]) != "MM" {
		return false
	}
	inner := string(head[chunkHeaderBytes:])
	return strings.HasPrefix(inner, "\x02\x00\x0a\x00\x00\x00") ||
		strings.HasPrefix(inner, "==") && strings.HasPrefix(inner[chunkHeaderBytes:], ">=\x0a\x00")
}

func rootName(head []byte) string {
	if !strings.HasPrefix(string(head[:min(1, len(head))]), "<") {
		return ""
	}
	s := xmlscan.Scanner{Data: head}
	s.Next()
	return string(s.Name)
}

// textHead returns the start of a file as text, or as much of that as can be read.
func textHead(f *source.File) []byte {
	const headBytes = 16 << 10 // room for a licence in a comment
	text, err := f.OpenText(func(int64) {})
	if err != nil {
		return nil
	}
	defer text.Close()
	head, _ := io.ReadAll(io.LimitReader(text, headBytes))
	return []byte(strings.TrimSpace(string(head)))
}

// Reader reads design models. Its fields are the user's options.
type Reader struct {
	Up    string  // takes the place of the axis that a file states
	UnitM float64 // likewise, of its unit
	// Located says that the user has said where models lie, so what an IFC file says of that is not used.
	Located   bool
	Converter assimp.Converter
}

// Read starts the job for a model that no KML file places.
func (r *Reader) Read(in *model.Input, format *Format) error {
	data, err := format.content(in.File, in.Warn)
	if err != nil {
		return err
	}
	if in.Named && in.Listable() {
		if _, err := in.Sibling(in.Stem() + ".kml"); err == nil {
			in.Report(func(s model.Sink) { s.Note(in.Name + ": to place it, import the KML file beside it instead") })
		}
	}
	defer in.AfterJobs(reserve(in, len(data)))
	return in.Go(func(sink model.Sink) error {
		d, err := r.load(in.Context, in.File, format, data)
		if err != nil {
			return err
		}
		d.report(sink)
		e := emitter{design: d, sink: sink, noTextures: in.NoTextures}
		if d.ifc != nil {
			e.emitProducts(r.Located)
		} else {
			e.emitParts()
		}
		return nil
	})
}

// reserve waits until there is room to read a model, which is held whole.
func reserve(in *model.Input, bytes int) (release func()) {
	const growth = 24 // an estimate of what Assimp and the scene take together, over the file's size
	return in.Reserve(growth * int64(bytes))
}

// content returns a file's bytes, in UTF-8 if the format is text.
func (f *Format) content(file *source.File, warn func(model.Warning, string)) ([]byte, error) {
	data, err := file.Bytes()
	if err != nil || f.binary {
		return data, err
	}
	return source.Text(data, model.WarnOnceOfEncoding(warn))
}

// design is a model that has been read. Jobs may share it, and do not change it.
type design struct {
	*document
	file   *source.File
	format *Format
	scene  *assimp.Scene
	root   *part // nil if nothing is drawn
}

func (r *Reader) load(ctx context.Context, file *source.File, format *Format, data []byte) (*design, error) {
	doc, err := format.parse(data)
	if err != nil {
		return nil, err
	}
	d := &design{document: doc, file: file, format: format, scene: new(assimp.Scene)}
	d.unitM = cmp.Or(r.UnitM, d.unitM)
	if r.Up != "" {
		d.upright = upaxis.Rotation(r.Up)
	}
	if d.private == nil {
		return d, nil
	}
	if d.scene, err = r.Converter.Convert(ctx, d.private, format.extension); err != nil {
		return nil, err
	}
	d.private = nil
	return d, d.findParts(len(data))
}
