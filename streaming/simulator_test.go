package streaming

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"citylod/internal/gpuimage"
	"citylod/internal/retry"
	"citylod/meshlets"
	"citylod/streaming/internal/contentset"
	"citylod/streaming/internal/fetch"
	"citylod/streaming/internal/meshbuild"
	"citylod/tiles"
)

const frameTime = time.Second / 30

type fault int

const (
	noFault fault = iota
	delayed
	reset
	unavailable // 503 with Retry-After
	cutBody
	corruptBody
	faultKinds
	notFound
)

const simulatedRetryAfter = 700 * time.Millisecond

// simulator runs an engine on a fake clock, host and workers, and checks every
// frame against what the client promises.
type simulator struct {
	t      testing.TB
	name   string
	e      *engine
	random *rand.Rand
	loader *loader
	// builder is nil to look pieces up in the city's record of earlier builds.
	builder *meshbuild.Builder

	city, former *testCity // on the host now, and before it was replaced
	link         Link
	faults       func(*request) fault
	fault        fault // of the request being answered
	undecodable  tiles.Chunk
	linkFreeAt   time.Duration
	quietUntil   time.Duration // as the host has asked

	now             time.Duration
	events          []*event
	requests, bytes int64
	frame           *Frame
	mirror          map[*Piece]bool // kept from Added and Removed alone
	inUse           [][]*Piece      // those removed in each of the latest frames
}

type event struct {
	due     time.Duration
	request *request
	fault   fault
	change  *change
}

func viewerOptions(budget int64) Options {
	return Options{Budget: budget, Meshlets: &meshlets.Options{}, Transitions: true, FramesInFlight: 2, Workers: 1}
}

func simulate(t testing.TB, city *testCity, o Options, seed uint64) *simulator {
	o = must(o.withDefaults())
	s := &simulator{
		t:      t,
		name:   fmt.Sprintf("seed %d, budget %d", seed, o.Budget),
		city:   city,
		random: rand.New(rand.NewPCG(seed, 1)),
		link:   Link{20e6, 50 * time.Millisecond},
		mirror: map[*Piece]bool{},
		inUse:  make([][]*Piece, o.FramesInFlight+1),
	}
	s.loader = newLoader(fetch.New(fetch.Config{Reader: s, Logger: o.Logger}), o)
	s.e = newEngine(o, s, seed)
	return s
}

func (s *simulator) fatalf(format string, args ...any) {
	s.t.Helper()
	s.t.Fatalf("%s, at %v: %s", s.name, s.now, fmt.Sprintf(format, args...))
}

func (s *simulator) Traffic() (requests, bytes int64) { return s.requests, s.bytes }
func (s *simulator) Close() error                     { return nil }

func (s *simulator) ReadRange(_ context.Context, dst []byte, offset int64, _ bool) (int, int64, error) {
	data := s.city.data
	n := copy(dst, data[min(offset, int64(len(data))):])
	size := int64(len(data))
	s.bytes += int64(n)
	switch {
	case s.fault == reset:
		return 0, -1, errors.New("connection reset")
	case s.fault == unavailable:
		s.quietUntil = s.now + simulatedRetryAfter
		return 0, -1, &retry.Error{Err: errors.New("503"), RetryAfter: simulatedRetryAfter}
	case s.fault == notFound:
		return 0, -1, retry.Permanent(errors.New("404"))
	case s.fault == cutBody && n > 0:
		return s.random.IntN(n), size, io.ErrUnexpectedEOF
	case s.fault == corruptBody && n > 0:
		dst[s.random.IntN(n)] ^= 1 << s.random.IntN(8)
	}
	return n, size, nil
}

func requestBytes(r *request) int64 {
	if r.forHead() {
		return 64 << 10
	}
	if r.content != nil {
		return r.reserved
	}
	return fetch.End(r.items[len(r.items)-1].Chunk) - r.items[0].Offset
}

func (s *simulator) fetch(r *request) {
	if s.now < s.quietUntil {
		s.fatalf("a request before %v, despite Retry-After", s.quietUntil)
	}
	s.requests++
	transfer := time.Duration(8 * float64(requestBytes(r)) / s.link.BitsPerSecond * float64(time.Second))
	s.linkFreeAt = max(s.now+s.link.Latency, s.linkFreeAt) + transfer
	ev := &event{due: s.linkFreeAt, request: r}
	if s.faults != nil {
		ev.fault = s.faults(r)
	}
	if ev.fault == delayed {
		ev.due += time.Duration(s.random.Int64N(int64(3 * time.Second)))
	}
	r.cancel = func() {
		s.linkFreeAt -= transfer
		ev.due = s.now
	}
	s.events = append(s.events, ev)
}

