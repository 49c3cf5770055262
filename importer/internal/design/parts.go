package design

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"citylod/importer/internal/assimp"
	"citylod/importer/internal/model"
	"citylod/internal/vec"
)

// part is one of the author's nodes that holds something to draw.
type part struct {
	name       string
	attributes json.RawMessage
	pieces     []piece
	children   []*part
}

// piece is a mesh at a place.
type piece struct {
	*assimp.Mesh
	transform model.Affine // to east, north and up, in the file's unit
	look      model.Look   // takes the place of the mesh's material, in IFC
}

// These bound what instances may expand a file to, about as for glTF.
const (
	freeCorners    = 1 << 20
	cornersPerByte = 250
)

var errExpands = errors.New("its instances hold one another, or multiply beyond the limit; export it without instances")

// findParts makes the tree of parts. The root's own transformation is left out, since that is where Assimp puts its
// idea of the units and axes.
func (d *design) findParts(fileBytes int) error {
	root := &part{}
	d.addNode(root, d.scene.Root, d.upright)
	corners := 0
	root.eachPiece(func(p piece) { corners += len(p.Corners) })
	if corners == 0 {
		return nil
	}
	d.root = root
	if d.ifc != nil {
		corners = d.productCorners()
	}
	if corners > min(freeCorners+cornersPerByte*fileBytes, model.MaxCorners) {
		return errExpands
	}
	d.reviewScene()
	return nil
}

// addNode adds what a node holds to a part.
func (d *design) addNode(to *part, n *assimp.Node, world model.Affine) {
	for _, i := range n.Meshes {
		mesh := &d.scene.Meshes[i]
		// Assimp draws the bones of a scene that has no mesh.
		if d.scene.Materials[mesh.Material].Get("?mat.name").Text() != "SkeletonMaterial" {
			to.pieces = append(to.pieces, piece{Mesh: mesh, transform: world})
		}
	}
	for _, child := range n.Children {
		facts, known := d.nodes[child.Name]
		if !known {
			facts = nodeFacts{name: child.Name, helper: strings.Contains(child.Name, "$AssimpFbx$")}
		}
		childWorld := world.Mul(*cmp.Or(facts.transform, &child.Transform))
		if facts.helper {
			d.addNode(to, child, childWorld)
			continue
		}
		p := &part{name: facts.name, attributes: facts.attributes}
		d.addNode(p, child, childWorld)
		switch {
		case len(p.pieces)+len(p.children) == 0:
		case facts.hidden:
			d.warn(model.Unread, "hidden nodes")
		default:
			to.children = append(to.children, p)
		}
	}
}

func (p *part) eachPiece(visit func(piece)) {
	for _, piece := range p.pieces {
		visit(piece)
	}
	for _, child := range p.children {
		child.eachPiece(visit)
	}
}

// reviewScene warns of what the scene has and the city will lack.
func (d *design) reviewScene() {
	if d.scene.Animations > 0 {
		d.warn(model.Unread, "animations")
	}
	used := make([]bool, len(d.scene.Materials))
	for i := range d.scene.Meshes {
		m := &d.scene.Meshes[i]
		if m.Skinned {
			d.warn(model.Unread, "skins")
		}
		if len(m.Corners) < 3*len(m.FaceEnds) {
			d.warn(model.Unread, "lines and points")
		}
		if !used[m.Material] {
			used[m.Material] = true
			d.reviewMaterial(d.scene.Materials[m.Material])
		}
	}
	var farthest float64
	d.root.eachPiece(func(p piece) { farthest = max(farthest, d.singlePrecisionReach(p)) })
	// A float has 24 bits. Below this step, rounding does not show.
	const visibleStepM = 0.01
	if stepM := math.Ldexp(farthest*cmp.Or(d.unitM, 1), -23); stepM > visibleStepM {
		d.warn(model.RoundedCoordinates, fmt.Sprintf("%s, by up to %.2g m", d.file.Stem(), stepM/2))
	}
}

// singlePrecisionReach returns about the largest length that Assimp has held as a float to place a piece.
func (d *design) singlePrecisionReach(p piece) float64 {
	if len(p.Points) == 0 {
		return 0
	}
	size := func(v vec.V) float64 { return max(math.Abs(v.X), math.Abs(v.Y), math.Abs(v.Z)) }
	reach := size(p.transform.Direction(p.Points[0]))
	if d.format != COLLADA { // whose nodes are placed in double precision
		reach = max(reach, size(p.transform.Origin))
	}
	return reach
}

// feature is what becomes one object.
type feature struct {
	id         string
	name       string
	attributes json.RawMessage
	pieces     []piece
}

var (
	fiveDigits = regexp.MustCompile(`(?:\d\D*){5}`)
	// generatedName matches what modelling programs call things that the author has not named.
	generatedName = regexp.MustCompile(`^(?i)(?:id|mesh|node|object|obj|model|group|instance|component|geometry|geom|` +
		`shape|box|cube|plane|line|cylinder|polysurface|pcube|3dsmesh)[-_. #]*\d+$`)
)

// isRegisterID reports whether a name is likely to be a building's number, which no other design will have.
func isRegisterID(name string) bool {
	return fiveDigits.MatchString(name) && !generatedName.MatchString(name)
}

// features divides a design into its topmost groups, and the nodes that are named by a register's ids.
func (d *design) features() []*feature {
	var features []*feature
	start := func(p *part) *feature {
		features = append(features, &feature{name: p.name, attributes: p.attributes})
		return features[len(features)-1]
	}
	var gather func(p *part, into *feature)
	gather = func(p *part, into *feature) {
		if into == nil || isRegisterID(p.name) {
			into = start(p)
		}
		into.pieces = append(into.pieces, p.pieces...)
		for _, child := range p.children {
			gather(child, into)
		}
	}
	top := d.root
	for len(top.pieces) == 0 && len(top.children) == 1 && !isRegisterID(top.name) {
		top = top.children[0]
	}
	if len(top.pieces) > 0 && top != d.root || isRegisterID(top.name) {
		gather(top, nil)
	} else {
		start(top).pieces = top.pieces
		for _, child := range top.children {
			gather(child, nil)
		}
	}
	return nameFeatures(features, d.file.Stem())
}

// nameFeatures gives ids to the features that have pieces, and drops the rest. A name such as Roof recurs from design
// to design, and an update would take one for the other, so the file's name goes before it.
func nameFeatures(features []*feature, stem string) (named []*feature) {
	for _, f := range features {
		if len(f.pieces) > 0 {
			named = append(named, f)
		}
	}
	ids := idSet{}
	for _, f := range named {
		switch {
		case isRegisterID(f.name):
			f.id = ids.unique(f.name)
		case len(named) == 1 || f.name == "":
			f.id = ids.unique(stem)
		default:
			f.id = ids.unique(stem + "/" + f.name)
		}
	}
	return named
}

// idSet counts the uses of each id in one file.
type idSet map[string]int

// unique returns an id, with a number after it if it has been used.
func (s idSet) unique(id string) string {
	s[id]++
	if s[id] == 1 {
		return id
	}
	return s.unique(fmt.Sprintf("%s-%d", id, s[id]))
}
