package main

import (
	"runtime/debug"
	"testing"
)

func TestGarbageIsAFixedAmountBetweenTwoPercentages(t *testing.T) {
	for live, want := range map[uint64]int{0: maxGCPercent, garbageBytes: 100, 1 << 40: minGCPercent} {
		if got := gcPercentFor(live); got != want {
			t.Errorf("%d live bytes give %d%%, want %d%%", live, got, want)
		}
	}
}

func TestAnImportLeavesTheCollectorAsItWas(t *testing.T) {
	const percent = 123
	defer debug.SetGCPercent(debug.SetGCPercent(percent))
	limit := debug.SetMemoryLimit(-1)
	tuneGCForImport(1 << 30)()
	if got := debug.SetGCPercent(percent); got != percent || debug.SetMemoryLimit(-1) != limit {
		t.Errorf("the percentage is %d, and the limit %d", got, debug.SetMemoryLimit(-1))
	}
}
