// Package pool keeps large working memory for reuse.
//
// A sync.Pool keeps one item where only one processor can find it, and drops what two collections find unused. An
// import collects several times a second, and so kept allocating its largest buffers again, which caused more
// collections. A [Pool] is shared by all goroutines, and is more patient.
package pool

import (
	"runtime"
	"slices"
	"sync"
)

// idleCollections is how many collections an unused item outlasts. Where memory is short they come more often, and so
// items are dropped sooner.
const idleCollections = 6

// Pool holds items that are not in use. The zero value is empty. A pool is meant to be a package's variable: once
// used, it is never freed itself.
type Pool[T any] struct {
	mu   sync.Mutex
	idle []idleItem[T] // the latest last
	// collections counts those that have ended while isCounting was set, as it is while there are items.
	collections int
	isCounting  bool
	listed      sync.Once
}

// clearers has a function for each pool that has ever held an item, which empties it.
var clearers struct {
	sync.Mutex
	list []func()
}

// ClearAll empties every pool, so that the next collection frees what a finished job has left in them.
func ClearAll() {
	clearers.Lock()
	defer clearers.Unlock()
	for _, clearPool := range clearers.list {
		clearPool()
	}
}

type idleItem[T any] struct {
	item  *T
	since int // in collections
}

// Get returns the item that was put last, or else a zero one.
func (p *Pool[T]) Get() *T {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.idle) == 0 {
		return new(T)
	}
	last := len(p.idle) - 1
	item := p.idle[last].item
	p.idle = slices.Delete(p.idle, last, last+1)
	return item
}

// Put hands over an item, which the caller must no longer use.
func (p *Pool[T]) Put(item *T) {
	p.listed.Do(p.addClearer)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, idleItem[T]{item: item, since: p.collections})
	if !p.isCounting {
		p.isCounting = true
		p.awaitCollection()
	}
}

func (p *Pool[T]) addClearer() {
	clearers.Lock()
	defer clearers.Unlock()
	clearers.list = append(clearers.list, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.idle = nil
	})
}

// awaitCollection has the next collection call dropUnused.
func (p *Pool[T]) awaitCollection() {
	// An object without pointers might share its allocation with one that lives on.
	unreachable := new(*T)
	runtime.AddCleanup(unreachable, (*Pool[T]).dropUnused, p)
}

func (p *Pool[T]) dropUnused() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.collections++
	p.idle = slices.DeleteFunc(p.idle, func(idle idleItem[T]) bool {
		return p.collections-idle.since >= idleCollections
	})
	p.isCounting = len(p.idle) > 0
	if p.isCounting {
		p.awaitCollection()
	}
}