func (s *simulator) build(ch *change) {
	s.events = append(s.events, &event{due: s.now + time.Duration(s.random.Int64N(int64(2*frameTime))), change: ch})
}

type pieceKey struct {
	drawn
	meshlets, transitions, withExtras bool
	content                           string
	atlases                           AtlasStorage
}

// builtPiece is a piece without its geometry, and its atlas.
type builtPiece struct {
	Piece
	atlas gpuimage.Atlas
}

func (s *simulator) finish(ch *change) {
	if s.builder != nil {
		ch.build(s.builder)
		return
	}
	city := s.drawnCity(ch.info.BuildID)
	o := s.e.options
	for i := range ch.parts {
		p := &ch.parts[i]
		for l, data := range p.job.Chunks {
			if err := p.node.tile.Levels[l].Verify(data); err != nil {
				s.fatalf("building from unverified bytes: %v", err)
			}
			if p.node.tile.Levels[l].Chunk == s.undecodable {
				p.err = errors.New("nonsense")
				p.badChunk = s.undecodable
				return
			}
		}
		for c, data := range p.job.Extras {
			if err := c.Verify(data); err != nil {
				s.fatalf("adding extras from unverified bytes: %v", err)
			}
			if c == s.undecodable {
				p.err = errors.New("nonsense")
				p.badChunk = c
				return
			}
		}
		key := pieceKey{
			drawn{keyOf(p.node.tile, p.node.depth), p.level},
			o.Meshlets != nil,
			o.Transitions,
			p.withExtras,
			fmt.Sprint(p.job.Content.Spec),
			s.e.sizes.atlases,
		}
		piece, ok := city.built[key]
		if !ok {
			alone := change{info: ch.info, parts: []part{*p}}
			alone.build(newBuilder(o))
			piece.Piece = *alone.parts[0].piece
			if alone.parts[0].atlas != nil {
				piece.atlas = alone.parts[0].atlas.Atlas
			}
			piece.Mesh = nil
			piece.Morph = nil
			piece.Meshlets = nil
			city.built[key] = piece
		}
		piece.tile = p.node.tile
		p.piece = &piece.Piece
		if p.atlas == nil && piece.atlas != nil {
			p.atlas = &atlas{Atlas: piece.atlas}
		}
	}
}

func (s *simulator) drawnCity(buildID string) *testCity {
	if buildID == s.city.archive.BuildID {
		return s.city
	}
	return s.former
}

// deliver moves the clock on by a frame, and hands back the work that is due.
func (s *simulator) deliver() {
	s.now += frameTime
	s.e.advance(s.now)
	s.events = slices.DeleteFunc(s.events, func(ev *event) bool {
		r := ev.request
		switch {
		case ev.due > s.now:
			return false
		case r == nil:
			s.finish(ev.change)
			s.e.built(ev.change)
		case r.cancelled:
			r.err = context.Canceled
			r.FileSize = -1
			s.e.fetched(r)
		default:
			s.fault = ev.fault
			s.loader.load(context.Background(), r)
			s.e.fetched(r)
		}
		return true
	})
}

func (s *simulator) update(cameras ...Camera) *Frame {
	s.deliver()
	s.e.step(cameras)
	s.frame = s.e.publish()
	s.checkPieces()
	s.checkMemory()
	return s.frame
}

func (s *simulator) checkPieces() {
	f := s.frame
	hadPicture := len(s.mirror) > 0
	for _, p := range f.Removed {
		if !s.mirror[p] {
			s.fatalf("piece %d is removed but was never added", p.ID)
		}
		delete(s.mirror, p)
	}
	for _, p := range f.Added {
		s.mirror[p] = true
	}
	if len(s.mirror) != len(f.Pieces) || slices.ContainsFunc(f.Pieces, func(p *Piece) bool { return !s.mirror[p] }) {
		s.fatalf("Added and Removed do not add up to Pieces")
	}
	if hadPicture || len(f.Pieces) > 0 {
		err := s.city.cover(f.Pieces)
		if err != nil && (s.former == nil || s.former.cover(f.Pieces) != nil) {
			s.fatalf("%v", err)
		}
	}
	for _, p := range f.Pieces {
		if !(p.Blend >= 0 && p.Blend <= 1) || p.Level == 0 && p.Blend > 0 || f.Settled && p.Blend > 0 {
			s.fatalf("piece %d has level %d and blend %v; settled: %t", p.ID, p.Level, p.Blend, f.Settled)
		}
	}
	if n := len(s.e.network.requests); n > s.e.options.Connections || s.e.stats.Holes > 0 {
		s.fatalf("%d requests at once, %d holes", n, s.e.stats.Holes)
	}
}

