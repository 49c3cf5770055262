package design

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"citylod/importer/internal/model"
	"citylod/importer/internal/number"
	"citylod/importer/internal/upaxis"
	"citylod/importer/internal/xmlscan"
	"citylod/internal/vec"
)

// collada writes the private copy of a COLLADA file. In that, images and nodes have names of our own, nothing links to
// another file, and coordinates are small enough for Assimp's floats.
type collada struct {
	*document
	out     bytes.Buffer
	byID    map[string]xmlscan.Element
	tool    string
	nodeIDs map[*xmlscan.Node]string // in the copy
	// shifts has what is subtracted from the positions of a geometry, under both that and its float_array.
	shifts   map[*xmlscan.Node]vec.V
	expanded map[*xmlscan.Node]int // how many nodes each stands for
}

// maxExpandedNodes bounds the nodes that Assimp makes of instances, at over a kilobyte each.
const maxExpandedNodes = 1 << 20

func parseCOLLADA(text []byte) (*document, error) {
	scanner := xmlscan.Scanner{Data: text}
	root, err := scanner.Element(nil)
	if err != nil {
		return nil, err
	}
	if len(root) == 0 {
		return nil, errors.New("it has no XML element")
	}
	c := &collada{
		document: newDocument(),
		byID:     map[string]xmlscan.Element{},
		nodeIDs:  map[*xmlscan.Node]string{},
		shifts:   map[*xmlscan.Node]vec.V{},
		expanded: map[*xmlscan.Node]int{},
	}
	c.readAsset(root.Child("asset"))
	for i := range root {
		e := root.At(i)
		if id := string(e.Attr("id")); id != "" && c.byID[kindAndID(e, id)] == nil {
			c.byID[kindAndID(e, id)] = e
		}
		if e.Is("node") {
			c.addNode(e)
		}
	}
	hasControllers := len(root.Child("library_controllers")) > 1 // which refer to positions as they are
	for i := range root {
		switch e := root.At(i); {
		case e.Is("visual_scene") && c.countNodes(e, 0) > maxExpandedNodes:
			return nil, errExpands
		case e.Is("geometry") && !hasControllers:
			c.findShift(e)
		case e.Is("material"):
			c.readOpacity(e)
		}
	}
	c.write(root)
	c.private = c.out.Bytes()
	return c.document, nil
}

// kindAndID keeps apart elements of different kinds, to which some exporters give one id.
func kindAndID(e xmlscan.Element, id string) string { return string(e[0].Name) + "#" + id }

// target returns the element of a kind that a link within the file leads to, or nil.
func (c *collada) target(kind string, link []byte) xmlscan.Element { return c.byID[kind+string(link)] }

func numbers(e xmlscan.Element) []float64 {
	values, _ := number.Fields(nil, e.Text())
	return values
}

func (c *collada) readAsset(asset xmlscan.Element) {
	c.unitM = 1
	if unit := asset.Child("unit"); unit != nil {
		stated := strings.Replace(string(unit.Attr("meter")), ",", ".", 1)
		if metres, _ := number.Float([]byte(strings.TrimSpace(stated))); metres > 0 {
			c.unitM = metres
		}
	}
	switch string(asset.Child("up_axis").Text()) {
	case "Z_UP":
	case "X_UP": // the specification has -Y to the right, and Z toward the viewer
		c.upright = model.Affine{X: vec.V{Z: 1}, Y: vec.V{X: -1}, Z: vec.V{Y: -1}}
	default:
		c.upright = upaxis.Rotation("y")
	}
	c.tool = string(asset.Child("contributor").Child("authoring_tool").Text())
	c.credit = string(asset.Child("contributor").Child("copyright").Text())
	if asset.Child("coverage") != nil {
		c.warn(model.Unread, "geographic_location")
	}
}

// newNodeID returns an id for a node of the copy.
func (c *collada) newNodeID(facts nodeFacts) string {
	id := "citylod-node-" + strconv.Itoa(len(c.nodes))
	c.nodes[id] = facts
	return id
}

