package sqlite

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"citylod/internal/testenv"
)

// makeDatabase has SQLite itself run the statements, with pages so small that the schema takes many.
func makeDatabase(t testing.TB, encoding string, statements []string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), "a.db")
	const script = "import sqlite3, sys; sqlite3.connect(sys.argv[1]).executescript(sys.stdin.read())"
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, "python3"), "-c", script, path)
	cmd.Stdin = strings.NewReader("PRAGMA page_size=512; PRAGMA encoding='" + encoding + "'; BEGIN;" +
		strings.Join(statements, ";") + "; COMMIT")
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func tables(count int) (statements []string) {
	for i := range count {
		statements = append(statements, fmt.Sprintf("CREATE TABLE t%d(a%s UNIQUE)", i, strings.Repeat("b", 13*i)))
	}
	return statements
}

func section(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

func TestSchemaIsReadFromEveryPage(t *testing.T) {
	want := tables(90)
	for _, encoding := range []string{"UTF-8", "UTF-16le", "UTF-16be"} {
		data := makeDatabase(t, encoding, want)
		if got, err := Schema(section(data)); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %d statements, %v", encoding, len(got), err)
		}
		if CheckSelfContained(section(data[:len(data)/2])) == nil {
			t.Errorf("%s: half a database passes", encoding)
		}
	}
}

func TestOnlyKnownVirtualTablesPass(t *testing.T) {
	for statement, want := range map[string]bool{
		`CREATE VIRTUAL TABLE "rtree_a b" USING rtree(id, minx, maxx)`:         true,
		`CREATE UNIQUE INDEX i ON t(a)`:                                        true,
		`create virtual table t using VirtualText('a.csv')`:                    false,
		`CREATE VIRTUAL TABLE "a USING rtree(" USING VirtualShape('a')`:        false,
		`CREATE VIRTUAL TABLE "a"" USING rtree(" USING VirtualShape('a')`:      false,
		`CREATE VIRTUAL TABLE t /* USING rtree( */ USING VirtualPostgres('a')`: false,
	} {
		if selfContained.MatchString(statement) != want {
			t.Errorf("%s: want %t", statement, want)
		}
	}
}

func FuzzSchema(f *testing.F) {
	f.Add(makeDatabase(f, "UTF-8", []string{"CREATE VIEW v AS SELECT '" + strings.Repeat("a", 900) + "'"}))
	f.Add(makeDatabase(f, "UTF-16le", tables(5)))
	f.Fuzz(func(t *testing.T, data []byte) {
		statements, _ := Schema(section(data))
		if size := len(strings.Join(statements, "")); size > 3*len(data) { // UTF-8 can be longer than UTF-16
			t.Errorf("%d bytes give %d of statements", len(data), size)
		}
	})
}
