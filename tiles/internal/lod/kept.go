package lod

import (
	"citylod/internal/archive"
	"citylod/internal/portable"
	"citylod/internal/vec"
	"citylod/shading"
	"citylod/tiles/internal/arrays"
	"citylod/tiles/internal/atlas"
	"citylod/tiles/internal/deviation"
	"citylod/tiles/internal/occlusion"
)

// readKept recovers the result of a tile that an update keeps, from its chunks and its state.
func (j *job) readKept(n *Node) error {
	tile := &n.Previous.Tile
	state := &n.Previous.State
	names := archive.ArrayNames(tile)
	detail := archive.Detail{Textures: true, Arrays: names, SourceColours: true}
	finest, fitted, err := archive.FinestMesh(j.previous, tile, detail)
	if err != nil {
		return err
	}
	base, err := j.previous.Mesh(tile, 0, archive.Detail{Arrays: names, SourceColours: true})
	if err != nil {
		return err
	}
	boundary, err := j.readLeaf(n)
	if err != nil {
		return err
	}
	r := &childResult{
		Base:        annotateDecoded(base),
		Finest:      annotateDecoded(finest),
		BaseError:   float64(state.BaseError),
		FinestError: float64(state.FinestError),
		StatedError: float64(tile.Levels[0].ErrorM) / j.gridM(),
		CoverLost:   state.CoverLost,
		Tier:        state.Tier,
		Blocks:      state.Blocks,
		FullCover:   cover{Plan: float64(state.PlanCover), Oblique: float64(state.ObliqueCover)},
		Seams:       boundary.seams,
		Grounds:     estimateGroundHeights(finest, state.Blocks),
	}
	cages := tile.Levels[0].Cages
	caged := map[uint32]bool{}
	if cages != nil {
		r.StatedError += float64(cages.StandInM) / j.gridM()
		decoded, err := archive.ReadCages(j.previous, cages)
		if err != nil {
			return err
		}
		for _, c := range decoded {
			caged[c.Feature] = true
		}
	}
	r.Finest.Terrain = TerrainOf(state, finest)

	leaf := len(n.Previous.Children) == 0
	isVisible := j.findHidden(&r.Finest, leaf)
	r.FinestColours = materialsOf(fitted)
	j.recoverPatterns(r, leaf, caged)
	if leaf {
		r.Probes = deviation.NewSamples(r.Finest.surface(), isVisible)
	} else if err := j.probeChildren(n.Previous, r); err != nil {
		return err
	}
	copyAnnotations(r.Base, r.Finest)
	if finest.Texture != nil {
		r.Texture = atlas.Unpack(finest).Shrunk(r.StatedError / errorPerTexel / 2)
	}
	n.tile = n.Previous
	n.result = r
	return nil
}

// findHidden gives a decoded leaf its visibility, and returns a test of its points. All of a coarser tile is visible.
func (j *job) findHidden(a *annotatedMesh, leaf bool) (isVisible func(triangle uint32, p vec.V) bool) {
	if !leaf || a.triangleCount() == 0 {
		return func(uint32, vec.V) bool { return true }
	}
	visibility := occlusion.Classify(occlusion.Scene{Mesh: a.Mesh, Terrain: a.Terrain, Metre: 1 / j.gridM()})
	a.Visibility = visibility.Weights
	return visibility.IsVisible
}

// probeChildren gives the result of a kept tile its probes. Its leaves may be too many to read, so its children's
// finest levels stand in for full detail. Its own finest level has twice their error, which would
// be added to that of every tile above.
func (j *job) probeChildren(kept *archive.BuiltTile, r *childResult) error {
	var probes []deviation.Samples
	for _, child := range kept.Children {
		leaf := len(child.Children) == 0
		detail := archive.Detail{SourceColours: true, Textures: r.Patterned}
		m, err := j.previous.Mesh(&child.Tile, len(child.Tile.Levels)-1, detail)
		if err != nil {
			return err
		}
		finest := annotateDecoded(m)
		finest.Terrain = TerrainOf(&child.State, m)
		isVisible := j.findHidden(&finest, leaf)
		// Patterns are marked so that their colours do not count as borders.
		if leaf {
			findPatterns(finest, nil, j.gridM())
		} else {
			markCharts(m)
			r.ProbeError = max(r.ProbeError, float64(child.State.FinestError))
		}
		probes = append(probes, deviation.NewSamples(finest.surface(), isVisible))
	}
	r.Probes = deviation.Join(probes, r.Finest.triangleCount())
	return nil
}

// annotateDecoded takes a decoded mesh to have no terrain and nothing hidden.
func annotateDecoded(m *shading.Mesh) annotatedMesh {
	all := make([]int32, len(m.Triangles))
	for t := range all {
		all[t] = int32(t)
	}
	return annotatedMesh{
		Mesh:       m,
		Visibility: unoccludedVisibility(m),
		Terrain:    make([]bool, len(all)),
		Arrays:     arrays.Of(m.Arrays, m.Triangles, all),
	}
}

// copyAnnotations gives a decoded base those, and the faces, of the same tile's finest level. Each
// section of a coarser level is the start of that of a finer one.
func copyAnnotations(base, finest annotatedMesh) {
	sameMesh := base.triangleCount() == finest.triangleCount()
	for class := shading.SN; class <= shading.NSN; class++ {
		from, to := base.Mesh.Section(class)
		source, _ := finest.Mesh.Section(class)
		copy(base.Terrain[from:to], finest.Terrain[source:])
		for i, weight := range finest.Visibility[source:][:to-from] {
			base.Mesh.Faces[from+i] = finest.Mesh.Faces[source+i]
			// Of two equal faces, the other may seem to be the hidden one now.
			if weight > 0 || sameMesh {
				base.Visibility[from+i] = weight
			}
		}
	}
}

// allowForProbeError raises the errors that were measured against a stand-in for full detail.
func (s *simplification) allowForProbeError() {
	if s.probeError <= 0 {
		return
	}
	for i, e := range s.errors {
		measured := i > 0 || s.blocks
		if measured {
			s.errors[i] = portable.Hypot(e, s.probeError)
		}
	}
}

// sharesBesideKept returns how much of their triangles some tiles keep, together and each, when
// their siblings are not built again. Each stays in balance with those if it does as it did before.
func sharesBesideKept(nodes []*Node, group []*simplification) (share float64, shares []float64) {
	// A tile that has grown beyond this many times its former size tends to the usual share.
	const sameTileGrowth = 1.5
	var kept, all float64
	for i, n := range nodes {
		triangles := float64(max(group[i].triangleCount(), 1))
		own := parentShare
		if n.Previous != nil {
			// It may have stopped short, or have been too small to lose any.
			former := float64(archive.Finest(&n.Previous.Tile).Triangles)
			likeness := min(sameTileGrowth*former/triangles, 1)
			own += likeness * (formerShare(n.Previous) - parentShare)
			if n.Previous.State.CoverLost {
				own = min(own, parentShare)
			}
		}
		shares = append(shares, own)
		kept += own * triangles
		all += triangles
	}
	return kept / max(all, 1), shares
}

// formerShare returns how much of its triangles a tile was meant to keep.
func formerShare(t *archive.BuiltTile) float64 {
	// The stored share is in 255ths, which is too coarse for a small one. A tile of patterns may have kept less
	// than half a step, and would now be simplified to nothing.
	const smallShare = 1.0 / 16
	share := float64(t.State.BaseShare)
	if share < smallShare {
		finest := max(archive.Finest(&t.Tile).Triangles, 1)
		share = max(share, float64(t.Tile.Levels[0].Triangles)/float64(finest))
	}
	return share
}
