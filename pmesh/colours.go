package pmesh

// A triangle that survives contractions comes to cover surfaces of other colours. This file lets each level
// show it in the colour of what it covers there. A level's colours stand alone, and are decoded only when it is
// shown, so the levels on the way to it cost nothing but their bytes.

import (
	"fmt"

	"citylod/internal/colourcodec"
	"citylod/shading"
)

// levelColours is what [Simplifier.Recolour] was given for a level.
type levelColours struct {
	triangles []shading.Material
	walls     shading.Material
	inherited bool
}

// Recolour gives the triangles other colours at one level, which is counted from 0 at the source mesh. colours
// has an entry for each triangle of the source, of which only the colour and the gaps count. Colours are stored as
// differences from the source's, and rounded by up to about 6% of their range. walls is the colour of the
// walls in the gaps.
func (s *Simplifier) Recolour(level int, colours []shading.Material, walls shading.Material) {
	s.colours[level] = levelColours{triangles: colours, walls: walls}
}

// InheritColours lets the triangles of a level keep the colours that they have at the next coarser one,
// which takes no bytes. Those that it adds have the source's.
func (s *Simplifier) InheritColours(level int) { s.colours[level] = levelColours{inherited: true} }

// recolouredLevel is the memory that [codec.encodeColours] reuses.
type recolouredLevel struct {
	triangles []shading.Triangle
	faces     []shading.Face
	wanted    []shading.Material
}

// encodeColours returns those of the level that has just been written, or nil if none differs from the source's.
func (c *codec) encodeColours(colours levelColours) []byte {
	if colours.triangles == nil {
		return nil
	}
	active := shading.Mesh{Positions: c.mesh.Positions, WallColour: colours.walls}
	active.Triangles, active.Faces = c.recoloured.triangles[:0], c.recoloured.faces[:0]
	wanted := c.recoloured.wanted[:0]
	for class, count := range c.active.triangles {
		from := c.start.triangles[class]
		for i := range count {
			active.Triangles = append(active.Triangles, c.triangles[from+i].vertices)
		}
		active.Faces = append(active.Faces, c.mesh.Faces[from:][:count]...)
		for _, corner := range c.replay.sourceCorner[from:][:count] {
			wanted = append(wanted, colours.triangles[corner/3])
		}
	}
	c.recoloured = recolouredLevel{triangles: active.Triangles, faces: active.Faces, wanted: wanted}
	return colourcodec.Encode(&active, wanted)
}

// VerifyColours decodes the fitted colours of every level. [Mesh.Append] only stores them, and [Mesh.Snapshot] shows
// malformed ones as best it can.
func (m *Mesh) VerifyColours() error {
	defer m.SetStep(m.step)
	var snapshot shading.Mesh
	for i, l := range m.levels {
		if len(l.colours) == 0 {
			continue
		}
		m.SetStep(l.endStep)
		m.SnapshotSourceColours(&snapshot)
		if err := colourcodec.Decode(l.colours, &snapshot); err != nil {
			return fmt.Errorf("%w: the fitted colours of level %d: %w", ErrCorrupt, i, err)
		}
	}
	return nil
}

// applyColours gives a snapshot of m those of the last whole level. Triangles that have
// returned since the level that stores them keep their own.
func (m *Mesh) applyColours(snapshot *shading.Mesh) {
	if len(m.levels) == 0 {
		return
	}
	storing := m.next - 1
	for storing > 0 && m.levels[storing].inherits {
		storing--
	}
	l := m.levels[storing]
	if len(l.colours) == 0 {
		return
	}
	if m.active == l.total {
		_ = colourcodec.Decode(l.colours, snapshot) // the shape is still good; VerifyColours reports the damage
		return
	}
	// They were coded with the shape of the whole level as their context.
	step := m.step
	starts := m.active.starts()
	m.SetStep(l.endStep)
	var whole shading.Mesh
	m.Snapshot(&whole)
	m.SetStep(step)
	snapshot.WallColour = whole.WallColour
	for class := shading.SN; class <= shading.NSN; class++ {
		from, to := whole.Section(class)
		copy(snapshot.Faces[starts.triangles[class]:], whole.Faces[from:to])
	}
}