// leastAtlasBytes returns what a piece's atlas must take at least, worked out apart from the engine's sizes.
func leastAtlasBytes(p *Piece, onGPU bool) (bytes int64) {
	size := p.atlas.Size()
	texels := int64(size.X * size.Y)
	levelBytes := 4 * texels
	if coded := p.atlas.coded(); coded == nil {
		bytes = levelBytes
	} else if coded.Format() != gpuimage.RGBA8 {
		levelBytes = texels / 2
	}
	if onGPU {
		bytes += levelBytes * 5 / 4
	}
	if p.atlas.coded() != nil && !p.reported {
		bytes += levelBytes // it cannot have been uploaded
	}
	return bytes
}

// checkMemory adds up what is really held, without the engine's ledger.
func (s *simulator) checkMemory() {
	copies := int64(1)
	if s.e.options.Meshlets != nil {
		copies = 2
	}
	atlases := map[*atlas]bool{nil: true}
	geometry := func(pieces ...*Piece) (sum int64) {
		for _, p := range pieces {
			sum += copies * p.bytes
			if !atlases[p.atlas] {
				sum += leastAtlasBytes(p, copies > 1)
				atlases[p.atlas] = true
			}
		}
		return sum
	}
	s.inUse = append(s.inUse[1:], slices.Clone(s.frame.Removed))
	held := geometry(s.frame.Pieces...)
	for _, pieces := range s.inUse {
		held += geometry(pieces...)
	}
	for _, o := range []*contentset.Set{s.e.sizes.content, s.e.contentChange.loaded} {
		for i := 0; o != nil && i < len(o.Columns); i++ {
			held += 4 * int64(len(o.Columns[i].Values))
		}
	}
	for _, ev := range s.events {
		if ev.request != nil {
			held += requestBytes(ev.request)
			continue
		}
		for _, p := range ev.change.parts {
			held += int64(p.node.tile.Levels[p.level].DecodedBytes)
		}
	}
	for _, ch := range s.e.ready {
		for _, p := range ch.parts {
			held += geometry(p.piece)
		}
	}
	if a := s.e.archive; a != nil {
		a.root.walk(func(n *node) {
			n.eachChunk(func(s *slot) { held += int64(len(s.data)) })
			if n.mesh != nil {
				held += int64(n.mesh.Bytes())
			}
		})
	}
	if held > s.e.used || s.e.peak > s.e.budget {
		s.fatalf("%d bytes are held, %d counted, and the peak was %d", held, s.e.used, s.e.peak)
	}
}

// settle updates until the view has settled, and returns the picture.
func (s *simulator) settle(cameras ...Camera) []drawn {
	s.t.Helper()
	for deadline := s.now + 10*time.Minute; !s.update(cameras...).Settled; {
		if s.now > deadline {
			s.fatalf("the view does not settle: %+v", s.e.stats)
		}
	}
	return picture(s.frame)
}

// stayStill checks that a settled view does nothing at all.
func (s *simulator) stayStill(frames int, cameras ...Camera) {
	s.t.Helper()
	requests := s.requests
	evictions := s.e.evictions
	builds := s.e.stats.Builds
	for range frames {
		f := s.update(cameras...)
		worked := s.requests != requests || s.e.evictions != evictions || s.e.stats.Builds != builds
		if !f.Settled || len(f.Added)+len(f.Removed) > 0 || worked {
			s.fatalf("a still camera caused %d requests, %d evictions and %d builds; settled: %t",
				s.requests-requests, s.e.evictions-evictions, s.e.stats.Builds-builds, f.Settled)
		}
	}
}

func (s *simulator) randomFaults(rate float64) func(*request) fault {
	return func(*request) fault {
		if s.random.Float64() >= rate {
			return noFault
		}
		return 1 + fault(s.random.IntN(int(faultKinds)-1))
	}
}
