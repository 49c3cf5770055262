//go:build !train

package ans

// queueNumber has room for the queues of a trained scheme.
type queueNumber = uint8

const maxQueues = 256

// Retraining can be set only in a build that trains tables.
const Retraining = false

// record does nothing, but in a build that trains tables.
func record(*Scheme, [][]uint32) {}
