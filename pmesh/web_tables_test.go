package pmesh

import (
	"flag"
	"testing"

	"citylod/internal/webvectors"
)

var update = flag.Bool("update", false, "rewrite the browser client's copy of the tables, and its test vectors")

func TestWebTables(t *testing.T) {
	webvectors.Check(t, "../web/src/format/tables/mesh.ts", webvectors.Tables(&meshScheme), *update)
}
