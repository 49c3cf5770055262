package design

import (
	"encoding/json"
	"fmt"
	"math"

	"citylod/importer/internal/ifc"
	"citylod/importer/internal/model"
	"citylod/internal/units"
	"citylod/internal/vec"
	"citylod/tiles"
)

// document is what a file states, apart from its meshes. Its maps go by the names in Assimp's scene.
type document struct {
	private []byte       // the copy for Assimp, or nil if there is nothing to draw
	unitM   float64      // 0 if it states none
	upright model.Affine // turns its axes to east, north and up
	credit  string

	nodes     map[string]nodeFacts
	opacities map[string]float64 // of materials, where Assimp's are not to be used
	twoSided  map[string]bool    // the materials that are so without Assimp knowing
	images    map[string]image
	ifc       *ifc.Model

	warnings []warning
}

// nodeFacts are what is known of a node. Without them it goes by its name in the scene.
type nodeFacts struct {
	name       string
	transform  *model.Affine // in double precision, or nil
	helper     bool          // it is not the author's, and what it holds belongs to its parent
	hidden     bool
	attributes json.RawMessage
}

// image is the path of an image, and its content if the model holds that.
type image struct {
	path     string
	embedded *model.Embedded
}

type warning struct {
	kind  model.Warning
	where string
}

func newDocument() *document {
	return &document{
		upright:   model.Identity,
		nodes:     map[string]nodeFacts{},
		opacities: map[string]float64{},
		twoSided:  map[string]bool{},
		images:    map[string]image{},
	}
}

func (d *document) warn(kind model.Warning, where string) {
	d.warnings = append(d.warnings, warning{kind, where})
}

// embed takes an image's file, or the error of decoding that from the model's text.
func embed(data []byte, err error) *model.Embedded {
	if err != nil {
		return &model.Embedded{Err: err}
	}
	img, err := tiles.NewImage(data)
	return &model.Embedded{Image: img, Err: err}
}

func (d *design) describeAxes() string {
	up := "Z"
	for name, axis := range map[string]vec.V{"X": d.upright.X, "Y": d.upright.Y} {
		if math.Abs(axis.Z) == 1 {
			up = name
		}
	}
	unit := "no unit is stated, so metres are assumed"
	if d.unitM != 0 {
		unit = "lengths are in " + units.Name(d.unitM)
	}
	return fmt.Sprintf("%s: %s is up and %s; Options.Up and Options.UnitM override this", d.format.name, up, unit)
}

// report tells the user what was found in the file, however often it is drawn.
func (d *design) report(sink model.Sink) {
	sink.Describe("", d.credit)
	sink.Note(d.describeAxes())
	for _, w := range d.warnings {
		sink.Warn(w.kind, w.where)
	}
	if d.root == nil {
		sink.Warn(model.NoSurfaces, d.file.Stem())
	}
}
