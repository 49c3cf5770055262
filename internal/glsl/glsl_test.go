package glsl

import (
	"strings"
	"testing"
)

func TestHideRenamesOnlyGlobals(t *testing.T) {
	const source = `
layout(set = 0) uniform _Frame { float near; } _frame;
layout(set = 1) buffer _Page { uint _words[]; };
const float _A = 1.0, _B = max(1.0, _A);
struct _Pair { int a, b; };
float _twice(float x, _Pair p) { float y = x; return y + _frame.near + _words[p.a]; }
void main() { _twice(_B, _Pair(1, 2)); }`
	if got := Hide(strings.ReplaceAll(source, "_", ""), "_", "main"); got != source {
		t.Errorf("got %s", got)
	}
}

func FuzzReading(f *testing.F) {
	f.Add([]byte("#version 460\n/* a\nb */ float x; // c\n"))
	f.Add([]byte("\x03\x02\x23\x07________________\x05\x00\x03\x00\x01\x00\x00\x00abc\x00\xfc\x00\x01\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		Inspect(data)
		code := Code(data)
		if lines := strings.Count(code, "\n"); strings.Count(Hide(code, "_"), "\n") != lines {
			t.Errorf("lines moved in %q", code)
		}
	})
}
