package streaming

import (
	"context"
	"io/fs"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"citylod/internal/archive"
	"citylod/streaming/internal/contentset"
	"citylod/streaming/internal/fetch"
	"citylod/streaming/internal/screenspace"
)

// Client streams one archive. Info, Districts, Arrays, Show, Feature and Find may
// be called from any goroutine, the other methods from one at a time.
type Client struct {
	source  string
	budget  int64
	fetcher *fetch.Fetcher
	// These two are how the methods that any goroutine may call meet the engine.
	archive          atomic.Pointer[archiveVersion]
	requestedContent atomic.Pointer[contentset.Set] // by Show, since the last step

	engine      *engine
	workers     *workers
	link        simulatedLink
	clock       func() time.Duration
	clockOffset time.Duration
	cameras     []Camera // the valid ones of the latest call
	updated     bool     // by Update or Settle
}

// Open opens an archive's path or http(s) URL. It takes one request, and
// returns with the coarsest picture of the city ready for the first update.
// Arrays or a filter take a second, for the catalogue to check them against.
// If the host is unreachable, it uses what [Save] has put in the disk cache.
// The context bounds only the opening.
func Open(ctx context.Context, source string, o Options) (*Client, error) {
	o, err := o.withDefaults()
	if err != nil {
		return nil, err
	}
	config, err := o.fetchConfig(source)
	if err != nil {
		return nil, sourceError(source, err)
	}
	c := &Client{
		source:  source,
		budget:  o.Budget,
		fetcher: fetch.New(config),
		link:    simulatedLink{Link: o.Link},
		clock:   o.Clock,
	}
	if c.clock == nil {
		start := time.Now()
		c.clock = func() time.Duration { return time.Since(start) }
	}
	c.clockOffset = -c.clock()
	c.workers = startWorkers(newLoader(c.fetcher, o), o)
	c.engine = newEngine(o, c.workers, rand.Uint64())
	err = c.block(ctx)
	if err == nil {
		err = c.Show(ctx, o.Content)
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *Client) named(err error) error { return sourceError(c.source, err) }

// Info describes the archive. It changes if the archive is replaced.
func (c *Client) Info() archive.Info { return c.archive.Load().Head.Info }

// Districts returns boxes, in metres, that together hold the city. They frame it
// more closely than its bounds do, and take no request.
func (c *Client) Districts() [][2][3]float64 {
	head := c.archive.Load().Head
	return appendDistricts(nil, head.Root, &head.Info)
}

// appendDistricts appends the boxes of the deepest tiles in t's own page of the index.
func appendDistricts(boxes [][2][3]float64, t *archive.Tile, info *archive.Info) [][2][3]float64 {
	if len(t.Children) == 0 {
		return append(boxes, screenspace.BoundsM(t, info))
	}
	for _, child := range t.Children {
		boxes = appendDistricts(boxes, child, info)
	}
	return boxes
}

// Update takes in what has been fetched and built, asks for what the cameras
// need next, and returns what to draw. It never waits, except with
// [Options.Synchronous]. Several cameras share one budget and one set of pieces,
// each as fine as the most demanding needs.
// A camera that is not valid is left out, and reported in [Stats.Err].
func (c *Client) Update(cameras ...Camera) *Frame {
	err := c.setCameras(cameras)
	if !c.closed() {
		c.step()
	}
	if err != nil {
		c.engine.stats.Err = err
	}
	return c.engine.publish()
}

// setCameras keeps the valid cameras, and returns the fault of the last that is not.
func (c *Client) setCameras(cameras []Camera) (err error) {
	if c.closed() {
		return fs.ErrClosed
	}
	c.updated = true
	c.cameras = c.cameras[:0]
	for _, camera := range cameras {
		fault := camera.check()
		if fault != nil {
			err = fault
		} else {
			c.cameras = append(c.cameras, camera)
		}
	}
	return err
}

func (c *Client) now() time.Duration { return c.clock() + c.clockOffset }

// step hands the engine the work that has come back, and has it make one frame's decisions.
func (c *Client) step() {
	e := c.engine
	now := max(c.now(), e.now)
	e.advance(now)
	for len(c.workers.built) > 0 {
		e.built(<-c.workers.built)
	}
	for len(c.workers.fetched) > 0 {
		c.link.queue = append(c.link.queue, <-c.workers.fetched)
	}
	for r := c.link.next(now); r != nil; r = c.link.next(now) {
		e.fetched(r)
	}
	planned := c.requestedContent.Swap(nil)
	if planned != nil {
		e.requestContent(planned.Spec, planned)
	}
	e.step(c.cameras)
	if e.archive != nil {
		c.archive.Store(e.archive)
	}
}

// Stats returns the client's counters.
func (c *Client) Stats() Stats {
	s := c.engine.stats
	s.Requests, s.BytesFetched = c.fetcher.Traffic()
	if c.link.enabled() {
		s.BytesFetched = c.link.carriedBytes
	}
	s.ResidentBytes = c.engine.used
	s.PeakResidentBytes = c.engine.peak
	s.Evictions = c.engine.evictions
	s.Offline = c.fetcher.Offline()
	s.Err = c.named(s.Err)
	return s
}

// Close ends the client's requests and goroutines. Its pieces stay valid, and
// later updates report [fs.ErrClosed].
func (c *Client) Close() error {
	c.workers.close()
	return c.fetcher.Close()
}

func (c *Client) closed() bool { return c.workers.ctx.Err() != nil }
