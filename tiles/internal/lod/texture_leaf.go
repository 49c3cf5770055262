package lod

import (
	"citylod/shading"
	"citylod/tiles/internal/arrays"
	"citylod/tiles/internal/atlas"
	"citylod/tiles/internal/feature"
	"citylod/tiles/internal/partition"
)

// leafAttributes gathers the attributes of a leaf's parts, in the order of their triangles.
type leafAttributes struct {
	runs      []*partition.Attributes // nil for parts that have none
	triangles []int                   // in each run
}

func (l *leafAttributes) add(a *partition.Attributes, triangles int) {
	last := len(l.runs) - 1
	if a == nil && last >= 0 && l.runs[last] == nil {
		l.triangles[last] += triangles
		return
	}
	l.runs = append(l.runs, a)
	l.triangles = append(l.triangles, triangles)
}

func (l *leafAttributes) arrays() arrays.Set {
	sets := make([]arrays.Set, len(l.runs))
	for i, a := range l.runs {
		if a != nil {
			sets[i] = a.Arrays
		}
	}
	return arrays.Join(sets, l.triangles)
}

// textures lists the distinct ones, and gives each triangle's texture and coordinates. All are nil if there are none.
func (l *leafAttributes) textures() (textures []partition.Texture, textureOf []int32, uvs [][3]shading.UV) {
	number := map[partition.Texture]int32{}
	for _, a := range l.runs {
		if !a.Textured() {
			continue
		}
		for _, texture := range a.Textures {
			if _, known := number[texture]; !known {
				number[texture] = int32(len(textures))
				textures = append(textures, texture)
			}
		}
	}
	if textures == nil {
		return nil, nil, nil
	}
	for i, a := range l.runs {
		for t := range l.triangles[i] {
			if a.Textured() && a.TextureOf[t] != shading.Plain {
				textureOf = append(textureOf, number[a.Textures[a.TextureOf[t]]])
				uvs = append(uvs, a.UVs[t])
			} else {
				textureOf = append(textureOf, shading.Plain)
				uvs = append(uvs, [3]shading.UV{})
			}
		}
	}
	return textures, textureOf, uvs
}

// textureLeaf cuts a leaf's texture out of the source images, and gives the textured
// triangles their mean colours. sources says where each of them is in the attributes.
func (j *job) textureLeaf(in *tileInput, attributes *leafAttributes, images partition.Images, sources []int32) error {
	textures, textureOf, sourceUVs := attributes.textures()
	if textures == nil {
		return nil
	}
	users := make([][]int32, len(textures))
	uvs := make([][3]shading.UV, len(sources))
	for t, source := range sources {
		texture := textureOf[source]
		if texture != shading.Plain {
			users[texture] = append(users[texture], int32(t))
			uvs[t] = sourceUVs[source]
		}
	}
	result := atlas.NewUnpacked(len(sources))
	setColour := func(triangles []int32, mean shading.Material) {
		if result.ChartOf[triangles[0]] != shading.Plain {
			mean |= shading.Baked
		}
		for _, t := range triangles {
			face := &in.Mesh.Faces[t]
			// One that an update textures again keeps the colour that it had.
			texturedAgain := face.Material&mean&shading.Baked != 0
			if !texturedAgain {
				face.Material = face.Material&shading.TwoSided | mean
			}
		}
	}
	for i, texture := range textures {
		if users[i] == nil {
			continue
		}
		decoded, err := j.images.decode(texture.Image, images)
		if err != nil {
			return err
		}
		if decoded.image == nil {
			j.warn(warnBadTexture, 1)
			continue
		}
		source := &atlas.Source{
			Image:  decoded.image,
			Wrap:   [2]atlas.Wrap{atlas.Wrap(texture.Wrap[0]), atlas.Wrap(texture.Wrap[1])},
			Tint:   texture.Tint,
			Alpha:  texture.Alpha,
			Cutoff: texture.Cutoff,
		}
		if texture.Alpha == feature.AlphaAuto {
			source.AlphaUse = decoded.alphaUse()
		}
		result.Aerial = result.Aerial || texture.Aerial
		result.Cut(in.Mesh, users[i], uvs, source, setColour)
	}
	if len(result.Charts) > 0 {
		in.sourceTexture = result
	}
	return nil
}
