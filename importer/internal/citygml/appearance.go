package citygml

import (
	"citylod/importer/internal/model"
	"citylod/importer/internal/number"
	"citylod/importer/internal/xmlscan"
	"citylod/shading"
)

// colours maps the ids of geometries to their diffuse colours.
type colours map[string]colour

type colour struct {
	shading.Material
	back bool
}

// add takes in the materials inside e. The first for a target stays, unless it is for the back.
func (c colours) add(e xmlscan.Element) {
	for i := range e {
		if string(e[i].Name) != "X3DMaterial" {
			continue
		}
		material := e.At(i)
		rgb, ok := number.Fields(nil, material.Child("diffuseColor").Text())
		if !ok || len(rgb) < 3 {
			continue
		}
		front := string(material.Child("isFront").Text())
		value := colour{model.Colour(rgb[0], rgb[1], rgb[2]).Colour, front == "false" || front == "0"}
		for target := range material.Children {
			if !target.Is("target") {
				continue
			}
			id := fragment(target.Text())
			if old, taken := c[string(id)]; !taken || old.back && !value.back {
				c[string(id)] = value
			}
		}
	}
}

func (c colours) apply(id []byte, look model.Look) model.Look {
	if value, ok := c[string(id)]; ok {
		look.Colour, look.Coloured = value.Material, true
	}
	return look
}
