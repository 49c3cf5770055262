//go:build unix

package browser

import (
	"strings"
	"testing"
)

func TestTheProgramIsTheUsersOrTheDesktops(t *testing.T) {
	for _, c := range []struct{ system, chosen, display, want string }{
		{"linux", "", ":0", "xdg-open|A"},
		{"linux", "", "", ""},
		{"darwin", "", "", "open|A"},
		{"linux", "one --new-tab:two", "", "one|--new-tab|A"},
		{"linux", "one --app=%s --quiet", "", "one|--app=A|--quiet"},
	} {
		t.Setenv("BROWSER", c.chosen)
		t.Setenv("DISPLAY", c.display)
		t.Setenv("WAYLAND_DISPLAY", "")
		line, err := commandLine(c.system, "A")
		if got := strings.Join(line, "|"); got != c.want || (err != nil) != (c.want == "") {
			t.Errorf("%+v: got %q, %v", c, got, err)
		}
	}
}

func TestAFailureIsReported(t *testing.T) {
	t.Setenv("BROWSER", "false")
	if err := Open(t.Context(), "A"); err == nil || !strings.Contains(err.Error(), "false failed") {
		t.Errorf("got %v", err)
	}
}
