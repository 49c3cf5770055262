// Package programstest is for tests that need outside programs.
package programstest

import (
	"testing"

	"citylod/internal/programs"
	"citylod/internal/testenv"
)

// Need skips a test if one of the programs is missing, or fails it under `make test` and in CI.
func Need(t testing.TB, needed ...programs.Program) {
	t.Helper()
	for _, p := range needed {
		if _, err := p.Find(); err != nil {
			testenv.Missing(t, p.Name)
		}
	}
}
