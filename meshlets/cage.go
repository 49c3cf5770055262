package meshlets

import "citylod/internal/cage"

// Cage is subdivision surfaces that are ready to be made into meshlets on a GPU, by
// package subdiv. It is immutable, so goroutines may share it.
type Cage cage.Batch
