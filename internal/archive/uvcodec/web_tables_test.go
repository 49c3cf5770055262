package uvcodec

import (
	"flag"
	"testing"

	"citylod/internal/ans/webtables"
)

var update = flag.Bool("update", false, "rewrite the browser client's copy of the tables")

func TestWebTables(t *testing.T) {
	webtables.Check(t, &scheme, "../../../web/src/format/tables/mapping.ts", *update)
}
