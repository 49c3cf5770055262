package design

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"math"
	"strconv"
	"strings"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
	"citylod/internal/vec"
)

// The fields of a property's record, P.
const (
	propertyFlags = 3
	propertyValue = 4
)

func parseFBX(data []byte) (*document, error) {
	var root record
	var version int
	var err error
	isBinary := bytes.HasPrefix(data, []byte(binaryFBXMagic))
	d := newDocument()
	if isBinary {
		root, version, err = readBinaryFBX(data)
	} else if data, err = source.Text(data, model.WarnOnceOfEncoding(d.warn)); err == nil {
		root.children, _, err = readTextFBX(data, 0)
		version = int(root.child("FBXHeaderExtension").child("FBXVersion").value(0).number)
	}
	if err != nil {
		return nil, err
	}
	const oldestVersion = 7100 // that Assimp reads
	if version < oldestVersion {
		return nil, fmt.Errorf("its FBX version is %d; export it as FBX 2011 or later", version)
	}
	d.private = data
	d.readFBXSettings(root.child("GlobalSettings"))
	uses := map[string]int{}
	for _, object := range root.child("Objects").children {
		switch object.name {
		case "Video":
			d.readFBXImage(object, isBinary)
		case "Model":
			facts := fbxNodeFacts(object)
			uses[facts.name]++
			d.nodes[facts.name] = facts
			if uses[facts.name] > 1 { // nothing tells which is which in Assimp's scene
				delete(d.nodes, facts.name)
			}
		}
	}
	return d, nil
}

// fbxNumber returns a number among a record's properties.
func fbxNumber(r record, name string, absent float64) float64 {
	for _, p := range r.child("Properties70").children {
		if p.text(0) == name && p.value(propertyValue).isNumber {
			return p.value(propertyValue).number
		}
	}
	return absent
}

// readFBXSettings reads the unit, which counts centimetres, and the axes that point right, up and toward the viewer.
func (d *document) readFBXSettings(settings record) {
	d.unitM = 0.01
	if scale := fbxNumber(settings, "UnitScaleFactor", 1); scale > 0 && !math.IsInf(scale, 0) {
		d.unitM = scale / 100
	}
	images := map[float64]vec.V{}
	for i, role := range []struct {
		name      string
		direction vec.V
	}{{"CoordAxis", vec.V{X: 1}}, {"UpAxis", vec.V{Z: 1}}, {"FrontAxis", vec.V{Y: -1}}} {
		sign := math.Copysign(1, fbxNumber(settings, role.name+"Sign", 1))
		images[fbxNumber(settings, role.name, float64(i))] = role.direction.Scale(sign)
	}
	d.upright = model.Affine{X: images[0], Y: images[1], Z: images[2]}
	if d.upright.X.Cross(d.upright.Y).Dot(d.upright.Z) == 0 {
		d.warn(model.Unread, "axes that are not three different ones")
		d.upright = model.Rotation(vec.V{X: 1}, 90)
	}
}

// readFBXImage notes an image if it is embedded. Text has it in Base64, in one string or several.
func (d *document) readFBXImage(video record, isBinary bool) {
	var content []byte
	var err error
	for _, v := range video.child("Content").values {
		if isBinary {
			content = append(content, v.text...)
		} else if err == nil {
			content, err = base64.StdEncoding.AppendDecode(content, v.text)
		}
	}
	if len(content) == 0 && err == nil {
		return
	}
	embedded := embed(content, err)
	for _, field := range []string{"RelativeFilename", "Filename", "FileName"} {
		if name := video.child(field).text(0); name != "" {
			d.images[name] = image{imageKey(name), embedded}
			d.images[imageKey(name)] = d.images[name]
		}
	}
}

// fbxNodeFacts returns a node's name and visibility, and the properties that its author has added.
func fbxNodeFacts(node record) nodeFacts {
	name, _, _ := strings.Cut(node.text(1), "\x00\x01") // binary has the class after the name, and text before it
	facts := nodeFacts{name: strings.TrimPrefix(name, "Model::"), hidden: fbxNumber(node, "Visibility", 1) == 0}
	var attributes jsonscan.Attributes
	for _, p := range node.child("Properties70").children {
		switch v := p.value(propertyValue); {
		case !strings.Contains(p.text(propertyFlags), "U") || len(p.values) != propertyValue+1:
		case v.isNumber:
			attributes.Add(p.text(0), strconv.AppendFloat(nil, v.number, 'g', -1, 64))
		case len(v.text) > 0:
			attributes.Add(p.text(0), jsonscan.Quote(nil, string(v.text)))
		}
	}
	facts.attributes = attributes.Take()
	return facts
}
