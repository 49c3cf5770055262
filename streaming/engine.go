package streaming

import (
	"math/rand/v2"
	"time"

	"citylod/streaming/internal/fetch"
)

// runner does the engine's slow work. Every request and change is handed back
// exactly once, through fetched or built, even if it is cancelled.
type runner interface {
	fetch(*request)
	build(*change)
}

// engine makes all of the client's decisions. It starts no goroutine, reads no
// clock and does no I/O, so the same inputs give the same frames.
type engine struct {
	options Options
	sizes   sizes
	runner  runner
	random  *rand.Rand
	memory

	archive        *archiveVersion
	incoming       *archiveVersion // has been read, and waits for work on the old one to end
	replacedPieces []*Piece        // of the old one, drawn until the new root is ready

	cameras       cameraHistory
	selectors     [2]selector // by purpose
	network       network
	planner       planner
	contentChange contentChange
	elapsed       time.Duration // since the previous step

	changes  int       // under way
	ready    []*change // built, and waiting to be swapped in
	fades    []*fade
	retiring []retired
	pieces   []*Piece
	removed  []*Piece // since the previous frame
	nextID   uint64
	morphing bool

	stats Stats
	out   Frame
}

// archiveVersion is one version of the source.
type archiveVersion struct {
	fetch.Start
	root       *node
	indexBytes int64 // of the nodes that came with the head
}

func newEngine(o Options, r runner, seed uint64) *engine {
	e := &engine{options: o, sizes: newSizes(o), runner: r, random: rand.New(rand.NewPCG(seed, 0))}
	e.budget = o.Budget
	e.frame = 1
	e.network.checkHead = true
	e.contentChange.wanted = e.sizes.content.Spec
	for p := range e.selectors {
		e.selectors[p] = selector{sizes: &e.sizes, purpose: purpose(p)}
	}
	return e
}

// advance sets the time, for the replies handed back next and the step after them.
func (e *engine) advance(now time.Duration) {
	e.elapsed = now - e.now
	e.now = now
}

// step makes one frame's decisions. The cameras must be valid.
func (e *engine) step(cameras []Camera) {
	e.frame++
	e.cameras.observe(e.now, cameras)
	e.stats.Pending = 0
	e.stats.Err = nil
	e.network.exhausted = 0

	e.freeRetired()
	e.freeUploadedTexels()
	e.switchArchive()
	e.swapReady()
	if e.archive != nil {
		e.advanceContentChange()
		e.selectTiles()
		e.startChanges()
		e.leaveRoomForGarbage()
	}
	e.startRequests()
	e.buildDrawList()
}

// baseCost returns what counts against the budget whatever is drawn.
func (e *engine) baseCost() int64 { return e.archive.indexBytes + e.contentBytes() }

// idle reports whether nothing is under way that will free memory when it ends.
func (e *engine) idle() bool {
	uploading := len(e.waitingTexels) > 0 && !e.blocking
	return e.changes+len(e.fades)+len(e.retiring)+len(e.network.requests) == 0 && !uploading
}

func (e *engine) resting() bool { return e.blocking || e.cameras.resting() }

func (e *engine) settled() bool {
	loading := e.stats.Pending > 0 || len(e.network.requests) > 0
	inTransition := len(e.fades) > 0 || e.planner.deferred || e.morphing
	return !loading && !inTransition && e.resting()
}