func (c *collada) addNode(e xmlscan.Element) {
	facts := nodeFacts{transform: nodeTransform(e)}
	facts.name = cmp.Or(string(xmlscan.Decode(e.Attr("name"))), string(xmlscan.Decode(e.Attr("id"))))
	for technique := range e.Child("extra").Children {
		visibility := numbers(technique.Child("visibility"))
		facts.hidden = facts.hidden || len(visibility) == 1 && visibility[0] == 0
	}
	c.nodeIDs[&e[0]] = c.newNodeID(facts)
}

// nodeTransform returns nil if the node has a kind of transformation that is left to Assimp.
func nodeTransform(e xmlscan.Element) *model.Affine {
	a := model.Identity
	for child := range e.Children {
		switch v := numbers(child); {
		case child.Is("matrix") && len(v) == 16:
			a = a.Mul(model.RowMajor(v))
		case child.Is("translate") && len(v) == 3:
			a = a.Mul(model.Translation(vec.Of([3]float64(v))))
		case child.Is("scale") && len(v) == 3:
			a = a.Mul(model.Scaling(vec.Of([3]float64(v))))
		case child.Is("rotate") && len(v) == 4:
			if axis := vec.Of([3]float64(v)); axis != (vec.V{}) {
				a = a.Mul(model.Rotation(axis.Unit(), v[3]))
			}
		case child.Is("matrix"), child.Is("translate"), child.Is("scale"), child.Is("rotate"),
			child.Is("lookat"), child.Is("skew"):
			return nil
		}
	}
	return &a
}

// countNodes returns how many nodes an element stands for, or one over the limit. A loop ends at the depth's limit.
func (c *collada) countNodes(e xmlscan.Element, depth int) int {
	if depth > model.MaxDepth {
		return maxExpandedNodes + 1
	}
	if count, known := c.expanded[&e[0]]; known {
		return count
	}
	count := 1
	for child := range e.Children {
		if child.Is("instance_node") {
			child = c.target("node", child.Attr("url"))
		}
		switch {
		case child == nil:
		case child.Is("node"):
			count += c.countNodes(child, depth+1)
		case child.Is("instance_geometry"):
			count++
		}
		if count > maxExpandedNodes {
			return maxExpandedNodes + 1
		}
	}
	c.expanded[&e[0]] = count
	return count
}

// findShift notes the shift of a geometry that lies far from its origin, as one in map coordinates does.
func (c *collada) findShift(geometry xmlscan.Element) {
	const far = 1 << 13 // up to which a float is good to a thousandth
	for input := range geometry.Child("mesh").Child("vertices").Children {
		if string(input.Attr("semantic")) != "POSITION" {
			continue
		}
		source := c.target("source", input.Attr("source"))
		array := source.Child("float_array")
		accessor := source.Child("technique_common").Child("accessor")
		if array == nil || accessor == nil || string(accessor.Attr("stride")) != "3" {
			return
		}
		v, valid := number.Fields(nil, array.Text())
		if valid && len(v) >= 3 && len(v)%3 == 0 && max(math.Abs(v[0]), math.Abs(v[1]), math.Abs(v[2])) > far {
			c.shifts[&array[0]] = vec.Of([3]float64(v))
			c.shifts[&geometry[0]] = vec.Of([3]float64(v))
		}
	}
}

// write copies an element, without comments and entities.
func (c *collada) write(e xmlscan.Element) {
	name := string(e[0].Name)
	if strings.HasPrefix(name, "instance_") && !c.checkLink(e) {
		return
	}
	switch name {
	case "library_animations", "library_animation_clips":
		if len(e) > 1 {
			c.warn(model.Unread, "animations")
		}
	case "asset", "instance_camera", "instance_light", "library_cameras", "library_lights":
	case "image":
		c.writeImage(e)
	case "material": // Assimp then calls it by its id
		c.writeAs(e, "id", e.Attr("id"))
	case "node":
		c.writeAs(e, "id", []byte(c.nodeIDs[&e[0]]))
	case "instance_node":
		fmt.Fprintf(&c.out, `<instance_node url="#%s"/>`, c.nodeIDs[&c.target("node", e.Attr("url"))[0]])
	case "instance_geometry":
		c.writeInstance(e)
	case "float_array":
		c.writeArray(e)
	case "ph":
		c.writePolygonWithHoles(e)
	default:
		c.writeElement(e, e[0].Attrs)
	}
}

