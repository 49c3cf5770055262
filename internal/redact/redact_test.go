package redact

import "testing"

func TestSource(t *testing.T) {
	for source, want := range map[string]string{
		"https://me:secret@example.org/a.clod?sig=secret#secret": "https://example.org/a.clod",
		"http://exa mple.org/a@b.clod?secret":                    "http://exa mple.org/a@b.clod",
		"https://me:se/cr?et@example.org/a.clod":                 "https://example.org/a.clod",
		"http://example.org:80/a@b.clod":                         "http://example.org:80/a@b.clod",
		"what?.clod":                                             "what?.clod",
	} {
		if got := Source(source); got != want {
			t.Errorf("Source(%q) = %q, want %q", source, got, want)
		}
	}
}
