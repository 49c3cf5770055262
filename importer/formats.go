package importer

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"

	"citylod/importer/internal/citygml"
	"citylod/importer/internal/cityjson"
	"citylod/importer/internal/design"
	"citylod/importer/internal/footprint"
	"citylod/importer/internal/foreign"
	"citylod/importer/internal/gltf"
	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
	"citylod/importer/internal/obj"
	"citylod/importer/internal/ply"
	"citylod/importer/internal/source"
	"citylod/importer/internal/tiles3d"
	"citylod/importer/internal/upaxis"
	"citylod/importer/internal/xmlscan"
)

// readers holds the readers' options, and what they remember from file to file.
type readers struct {
	options    *Options
	footprints footprint.Options
	dataset    *footprint.Dataset
	inputs     *source.Set
	up         upaxis.Chooser
	tilesets   tiles3d.Tilesets
	designs    design.Reader
	kmlLinks   *design.Links
}

// format is a kind of input file. To add one, give it a reader here and a case in [detect].
type format struct {
	name string
	tile bool // it may be part of a tileset
	read func(*readers, *model.Input) error
}

var (
	cityJSON = &format{"CityJSON", false, func(_ *readers, in *model.Input) error { return cityjson.Read(in) }}
	cityGML  = &format{"CityGML", false, func(_ *readers, in *model.Input) error { return citygml.Read(in) }}
	geoJSON  = &format{"GeoJSON", false, func(r *readers, in *model.Input) error {
		return footprint.ReadGeoJSON(in, r.footprints, r.dataset, r.inputs)
	}}
	osmXML = &format{"OSM XML", false, func(r *readers, in *model.Input) error {
		return footprint.ReadOSMXML(in, r.footprints)
	}}
	osmPBF = &format{"OSM PBF", false, func(r *readers, in *model.Input) error {
		return footprint.ReadPBF(in, r.footprints)
	}}
	objMesh = &format{"OBJ", false, func(r *readers, in *model.Input) error { return obj.Read(in, &r.up) }}
	plyMesh = &format{"PLY", false, func(r *readers, in *model.Input) error { return ply.Read(in, &r.up) }}
	glTF    = &format{"glTF", true, func(r *readers, in *model.Input) error { return gltf.Read(in, r.up.Forced) }}
	tileset = &format{"3D Tiles", true, func(r *readers, in *model.Input) error {
		return r.tilesets.Read(in, r.up.Forced)
	}}
	oneTile = &format{"3D Tiles", true, func(r *readers, in *model.Input) error {
		return r.tilesets.ReadTile(in, r.up.Forced)
	}}
)

// headSize is how much of a text is looked at to tell its format.
const headSize = 64 << 10

var (
	objVertex = regexp.MustCompile(`(?:^|[\r\n])[ \t]*(?:v[ \t]+[-+.\d]\S*[ \t]+[-+.\d]|mtllib[ \t])`)
	plyMagic  = regexp.MustCompile(`^(?i)ply[ \t]*[\r\n]`)
)

// detect tells a file's format by its content. It returns nil for a file that is
// not a model, which is an error if the user named it. The error for a known format that is not read is a
// [foreign.Format], whether or not the file was named.
func detect(f *source.File) (*format, error) {
	head, err := f.Head()
	if err != nil {
		return nil, err
	}
	magic := string(head[:min(4, len(head))])
	switch {
	case magic == "glTF":
		return glTF, nil
	case design.Is3DS(head):
		return designFormats[design.ThreeDS], nil
	case tiles3d.IsTile(head):
		return oneTile, nil
	case bytes.Contains(head, []byte("\x09OSMHeader")):
		return osmPBF, nil
	}
	if found, err := detectTable(f, head); found != nil || err != nil {
		return found, err
	}
	found, err := detectText(f)
	if found != nil {
		return found, nil
	}
	if err != nil && !errors.Is(err, errNotJSON) {
		return nil, err // it may be a model, and must not go missing unnoticed
	}
	if refusal := foreignFormat(f); refusal != nil {
		return nil, refusal
	}
	switch {
	case !f.Named:
		return nil, nil
	case err != nil:
		return nil, err
	case len(head) == 0:
		return nil, errors.New("the file is empty")
	case bytes.HasPrefix(head, []byte("\x89CLOD")):
		return nil, errors.New("it is an archive already; view, export or update it, " +
			"or import the files that it was made from")
	}
	return nil, fmt.Errorf("it starts with %q, and is not %s; convert it to one of these", head, foreign.Readable)
}

func detectText(f *source.File) (*format, error) {
	text, err := f.OpenText(func(int64) {})
	if err != nil {
		return nil, err
	}
	defer text.Close()
	head, err := io.ReadAll(io.LimitReader(text, headSize))
	head = bytes.TrimLeft(head, " \t\r\n\x1e")
	has := func(word string) bool { return bytes.Contains(head, []byte(word)) }
	switch {
	case len(head) == 0:
		return nil, err
	case design.FormatOfText(head) != nil:
		return designFormats[design.FormatOfText(head)], err
	case design.IsKML(head):
		return kmlModels, err
	case head[0] == '<':
		return detectXML(head), err
	case head[0] == '[' && has(`"CityObjects"`):
		return nil, errors.New("it is CityJSON inside an array; write each element on a line, as jq -c '.[]' does")
	case head[0] == '[' && (has(`"coordinates"`) || has(`"Feature"`)):
		return geoJSON, nil
	case head[0] == '{' && cityjson.IsWrapped(head):
		return cityJSON, nil
	case head[0] == '{' && !has(`"stac_version"`): // a catalogue entry is a GeoJSON feature too
		if found := detectGISJSON(head); found != nil {
			return found, nil
		}
		return detectJSON(jsonscan.NewStream(io.MultiReader(bytes.NewReader(head), text)))
	case plyMagic.Match(head):
		return plyMesh, nil
	case bytes.IndexByte(head, 0) < 0 && objVertex.Match(head):
		return objMesh, nil
	case obj.Detect(io.MultiReader(bytes.NewReader(head), text)): // its comments are longer than the head
		return objMesh, nil
	}
	return nil, err
}

func detectXML(head []byte) *format {
	s := xmlscan.Scanner{Data: head}
	s.Next()
	root := string(s.Name)
	switch {
	case root == "osm":
		return osmXML
	case citygml.Recognise(head):
		return cityGML
	}
	return nil
}

var errNotJSON = errors.New("it is not valid JSON")

// detectJSON goes by the first top-level key that belongs to one format alone.
func detectJSON(t *jsonscan.Stream) (*format, error) {
	for key := range t.Members {
		switch string(key) {
		case "CityObjects", "vertices", "geometry-templates":
			return cityJSON, nil
		case "features", "geometry", "coordinates", "geometries":
			return geoJSON, nil
		case "root", "geometricError":
			if t.Peek() != '"' && t.Peek() != 't' {
				return tileset, nil
			}
		case "accessors", "meshes", "scenes":
			return glTF, nil
		case "type":
			if bytes.HasPrefix(t.Value(), []byte(`"CityJSON`)) {
				return cityJSON, nil
			}
			continue
		case "appearance":
			t.Pass(2)
			continue
		}
		t.Value()
	}
	if t.Err() != nil {
		return nil, fmt.Errorf("%w: %w", errNotJSON, t.Err())
	}
	return nil, nil
}
