// Package ifc reads what an IFC file says of its products: their ids, properties, colours and places, and where the
// project lies. It leaves their solids to Assimp, for which it writes a file that holds nothing else.
//
// Attributes are taken by their positions, which IFC2x3, IFC4 and IFC4x3 share.
package ifc

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"citylod/importer/internal/model"
)

// Model is an IFC file.
type Model struct {
	Products []Product
	// UnitM is the metres in its unit of length, or 0 if it states none.
	UnitM float64
	// Conversion and Site are nil if the file lacks them.
	Conversion *MapConversion
	Site       *Site
	// Hidden counts the products that are not meant to be seen, such as spaces, by type.
	Hidden map[string]int
	// Unread names each thing that was skipped.
	Unread []string
	// Solids is an IFC2x3 file with an element for each solid, whose GlobalId is the solid's [Shape.Key].
	Solids []byte
}

// Product is a wall, a window or anything else that has a body.
type Product struct {
	GlobalID, Type string
	Ancestors      []string // the GlobalIds of what it is a part of, and of its storey, building and site
	Attributes     json.RawMessage
	Shapes         []Shape
}

// Shape is one use of a solid.
type Shape struct {
	Key       string
	Type      string       // of the solid
	Transform model.Affine // into the project's coordinates
	Look      model.Look
}

// The attributes of IfcProduct.
const (
	globalID       = 0
	productName    = 2
	placementOf    = 5
	representation = 6
)

// usesPerEntity bounds the mapped items that are followed, which may multiply each other.
const usesPerEntity = 100

type reader struct {
	*file
	*Model
	relations
	solids     *solidsWriter
	placements map[id]model.Affine
	usesLeft   int
}

// Read reads a file in UTF-8.
func Read(data []byte) (*Model, error) {
	f, err := parse(data)
	if err != nil {
		return nil, err
	}
	r := &reader{
		file:       f,
		Model:      &Model{Hidden: map[string]int{}},
		relations:  findRelations(f),
		solids:     newSolidsWriter(f),
		placements: map[id]model.Affine{},
		usesLeft:   usesPerEntity * len(f.order),
	}
	project := f.first("IFCPROJECT")
	r.UnitM = r.metresIn(r.projectUnit(project, "LENGTHUNIT"))
	world := r.readGeoreference(project)
	for _, i := range f.order {
		r.readProduct(i, world)
		if kind := f.entities[i].kind; kind == "IFCIMAGETEXTURE" || kind == "IFCBLOBTEXTURE" {
			r.unread(typeName(kind))
		}
	}
	if r.usesLeft < 0 {
		return nil, errors.New("its mapped items hold one another, or multiply beyond the limit; export it again")
	}
	r.Solids = r.solids.finish(r.projectUnit(project, "PLANEANGLEUNIT").ref)
	for range r.solids.badFaces {
		r.unread("a face whose indices are out of range")
	}
	return r.Model, nil
}

func (r *reader) unread(name string) { r.Unread = append(r.Unread, name) }

// hiddenKinds have a body that is not matter.
var hiddenKinds = []string{
	"IFCSPACE", "IFCSPATIALZONE", "IFCEXTERNALSPATIALELEMENT", "IFCVIRTUALELEMENT", "IFCANNOTATION", "IFCGRID",
	"IFCOPENINGELEMENT", "IFCOPENINGSTANDARDCASE", "IFCVOIDINGFEATURE",
}

// readProduct does nothing for an entity of another kind.
func (r *reader) readProduct(i id, world model.Affine) {
	e := r.entities[i]
	startsWithID := len(e.text) > 0 && strings.HasPrefix(string(skipSpace(e.text[1:min(len(e.text), 16)])), "'")
	if !startsWithID {
		return
	}
	attributes := r.get(value{ref: i})
	if r.kind(attributes.at(representation)) != "IFCPRODUCTDEFINITIONSHAPE" {
		return
	}
	if slices.Contains(hiddenKinds, e.kind) {
		r.Hidden[typeName(e.kind)]++
		return
	}
	p := Product{GlobalID: cmp.Or(attributes.at(globalID).text, i.String()), Type: typeName(e.kind)}
	uses, hasBody := r.body(attributes, r.materialLook(i))
	if !hasBody {
		r.unread(fmt.Sprintf("%s without a body", p.Type))
	}
	openings := r.openingsOf(i)
	for _, use := range uses {
		p.Shapes = append(p.Shapes, Shape{
			Key:       r.solids.add(use.solid, r.relativeTo(use, openings)),
			Type:      typeName(r.entities[use.solid].kind),
			Transform: world.Mul(use.transform),
			Look:      use.look,
		})
	}
	if len(p.Shapes) > 0 {
		r.describe(&p, i, attributes)
		r.Products = append(r.Products, p)
	}
}
