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
	queue   []*request
	freeAt  time.Duration
	carried int64 // bytes
}

// next returns a reply that has arrived by now, or nil.
func (l *link) next(now time.Duration) *request {
	i := slices.IndexFunc(l.queue, func(r *request) bool { return r.cancelled || r.networkBytes < 0 })
	if i < 0 {
		if len(l.queue) == 0 || l.due() > now {
			return nil
		}
		i = 0
	}
	r := l.queue[i]
	if r.networkBytes >= 0 && l.simulated() {
		passed := 0 // a reply that is cancelled behind another has not started
		if i == 0 {
			due := l.due()
			passed = r.networkBytes
			if due > now && l.BitsPerSecond > 0 {
				passed -= int((due - now).Seconds() * l.BitsPerSecond / 8)
			} else if due > now {
				passed = 0
			}
			l.freeAt = max(l.freeAt, min(due, now))
		}
		l.carried += int64(max(passed, 0))
		if passed < r.networkBytes {
			clear(r.items)
		}
	}
	l.queue = slices.Delete(l.queue, i, i+1)
	return r
}

func (l *link) simulated() bool { return l.Link != Link{} }

// due returns when the first reply in the queue arrives.
func (l *link) due() time.Duration {
	r := l.queue[0]
	due := max(r.started+l.Latency, l.freeAt)
	if l.BitsPerSecond > 0 {
		due += time.Duration(8 * float64(r.networkBytes+replyOverhead) / l.BitsPerSecond * float64(time.Second))
	}
	return due
}
