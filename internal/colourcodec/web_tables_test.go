package colourcodec

import (
	"flag"
	"testing"

	"citylod/internal/webvectors"
)

var update = flag.Bool("update", false, "rewrite the browser client's copy of the tables")

func TestWebTables(t *testing.T) {
	webvectors.Check(t, "../../web/src/format/tables/colours.ts", webvectors.Tables(&scheme), *update)
}
