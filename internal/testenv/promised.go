package testenv

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// Promised compares what the product offers with the lines of a file, which users may rely on.
// With CITYLOD_TEST_RECORD set it adds what is new to the file. It never takes a line out.
func Promised(t *testing.T, path string, offered []string) {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' })
	for _, line := range promised {
		if !slices.Contains(offered, line) {
			t.Errorf("%s promises what is gone or has changed: %s", path, line)
		}
	}
	all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(promised, offered))))
	if os.Getenv("CITYLOD_TEST_RECORD") != "" {
		if err := os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}
	for _, line := range all {
		if !slices.Contains(promised, line) {
			t.Errorf("%s lacks %s; to promise it, run this test with CITYLOD_TEST_RECORD=1", path, line)
		}
	}
}
