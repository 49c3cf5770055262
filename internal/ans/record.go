//go:build train

package ans

import "sync"

// queueNumber has room for a queue for each context.
type queueNumber = uint16

const maxQueues = 1 << 16

// Retraining makes the schemes that have not been used yet ignore what has been trained, and record samples.
var Retraining bool

// Sample is how often each token occurs in each context of one stream.
type Sample struct {
	Scheme *Scheme
	// Counts is by context and token, and nil for a context that does not occur.
	Counts [][]uint32
	// Weight says how much the stream's bits matter.
	Weight float64
}

var recorded struct {
	sync.Mutex
	samples []Sample
}

// record keeps a sample of each stream whose scheme does without trained tables.
func record(s *Scheme, queues [][]uint32) {
	if len(s.Trained) > 0 && !Retraining {
		return
	}
	sample := Sample{Scheme: s, Counts: make([][]uint32, len(queues)), Weight: 1}
	for context, values := range queues {
		if len(values) > 0 {
			a := s.queues[context].alphabet
			var counts [256]uint32
			tokenise(make([]uint8, len(values)), &counts, values, a)
			sample.Counts[context] = append([]uint32(nil), counts[:a.tokens]...)
		}
	}
	recorded.Lock()
	defer recorded.Unlock()
	recorded.samples = append(recorded.samples, sample)
}

// TakeSamples returns the samples of the streams that have been written since the last call.
func TakeSamples() []Sample {
	recorded.Lock()
	defer recorded.Unlock()
	samples := recorded.samples
	recorded.samples = nil
	return samples
}
