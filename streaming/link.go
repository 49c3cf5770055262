package streaming

import (
	"slices"
	"time"
)

// Link is a simulated network between the client and its source.
type Link struct {
	BitsPerSecond float64       // zero for no limit
	Latency       time.Duration // of a round trip
}

// replyOverhead stands for a reply's headers.
const replyOverhead = 300

// link holds replies back until they would have arrived. They share its
// bandwidth one after the other.
type link struct {
	Link
	queue  []*request
	freeAt time.Duration
}

// next returns a reply that has arrived by now, or nil.
func (l *link) next(now time.Duration) *request {
	i := slices.IndexFunc(l.queue, func(r *request) bool { return r.cancelled || r.networkBytes < 0 })
	if i < 0 {
		if len(l.queue) == 0 {
			return nil
		}
		i = 0
		due := l.due()
		if due > now {
			return nil
		}
		l.freeAt = due
	} else if r := l.queue[i]; r.networkBytes >= 0 && l.Link != (Link{}) {
		clear(r.items) // it was cancelled on its way
		if i == 0 {
			l.freeAt = max(l.freeAt, min(l.due(), now))
		}
	}
	r := l.queue[i]
	l.queue = slices.Delete(l.queue, i, i+1)
	return r
}

// due returns when the first reply in the queue arrives.
func (l *link) due() time.Duration {
	r := l.queue[0]
	due := max(r.started+l.Latency, l.freeAt)
	if l.BitsPerSecond > 0 {
		due += time.Duration(8 * float64(r.networkBytes+replyOverhead) / l.BitsPerSecond * float64(time.Second))
	}
	return due
}
