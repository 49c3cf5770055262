package streaming

import (
	"context"
	"math/rand/v2"
	"time"

	"citylod/streaming/internal/remote"
)

const (
	firstPause = 200 * time.Millisecond
	// A passing fault is retried at least this often.
	longestPause = 4 * time.Second
	// A lasting one, such as a 404, is still tried now and then.
	longestLastingPause = 5 * time.Minute
	// Calls that block give up after so many attempts.
	openAttempts    = 3
	lastingAttempts = 4
	passingAttempts = 10
)

// pause returns how long to wait after the given number of failures in a row.
// Jitter, from 0 to 1, keeps the clients of a recovering host apart.
func pause(failures int, lasting bool, jitter float64) time.Duration {
	doublings := min(failures-1, 8)
	d := min(firstPause<<doublings, longestPause)
	if lasting {
		d = min(firstPause<<(2*doublings), longestLastingPause)
	}
	return time.Duration(float64(d) * (1 - jitter/2))
}

// persist calls try until it succeeds, fails for good or runs out of attempts.
func persist(ctx context.Context, attempts int, try func() error) error {
	for failures := 1; ; failures++ {
		err := try()
		if err == nil {
			return nil
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		lasting, retryAfter := remote.Advice(err)
		if lasting || failures >= attempts || retryAfter > 2*defaultTimeout {
			return err
		}
		select {
		case <-time.After(max(pause(failures, false, rand.Float64()), retryAfter)):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