// checkLink reports whether an instance is of something in this file.
func (c *collada) checkLink(e xmlscan.Element) bool {
	link := e.Attr("url")
	kind := strings.TrimPrefix(string(e[0].Name), "instance_")
	if kind == "material" {
		link = e.Attr("target")
	}
	external := bytes.IndexByte(link, '#') > 0 || kind != "material" && !bytes.HasPrefix(link, []byte("#"))
	if external || (kind == "node" || kind == "geometry") && c.target(kind, link) == nil {
		c.warn(model.BadLink, fmt.Sprintf("%.80q", link))
		return false
	}
	return true
}

func (c *collada) writeAs(e xmlscan.Element, attribute string, value []byte) {
	c.writeElement(e, fmt.Appendf(nil, ` %s="%s"`, attribute, bytes.ReplaceAll(value, []byte(`"`), []byte("&quot;"))))
}

func (c *collada) writeElement(e xmlscan.Element, attributes []byte) {
	fmt.Fprintf(&c.out, "<%s%s>", e[0].Name, bytes.TrimSuffix(attributes, []byte("/")))
	c.out.WriteString(xmlEscaper.Replace(string(e.Text())))
	for child := range e.Children {
		c.write(child)
	}
	fmt.Fprintf(&c.out, "</%s>\n", e[0].Name)
}

var xmlEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;")

// writeInstance puts a shifted geometry in a node of its own, which shifts it back.
func (c *collada) writeInstance(e xmlscan.Element) {
	shift, shifted := c.shifts[&c.target("geometry", e.Attr("url"))[0]]
	if shifted {
		id := c.newNodeID(nodeFacts{transform: new(model.Translation(shift)), helper: true})
		fmt.Fprintf(&c.out, `<node id="%s">`, id)
		defer c.out.WriteString("</node>")
	}
	c.writeElement(e, e[0].Attrs)
}

func (c *collada) writeArray(e xmlscan.Element) {
	shift, shifted := c.shifts[&e[0]]
	if !shifted {
		c.writeElement(e, e[0].Attrs)
		return
	}
	fmt.Fprintf(&c.out, "<float_array%s>", e[0].Attrs)
	for i, v := range numbers(e) {
		c.out.WriteString(strconv.FormatFloat(v-shift.Array()[i%3], 'f', 6, 64) + " ")
	}
	c.out.WriteString("</float_array>\n")
}

// writePolygonWithHoles keeps the outer ring, since Assimp refuses a file with holes.
func (c *collada) writePolygonWithHoles(e xmlscan.Element) {
	if outer := e.Child("p"); outer != nil {
		c.write(outer)
	}
	c.warn(model.Unread, "the holes of polygons (ph); export triangles")
}

// writeImage gives an image a path that stands for it, in the form of the file's version.
func (c *collada) writeImage(e xmlscan.Element) {
	key := "citylod-image-" + strconv.Itoa(len(c.images))
	from := e.Child("init_from")
	img := image{path: cmp.Or(string(from.Text()), string(from.Child("ref").Text()))}
	if digits := cmp.Or(string(e.Child("data").Text()), string(from.Child("hex").Text())); digits != "" {
		img.path = string(e.Attr("id"))
		img.embedded = embed(hex.DecodeString(strings.Join(strings.Fields(digits), "")))
	}
	c.images[key] = img
	if len(from) > 1 {
		key = "<ref>" + key + "</ref>"
	}
	fmt.Fprintf(&c.out, "<image%s><init_from>%s</init_from></image>\n", bytes.TrimSuffix(e[0].Attrs, []byte("/")), key)
}
