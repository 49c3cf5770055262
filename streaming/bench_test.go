package streaming

import (
	"math"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"citylod/internal/vec"
)

// tour returns a camera that winds across the middle of the city at a height
// and a speed, after some seconds.
func (c *testCity) tour(heightM, metresPerSecond, seconds float64) Camera {
	centre, radius := c.extent()
	size := 0.4 * radius
	at := func(travelled float64) vec.V {
		angle := travelled / size / 1.27 // the curve's mean speed
		return vec.V{
			X: centre.X + size*math.Sin(angle),
			Y: centre.Y + size*math.Sin(math.Phi*angle),
			Z: c.archive.Bounds[0][2] + heightM,
		}
	}
	eye := at(metresPerSecond * seconds)
	ahead := at(metresPerSecond*seconds + 1).Sub(eye).Unit()
	return camera(eye, eye.Add(ahead).Add(vec.V{Z: -min(heightM/400, 0.6)}))
}

func percentile[T time.Duration | float64](values []T, p float64) T {
	slices.Sort(values)
	return values[int(p*float64(len(values)-1))]
}

// BenchmarkUpdate times Update alone, with the workers and the requests running.
func BenchmarkUpdate(b *testing.B) {
	city := chosenCity()
	url, _ := serve(b, city)
	for _, c := range []struct {
		name  string
		speed float64
	}{{"settled", 0}, {"flying", 300}} {
		b.Run(c.name, func(b *testing.B) {
			client := mustOpen(b, url, viewerOptions(0))
			mustSettle(b, client, city.tour(100, 0, 0))
			took := make([]time.Duration, 0, 1<<20)
			frames := 0
			b.ReportAllocs()
			for b.Loop() {
				view := city.tour(100, c.speed, float64(frames)/120)
				start := time.Now()
				client.Update(view)
				frames++
				if len(took) < cap(took) {
					took = append(took, time.Since(start))
				}
				if c.speed > 0 {
					time.Sleep(time.Second/120 - time.Since(start))
				}
			}
			for unit, p := range map[string]float64{"p50-µs": 0.5, "p99-µs": 0.99, "max-µs": 1} {
				b.ReportMetric(float64(percentile(took, p))/1e3, unit)
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

// BenchmarkStreetViews gives what a new client fetches to settle at eye height,
// in the middle of every leaf and facing four ways.
func BenchmarkStreetViews(b *testing.B) {
	city := chosenCity()
	var megabytes, requests []float64
	for b.Loop() {
		for i := range 4 * len(city.leaves) {
			s := simulate(b, city, viewerOptions(0), 1)
			s.settle(city.street(i/4, math.Pi/2*float64(i)+0.3))
			megabytes = append(megabytes, float64(s.bytes)/1e6)
			requests = append(requests, float64(s.requests))
		}
	}
	b.ReportMetric(percentile(megabytes, 0.5), "p50-MB")
	b.ReportMetric(percentile(megabytes, 1), "max-MB")
	b.ReportMetric(percentile(requests, 0.5), "p50-requests")
	b.ReportMetric(0, "ns/op")
}

// BenchmarkViewerMinute gives the traffic of a five-minute visit without a disk
// cache, over a simulated 20 Mbit/s and 50 ms.
func BenchmarkViewerMinute(b *testing.B) {
	city := chosenCity()
	for _, c := range []struct {
		name          string
		height, speed float64
	}{{"street-15m/s", 3, 15}, {"200m-up-100m/s", 200, 100}} {
		b.Run(c.name, func(b *testing.B) {
			const minutes = 5
			for b.Loop() {
				s := simulate(b, city, viewerOptions(0), 1)
				var errors []float64
				for s.now < minutes*time.Minute {
					s.update(city.tour(c.height, c.speed, s.now.Seconds()))
					if s.now > 3*time.Second {
						errors = append(errors, s.e.stats.PixelError)
					}
				}
				b.ReportMetric(float64(s.bytes)/1e6/minutes, "MB/min")
				b.ReportMetric(float64(s.requests)/minutes, "requests/min")
				b.ReportMetric(percentile(errors, 0.99), "p99-pixels")
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

// BenchmarkDive descends in four seconds from the overview to 40 m from a street, over a simulated 200 Mbit/s. It
// gives the seconds that one worker and the link are busy, which the flight's length has to exceed.
func BenchmarkDive(b *testing.B) {
	const frames, step = 240, time.Second / 60
	city := chosenCity()
	path := city.file(b)
	start := vec.Of(city.overview().Eye)
	goal := vec.Of(city.street(len(city.leaves)/2, 0).Eye)
	lastShare := 40 / start.Sub(goal).Len()
	for b.Loop() {
		var now, busy time.Duration
		o := viewerOptions(0)
		o.Clock = func() time.Duration { return now }
		o.Link.BitsPerSecond = 200e6
		o.Synchronous = true
		c := mustOpen(b, path, o)
		if err := c.StoreAtlases(CompressedAtlases); err != nil {
			b.Fatal(err)
		}
		var errors []float64
		for i := range frames {
			now += step
			share := math.Pow(lastShare, float64(i)/(frames-1))
			began := time.Now()
			c.Update(camera(goal.Add(start.Sub(goal).Scale(share)), goal))
			busy += time.Since(began)
			errors = append(errors, c.Stats().PixelError)
		}
		b.ReportMetric(busy.Seconds(), "worker-s")
		b.ReportMetric(8*float64(c.Stats().BytesFetched)/o.Link.BitsPerSecond, "link-s")
		b.ReportMetric(percentile(errors, 0.5), "p50-pixels")
		b.ReportMetric(percentile(errors, 0.9), "p90-pixels")
	}
	b.ReportMetric(0, "ns/op")
}

// BenchmarkLongFlight flies for twenty minutes of the client's clock within 32
// MiB, with real workers, and reports the process's memory in each quarter.
func BenchmarkLongFlight(b *testing.B) {
	const budget, frames = 32 << 20, 20 * 60 * 30
	city := chosenCity()
	path := city.file(b)
	for b.Loop() {
		var now time.Duration
		o := viewerOptions(budget)
		o.Clock = func() time.Duration { return now }
		before := liveHeap()
		c := mustOpen(b, path, o)
		var heap, resident [4]float64
		for i := range frames {
			now += frameTime
			f := c.Update(city.tour(100, 200, now.Seconds()))
			if err := city.cover(f.Pieces); err != nil {
				b.Fatal(err)
			}
			// Keep the workers in step with the clock.
			for len(c.workers.built)+len(c.engine.ready) < c.engine.changes ||
				len(c.workers.fetched) < len(c.engine.network.requests) {
				time.Sleep(100 * time.Microsecond)
			}
			if q := 4 * i / frames; i%500 == 0 {
				resident[q], heap[q] = max(resident[q], residentSet(b)), max(heap[q], liveHeap()-before)
			}
		}
		for q := range heap {
			b.ReportMetric(heap[q]/(1<<20), "heap"+strconv.Itoa(q+1)+"-MiB")
			b.ReportMetric(resident[q]/(1<<20), "rss"+strconv.Itoa(q+1)+"-MiB")
		}
		b.ReportMetric(float64(c.Stats().PeakResidentBytes)/(1<<20), "counted-MiB")
		b.ReportMetric(float64(c.Stats().Evictions), "evictions")
		b.ReportMetric(float64(c.Stats().BytesFetched)/1e6, "fetched-MB")
	}
	b.ReportMetric(0, "ns/op")
}

func liveHeap() float64 {
	var m runtime.MemStats
	// What pools hold, such as the buffers of the import that made the city, outlives one collection.
	runtime.GC()
	runtime.GC()
	runtime.ReadMemStats(&m)
	return float64(m.HeapAlloc)
}

func residentSet(b *testing.B) float64 {
	text, err := os.ReadFile("/proc/self/statm")
	if err != nil {
		b.Skip("needs Linux's /proc")
	}
	return must(strconv.ParseFloat(strings.Fields(string(text))[1], 64)) * float64(os.Getpagesize())
}
