package gltf1

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
)

type scene struct{ Nodes []string }

type scene2 struct {
	Nodes []int `json:"nodes"`
}

// placement is what a node says in the same way in both versions.
type placement struct {
	Name        string          `json:"name,omitempty"`
	Matrix      []float64       `json:"matrix,omitempty"`
	Translation []float64       `json:"translation,omitempty"`
	Rotation    []float64       `json:"rotation,omitempty"`
	Scale       []float64       `json:"scale,omitempty"`
	Extras      json.RawMessage `json:"extras,omitempty"`
}

type node struct {
	placement
	Children, Meshes []string
}

type node2 struct {
	placement
	Children []int `json:"children,omitempty"`
	Mesh     *int  `json:"mesh,omitempty"`
}

type mesh struct {
	Name       string
	Primitives []primitive
	Extras     json.RawMessage
}

type mesh2 struct {
	Name       string            `json:"name,omitempty"`
	Primitives []json.RawMessage `json:"primitives"`
	Extras     json.RawMessage   `json:"extras,omitempty"`
}

type primitive struct {
	Attributes        map[string]string
	Indices, Material string
	Mode, Primitive   *uint32 // the second is the drafts' name for the first
}

type primitive2 struct {
	Attributes map[string]int `json:"attributes"`
	Indices    *int           `json:"indices,omitempty"`
	Material   *int           `json:"material,omitempty"`
	Mode       *uint32        `json:"mode,omitempty"`
}

// renamedSemantics has the attributes that version 2 spells otherwise.
var renamedSemantics = map[string]string{
	"POSITION_0": "POSITION",
	"NORMAL_0":   "NORMAL",
	"TEXCOORD":   "TEXCOORD_0",
	"COLOR":      "COLOR_0",
	"BATCHID":    "_BATCHID",
	"JOINT":      "JOINTS_0",
	"WEIGHT":     "WEIGHTS_0",
}

// upgradeScenes converts the scenes, nodes and meshes of a document of so many bytes.
func (u *upgrader) upgradeScenes(documentBytes int) error {
	// Nodes may combine meshes in any number of ways, and each way repeats their primitives. Real files stay below 1.
	const maxGrowth = 16
	joiner := meshJoiner{used: map[int]bool{}, indices: map[string]int{}, bytesLeft: maxGrowth * documentBytes}
	for _, id := range u.meshes.ids {
		m, err := u.upgradeMesh(u.from.Meshes[id])
		if err != nil {
			return err
		}
		joiner.single = append(joiner.single, m)
	}
	for _, id := range u.nodes.ids {
		n := u.from.Nodes[id]
		upgraded := node2{n.placement, u.nodes.list(n.Children), joiner.join(u.meshes.list(n.Meshes))}
		if joiner.bytesLeft < 0 {
			return fmt.Errorf("its nodes repeat their meshes to over %d times its size, which is the limit; "+
				"upgrade it to glTF 2.0, for instance with gltf-pipeline", maxGrowth)
		}
		u.to.Nodes = append(u.to.Nodes, upgraded)
	}
	u.to.Meshes = joiner.all()

	u.to.Scene = u.scenes.optional(u.from.Scene)
	for _, id := range u.scenes.ids {
		u.to.Scenes = append(u.to.Scenes, scene2{u.nodes.list(u.from.Scenes[id].Nodes)})
	}
	return nil
}

func (u *upgrader) upgradeMesh(m mesh) (mesh2, error) {
	out := mesh2{Name: m.Name, Extras: m.Extras}
	for _, p := range m.Primitives {
		text, err := json.Marshal(u.upgradePrimitive(p))
		if err != nil {
			return out, err
		}
		out.Primitives = append(out.Primitives, text)
	}
	return out, nil
}

func (u *upgrader) upgradePrimitive(p primitive) primitive2 {
	out := primitive2{
		Attributes: map[string]int{},
		Material:   u.materials.optional(p.Material),
		Mode:       cmp.Or(p.Mode, p.Primitive),
	}
	if p.Indices != "" {
		out.Indices = new(u.accessors.required(p.Indices))
	}
	for _, name := range slices.Sorted(maps.Keys(p.Attributes)) {
		if i := u.accessors.optional(p.Attributes[name]); i != nil {
			semantic := cmp.Or(renamedSemantics[name], name)
			out.Attributes[semantic] = *i
			u.to.Accessors[*i].normalize(semantic)
		}
	}
	return out
}

// meshJoiner makes one mesh of each list of them, since a node of version 2 has only one.
type meshJoiner struct {
	single    []mesh2 // those of version 1
	used      map[int]bool
	joined    []mesh2
	indices   map[string]int // in joined, by the list as text
	bytesLeft int
}

// join returns the index of the mesh that has the primitives of some single ones, or nil for none.
func (j *meshJoiner) join(list []int) *int {
	if len(list) == 0 {
		return nil
	}
	key := fmt.Sprint(list)
	if i, done := j.indices[key]; done {
		return &i
	}
	first := j.single[list[0]]
	m := mesh2{Name: first.Name, Extras: first.Extras}
	j.bytesLeft -= len(m.Name) + len(m.Extras)
	for _, i := range list {
		j.used[i] = true
		for _, p := range j.single[i].Primitives {
			j.bytesLeft -= len(p)
			if j.bytesLeft < 0 {
				return nil
			}
			m.Primitives = append(m.Primitives, p)
		}
	}
	j.indices[key] = len(j.joined)
	j.joined = append(j.joined, m)
	return new(j.indices[key])
}

// all returns the joined meshes, and after them those that no node has.
func (j *meshJoiner) all() []mesh2 {
	meshes := j.joined
	for i, m := range j.single {
		if !j.used[i] {
			meshes = append(meshes, m)
		}
	}
	return meshes
}
