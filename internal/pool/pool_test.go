package pool

import (
	"runtime"
	"testing"
)

func (p *Pool[T]) state() (items, collections int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.idle), p.collections
}

func TestTheLatestItemIsReusedFirst(t *testing.T) {
	var p Pool[int]
	first, second := p.Get(), p.Get()
	p.Put(first)
	p.Put(second)
	if p.Get() != second || p.Get() != first {
		t.Error("the items came back in another order, or not at all")
	}
	if third := p.Get(); third == first || third == second {
		t.Error("an item was handed out twice")
	}
}

func TestAnUnusedItemIsDroppedAfterSomeCollections(t *testing.T) {
	var p Pool[int]
	p.Put(p.Get())
	for range 1000 {
		runtime.GC()
		items, collections := p.state()
		if isDue := collections >= idleCollections; isDue != (items == 0) {
			t.Fatalf("%d items after %d collections", items, collections)
		}
		if items == 0 {
			return
		}
	}
	t.Error("the collections were not counted")
}

func TestClearAllEmptiesAPool(t *testing.T) {
	var p Pool[int]
	item := p.Get()
	p.Put(item)
	ClearAll()
	if p.Get() == item {
		t.Error("the item is still there")
	}
}
