//go:build cgo

package gpu

import (
	"slices"

	"citylod/gpu/internal/camera"
	"citylod/gpu/internal/shaderio"
	"citylod/gpu/internal/vk"
	"citylod/internal/packed"
	"citylod/internal/vec"
)

// maxBatchInstances is what fits the high half of a signed index, where the vertex shader finds its instance.
const maxBatchInstances = 1 << 15

// groupsOf counts the workgroups that cull so many meshlets.
func groupsOf(meshlets int) int {
	return (meshlets + shaderio.GroupMeshlets - 1) / shaderio.GroupMeshlets
}

// drawState is what the instances of one draw call share.
type drawState struct {
	page    *page
	atlas   *texture
	variant shaderio.Variant
}

// A batch is a run of instances with one state.
type batch struct {
	shaderio.Batch
	drawState
	groups   uint32
	meshlets uint32
	pipeline vk.Pipeline
}

// A batchList is instances, arranged for the shaders.
type batchList struct {
	blocks    []shaderio.Instance
	instances []*Instance // of the blocks
	batches   []batch
	groups    uint32
	variants  shaderio.Variant // the bits of all batches

	parts []instancePart // before sorting
}

// An instancePart is the meshlets of an instance that share a variant.
type instancePart struct {
	block shaderio.Instance
	drawState
	instance *Instance
}

// collect empties the list and finds the parts to draw. It counts the instances, and drops those that are wholly
// outside a volume around the eye.
func (l *batchList) collect(
	instances []Instance, eye vec.V, within *camera.Volume, shared shaderio.Variant, stats *Stats,
) {
	*l = batchList{blocks: l.blocks[:0], instances: l.instances[:0], batches: l.batches[:0], parts: l.parts[:0]}
	for i := range instances {
		in := &instances[i]
		if in.ShadowOnly && !shared.Has(shaderio.ShadowCaster) {
			continue
		}
		m := in.Mesh.source
		count := Count{int64(m.Meshlets), int64(m.Triangles)}
		stats.Selected.add(count)
		if within.Excludes(in.box(eye)) {
			stats.Frustum.add(count)
			continue
		}
		p := instancePart{
			block:     in.block(eye),
			drawState: drawState{page: in.Mesh.page, variant: shared &^ shaderio.Textured},
			instance:  in,
		}
		if p.block.Cover != shaderio.WholeCover {
			p.variant |= shaderio.Fading
		}
		if m.HasGaps && !shared.Has(shaderio.WithoutGaps) {
			p.variant |= shaderio.Gaps
			p.block.Cover |= shaderio.WallColourBits(m.WallColour)
		}
		for _, section := range m.Sections() {
			if section.Transparent || !shared.Has(shaderio.NearestLayer|shaderio.Blending) {
				l.addPart(p, section, shared.Has(shaderio.Textured))
			}
		}
	}
}

// addPart adds a section of an instance, unless it is empty. A transparent one is always textured, for its alpha.
func (l *batchList) addPart(p instancePart, section packed.Section, textured bool) {
	if section.From == section.To {
		return
	}
	if section.TwoSided {
		p.variant |= shaderio.TwoSided
	}
	if section.Transparent {
		p.variant |= shaderio.Transparent
	}
	if (textured || section.Transparent) && p.instance.Mesh.atlas != nil {
		p.atlas = p.instance.Mesh.atlas
		p.variant |= shaderio.Textured
	}
	p.block.FirstHeader = p.block.Base + uint32(section.From*packed.HeaderWords)
	p.block.Meshlets = uint32(section.To - section.From)
	l.parts = append(l.parts, p)
}

// sortIntoBatches orders the parts by variant and then by page, and otherwise keeps their order.
func (l *batchList) sortIntoBatches(pages []*page) {
	present := make([]shaderio.Variant, 0, 16)
	for i := range l.parts {
		if v := l.parts[i].variant & shaderio.PerInstance; !slices.Contains(present, v) {
			present = append(present, v)
		}
	}
	slices.Sort(present)
	for _, v := range present {
		for _, page := range pages {
			for i := range l.parts {
				p := &l.parts[i]
				if p.variant&shaderio.PerInstance == v && p.page == page {
					l.addToBatch(p)
				}
			}
		}
	}
}

func (l *batchList) addToBatch(p *instancePart) {
	b := l.batchFor(p.drawState)
	groups := uint32(groupsOf(int(p.block.Meshlets)))
	p.block.FirstGroup = l.groups
	l.blocks = append(l.blocks, p.block)
	l.instances = append(l.instances, p.instance)
	b.InstanceCount++
	b.groups += groups
	b.meshlets += p.block.Meshlets
	l.groups += groups
}

// batchFor returns the last batch if it has the state and room for an instance, and otherwise starts another.
func (l *batchList) batchFor(state drawState) *batch {
	if len(l.batches) > 0 {
		last := &l.batches[len(l.batches)-1]
		if last.drawState == state && last.InstanceCount < maxBatchInstances {
			return last
		}
	}
	l.batches = append(l.batches, batch{
		Batch:     shaderio.Batch{FirstInstance: uint32(len(l.blocks)), FirstGroup: l.groups},
		drawState: state,
	})
	l.variants |= state.variant
	return &l.batches[len(l.batches)-1]
}

// eachRun visits the batches in runs of at most limit groups, with the push constants of each run.
func eachRun(batches []batch, pass cullPass, limit uint32, visit func(b *batch, push shaderio.Batch, groups uint32)) {
	for i := range batches {
		b := &batches[i]
		push := b.Batch
		push.Pass = uint32(pass)
		if b.variant.NeedsAttributes() {
			push.Unindexed = 1
		}
		for left := b.groups; left > 0; {
			groups := min(left, limit)
			visit(b, push, groups)
			push.FirstGroup += groups
			left -= groups
		}
	}
}
