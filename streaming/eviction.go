package streaming

// This file counts memory against the budget, and evicts what was least recently used to make room.
// Only what is not drawn is evicted here. A drawn tile is first coarsened by change_plan.go, which unpins its chunks.

import (
	"slices"
	"time"
)

// evictionScope says which resident chunks may be evicted to make room for something.
type evictionScope int

const (
	evictUnused     evictionScope = iota // those that neither selection needs
	evictPrefetched                      // also those that only the predicted selection needs
	evictAny                             // all that are not pinned
)

// prefetchPause keeps a tight budget from prefetching what it has just evicted, over and over. A longer
// pause wastes less traffic, but leaves more to be fetched only once it is in view.
const prefetchPause = 3 * time.Second

// memory is the ledger of everything that counts against the budget. Bytes are
// charged before they are allocated, and freed only once nothing uses them.
type memory struct {
	budget, used, peak int64
	evictions          int64
	// Decoded meshes go before chunks: they are many times larger, and can be
	// made again without the network.
	meshes, chunks lruList
	// waitingTexels are the atlases whose texels count until they have been uploaded, oldest first.
	waitingTexels []*atlas
	// blocking is set while the caller waits and draws nothing, which makes transitions and upload limits
	// pointless. Waiting texels may then be evicted, since making them again stalls no frame.
	blocking bool
	frame    uint64
	now      time.Duration
}

// charge counts bytes for which there is known to be room.
func (m *memory) charge(bytes int64) {
	m.used += bytes
	m.peak = max(m.peak, m.used)
}

func (m *memory) free(bytes int64) { m.used -= bytes }

func (m *memory) hasRoom(bytes int64) bool { return m.used+bytes <= m.budget }

// reserve charges bytes if evicting can make room for them, and else evicts nothing.
func (m *memory) reserve(bytes int64, scope evictionScope) bool {
	if !m.canMakeRoom(bytes, scope) {
		return false
	}
	for !m.hasRoom(bytes) {
		m.evictOldest()
	}
	m.charge(bytes)
	return true
}

func (m *memory) canMakeRoom(bytes int64, scope evictionScope) bool {
	shortfall := m.used + bytes - m.budget
	for s := m.meshes.oldest; s != nil && shortfall > 0; s = s.next {
		shortfall -= s.bytes
	}
	for i := 0; m.blocking && i < len(m.waitingTexels) && shortfall > 0; i++ {
		shortfall -= m.waitingTexels[i].waitingBytes
	}
	for s := m.chunks.oldest; s != nil && shortfall > 0; s = s.next {
		if !m.evictable(s, scope) {
			break
		}
		shortfall -= s.bytes
	}
	return shortfall <= 0
}

func (m *memory) evictable(s *slot, scope evictionScope) bool {
	switch scope {
	case evictAny:
		return true
	case evictPrefetched:
		return s.neededAt[current] != m.frame
	default:
		return s.neededAt[current] != m.frame && s.neededAt[predicted] != m.frame
	}
}

// evictOldest drops the least recently used decoded mesh or, if there is none, waiting texels or a chunk.
func (m *memory) evictOldest() {
	s := m.meshes.oldest
	if s == nil && m.blocking && len(m.waitingTexels) > 0 {
		m.dropTexels(1)
		return
	}
	if s == nil {
		s = m.chunks.oldest
		s.prefetchAt = m.now + prefetchPause
		m.evictions++
	}
	m.drop(s)
}

// trimCache evicts what is not needed, until so many bytes of the budget are free.
func (m *memory) trimCache(spareBytes int64) {
	for !m.hasRoom(spareBytes) {
		chunk := m.chunks.oldest
		if m.meshes.oldest == nil && (chunk == nil || !m.evictable(chunk, evictUnused)) {
			return
		}
		m.evictOldest()
	}
}

// dropTexels frees the waiting texels of so many atlases, oldest first.
func (m *memory) dropTexels(count int) {
	for _, a := range m.waitingTexels[:count] {
		a.coded().DropTexels()
		m.free(a.waitingBytes)
		a.waitingBytes = 0
	}
	m.waitingTexels = slices.Delete(m.waitingTexels, 0, count)
}

func (m *memory) listOf(s *slot) *lruList {
	if s == &s.node.decoded {
		return &m.meshes
	}
	return &m.chunks
}

// admit makes s resident. There must be room for it.
func (m *memory) admit(s *slot) {
	m.charge(s.bytes)
	s.resident = true
	m.listOf(s).push(s)
}

// drop frees s. A page takes with it everything that was found through it.
func (m *memory) drop(s *slot) {
	if !s.resident {
		return
	}
	if s.pins == 0 {
		m.listOf(s).remove(s)
	}
	m.free(s.bytes)
	s.resident = false
	s.data = nil
	n := s.node
	switch s {
	case &n.decoded:
		n.mesh = nil
	case &n.page:
		for _, child := range n.children {
			m.dropTree(child)
		}
		n.children = nil
	}
}

func (m *memory) dropTree(root *node) {
	root.walk(func(n *node) {
		n.dropped = true
		m.drop(&n.page)
		m.drop(&n.decoded)
		n.eachChunk(m.drop)
	})
}

// touch makes s the most recently used.
func (m *memory) touch(s *slot) {
	if s.resident && s.pins == 0 {
		list := m.listOf(s)
		list.remove(s)
		list.push(s)
	}
}

// pin adds delta, which is 1 or -1, to the pins of s if it is resident. A pinned slot is never evicted.
func (m *memory) pin(s *slot, delta int32) {
	if !s.resident {
		return
	}
	if s.pins == 0 {
		m.chunks.remove(s)
	}
	s.pins += delta
	if s.pins == 0 {
		m.chunks.push(s)
	}
}

// pinLevels does the same for n's chunks up to a level, leaving the finest to
// be evicted first.
func (m *memory) pinLevels(n *node, level int, delta int32) {
	for l := level; l >= 0; l-- {
		m.pin(&n.levels[l].slot, delta)
	}
}

// pinExtras does the same for some extras.
func (m *memory) pinExtras(extras []*slot, delta int32) {
	for _, s := range extras {
		m.pin(s, delta)
	}
}

// pinOpen does the same for what an open node keeps.
func (m *memory) pinOpen(n *node, delta int32) {
	m.pinLevels(n, 0, delta)
	m.pin(&n.page, delta)
}

// lruList is a list of slots, threaded through them, from the least to the
// most recently used.
type lruList struct{ oldest, newest *slot }

func (l *lruList) push(s *slot) {
	s.prev = l.newest
	s.next = nil
	if l.newest != nil {
		l.newest.next = s
	} else {
		l.oldest = s
	}
	l.newest = s
}

func (l *lruList) remove(s *slot) {
	if s.prev != nil {
		s.prev.next = s.next
	} else {
		l.oldest = s.next
	}
	if s.next != nil {
		s.next.prev = s.prev
	} else {
		l.newest = s.prev
	}
	s.prev = nil
	s.next = nil
}
