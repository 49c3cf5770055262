//go:build cgo

package gpu

import "citylod/meshlets"

// Filler completes a mesh on the device. Its words start at byte at of the buffer, which
// is valid during the call.
type Filler func(c *Compute, words *Buffer, at int) error

// Generate is [Renderer.Upload] for a mesh that kernels complete. The next frame calls
// fill before it draws, and so does the first frame on a device that has been reopened.
func (r *Renderer) Generate(m *meshlets.Mesh, fill Filler) (*Mesh, error) {
	mesh, err := r.Upload(m)
	if err == nil {
		mesh.fill = fill
	}
	return mesh, err
}

// generate writes a mesh that has its place. That work is submitted at once, so it precedes the frame's.
func (s *session) generate(m *Mesh) {
	if s.compute == nil {
		s.compute = newCompute(s.device, s.journal)
	}
	c, page := s.compute, &Buffer{buffer: m.page.buffer}
	c.buffers[page] = struct{}{}
	defer delete(c.buffers, page)
	c.Write(page, m.at, bytesOf(m.source.Words))
	if err := m.fill(c, page, m.at); err != nil {
		c.fail(err)
	}
	c.send()
}
