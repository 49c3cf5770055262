package design

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"citylod/importer/internal/assimp"
	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
	"citylod/internal/vec"
	"citylod/tiles"
)

// appearance is how a material is drawn.
type appearance struct {
	look        model.Look
	twoSided    bool
	texture     *model.Texture // or nil
	channel     int            // of the texture's coordinates
	uvTransform model.Affine
}

// defaultMaterials are the names that Assimp gives to the grey of faces without a material.
var defaultMaterials = []string{"DefaultMaterial", "%%%DEFAULT"}

// colourMaps give a surface its colour, the best first.
var colourMaps = []assimp.Map{assimp.DiffuseMap, assimp.BaseColorMap, assimp.EmissiveMap}

// wraps goes by Assimp's aiTextureMapMode, whose last is a decal.
var wraps = map[int]tiles.Wrap{0: tiles.Repeat, 1: tiles.Clamp, 2: tiles.Mirror, 3: tiles.Clamp}

func colourOf(p assimp.Property) model.Look {
	if c := p.Floats(); len(c) >= 3 {
		return model.Colour(c[0], c[1], c[2])
	}
	return model.Look{}
}

func textureProperty(m assimp.Material, name string, of assimp.Map) assimp.Property {
	return m[assimp.Key{Name: "$tex." + name, Map: of}]
}

func (e *emitter) appearanceOf(number uint32) appearance {
	a, known := e.appearances[number]
	if known {
		return a
	}
	m := e.scene.Materials[number]
	name := m.Get("?mat.name").Text()
	if !slices.Contains(defaultMaterials, name) {
		a.look = model.DiffuseOrEmissive(colourOf(m.Get("$clr.diffuse")), colourOf(m.Get("$clr.emissive")))
	}
	opacity, stated := e.opacities[name]
	if values := m.Get("$mat.opacity").Floats(); !stated && len(values) > 0 {
		opacity = values[0]
	}
	if opacity > 0 || stated { // exporters disagree on which end is opaque, and nobody means to export the invisible
		a.look = a.look.WithOpacity(opacity)
	}
	a.twoSided = e.twoSided[name] || m.Get("$mat.twosided").Int() != 0
	if !e.noTextures {
		e.addTexture(&a, m)
	}
	if e.appearances == nil {
		e.appearances = map[uint32]appearance{}
	}
	e.appearances[number] = a
	return a
}

func (e *emitter) addTexture(a *appearance, m assimp.Material) {
	file := func(of assimp.Map) string { return textureProperty(m, "file", of).Text() }
	used := assimp.OpacityMap
	if i := slices.IndexFunc(colourMaps, func(of assimp.Map) bool { return file(of) != "" }); i >= 0 {
		used = colourMaps[i]
	}
	if file(used) == "" {
		return
	}
	colour := e.image(file(used))
	t := &model.Texture{Embedded: colour.embedded}
	t.From, t.URI = e.locate(colour.path)
	if alpha := e.image(file(assimp.OpacityMap)); alpha.path != "" && (alpha != colour || used == assimp.OpacityMap) {
		from, uri := e.locate(alpha.path)
		if alpha.embedded == nil && colour.embedded == nil && from == t.From {
			t.AlphaURI = uri
		} else {
			e.sink.Warn(model.Unread, "embedded opacity maps")
		}
	}
	if used == assimp.OpacityMap {
		if t.AlphaURI == "" {
			return
		}
		t.AlphaOnly = true
		t.Tint = a.look.Colour
	}
	t.Wrap[0] = wraps[textureProperty(m, "mapmodeu", used).Int()]
	t.Wrap[1] = wraps[textureProperty(m, "mapmodev", used).Int()]
	a.texture = t
	a.channel = max(0, textureProperty(m, "uvwsrc", used).Int())
	a.uvTransform = e.uvTransform(textureProperty(m, "uvtrafo", used).Floats())
}

// uvTransform reads Assimp's aiUVTransform: two offsets, two scales and an angle.
func (e *emitter) uvTransform(v []float64) model.Affine {
	if len(v) < 5 {
		return model.Identity
	}
	if v[4] != 0 {
		e.sink.Warn(model.Unread, "the rotation of textures")
	}
	a := model.Scaling(vec.V{X: cmp.Or(v[2], 1), Y: cmp.Or(v[3], 1)})
	a.Origin = vec.V{X: v[0], Y: v[1]}
	return a
}

// image returns the image that a material names. The path of an embedded one may differ in its folders.
func (d *design) image(name string) image {
	if found, ok := d.images[name]; ok {
		return found
	}
	if found, ok := d.images[imageKey(name)]; ok && name != "" {
		return found
	}
	return image{path: name}
}

func imageKey(name string) string {
	return strings.ToLower(path.Base(strings.ReplaceAll(name, `\`, "/")))
}

// aliases is the ResourceMap of a KML model.
type aliases struct {
	kml     *source.File
	targets map[string]string
}

// locate returns where an image is to be looked for, by the code that loads the images of every format.
func (e *emitter) locate(name string) (from *source.File, uri string) {
	if e.aliases != nil && e.aliases.targets[name] != "" {
		// The standard counts a target from the KML file, and SketchUp from the model.
		target := e.aliases.targets[name]
		for _, from := range []*source.File{e.aliases.kml, e.file} {
			if _, err := from.Sibling(target); err == nil {
				return from, target
			}
		}
	}
	name = strings.TrimPrefix(name, "file://")
	if _, err := e.file.Resource(name); err != nil && !strings.HasPrefix(name, "data:") {
		// Paths often lead from where the model was made. FBX exporters put copies in a folder named after it.
		base := path.Base(strings.ReplaceAll(name, `\`, "/"))
		for _, guess := range []string{base, e.file.Stem() + ".fbm/" + base} {
			if _, err := e.file.Resource(guess); err == nil {
				return e.file, guess
			}
		}
	}
	return e.file, name
}

// mapNames go by Assimp's aiTextureType.
var mapNames = map[assimp.Map]string{2: "specular", 3: "ambient", 5: "bump", 6: "normal", 10: "light", 11: "reflection"}

// reviewMaterial warns of the textures that are not drawn.
func (d *design) reviewMaterial(m assimp.Material) {
	unread := map[string]bool{}
	for key := range m {
		switch {
		case key.Name != "$tex.file":
		case key.Layer > 0:
			unread["layered textures"] = true
		case key.Map != assimp.OpacityMap && !slices.Contains(colourMaps, key.Map):
			unread[cmp.Or(mapNames[key.Map], "other")+" maps"] = true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(unread)) {
		d.warn(model.Unread, name)
	}
}
