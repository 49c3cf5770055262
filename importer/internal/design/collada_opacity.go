package design

import (
	"regexp"
	"strings"

	"citylod/importer/internal/xmlscan"
)

// oldSketchUp matches the releases before 7.1, which write transparency where the specification has opacity.
var oldSketchUp = regexp.MustCompile(`SketchUp (?:[56]\.|7\.0)`)

// readOpacity notes a material's opacity, by "Determining Transparency" in the specification of COLLADA 1.4.1.
func (c *collada) readOpacity(material xmlscan.Element) {
	opacity := 1.0
	if instance := material.Child("instance_effect"); instance != nil {
		effect := c.target("effect", instance.Attr("url"))
		for shader := range effect.Child("profile_COMMON").Child("technique").Children {
			opacity = min(opacity, c.shaderOpacity(shader))
		}
	}
	c.opacities[string(xmlscan.Decode(material.Attr("id")))] = opacity
}

func (c *collada) shaderOpacity(shader xmlscan.Element) float64 {
	transparent := shader.Child("transparent")
	factors := numbers(shader.Child("transparency").Child("float"))
	if transparent.Child("texture") != nil || transparent == nil && len(factors) == 0 {
		return 1
	}
	factor := append(factors, 1)[0]
	colour := numbers(transparent.Child("color"))
	if len(colour) < 4 {
		colour = []float64{1, 1, 1, 1}
	}
	var mode string
	if transparent != nil {
		mode = string(transparent.Attr("opaque"))
	}
	weight := colour[3]
	if strings.HasPrefix(mode, "RGB") {
		weight = 0.212671*colour[0] + 0.715160*colour[1] + 0.072169*colour[2] // the specification's luminance
	}
	inverted := mode == "" && (oldSketchUp.MatchString(c.tool) || strings.Contains(c.tool, "FBX COLLADA"))
	opacity := weight * factor
	if inverted || strings.HasSuffix(mode, "_ZERO") {
		opacity = 1 - opacity
	}
	if opacity <= 0 && weight > 0 { // an exporter that has the factor the wrong way round
		return 1
	}
	return opacity
}
