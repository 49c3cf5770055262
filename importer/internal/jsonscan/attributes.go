package jsonscan

import (
	"bytes"
	"encoding/json"
	"slices"
	"unicode/utf8"
)

// Attributes builds a compact JSON object. The first value given for a name stays.
type Attributes struct {
	text bytes.Buffer
	// The names so far are those in few, which is quicker to search while it is short, and those in more.
	few  [16]string
	used int
	more map[string]struct{}
}

// Add adds a member. A value that is not valid JSON, such as NaN, becomes a string.
func (a *Attributes) Add(name string, value []byte) {
	if !a.addName(name) {
		return
	}
	head := append(a.text.AvailableBuffer(), ',')
	head = append(Quote(head, name), ':')
	a.text.Write(head)
	if plain(value) {
		a.text.Write(value)
	} else if json.Compact(&a.text, value) != nil {
		a.text.Write(Quote(a.text.AvailableBuffer(), string(value)))
	}
}

// addName reports whether a name is new.
func (a *Attributes) addName(name string) bool {
	if _, known := a.more[name]; known || slices.Contains(a.few[:a.used], name) {
		return false
	}
	if a.used < len(a.few) {
		a.few[a.used] = name
		a.used++
		return true
	}
	if a.more == nil {
		a.more = map[string]struct{}{}
	}
	a.more[name] = struct{}{}
	return true
}

// plain reports whether a value is a decimal number without a sign, or a string without escapes, as most are.
func plain(value []byte) bool {
	n := len(value)
	if n >= 2 && value[0] == '"' && value[n-1] == '"' {
		return !slices.ContainsFunc(value[1:n-1], func(c byte) bool { return c < ' ' || c == '"' || c == '\\' })
	}
	whole := countDigits(value)
	if whole == 0 || whole > 1 && value[0] == '0' {
		return false
	}
	return whole == n || value[whole] == '.' && whole+1 < n && countDigits(value[whole+1:]) == n-whole-1
}

func countDigits(text []byte) (n int) {
	for n < len(text) && text[n]-'0' <= 9 {
		n++
	}
	return n
}

// Merge adds the members of a JSON object.
func (a *Attributes) Merge(object []byte) {
	s := Scanner{Data: object}
	for name := range s.Members {
		value := s.Skip()
		if s.Err == nil {
			a.Add(string(name), value)
		}
	}
}

// Take returns the object, or nil if it has no members, and starts a new one.
func (a *Attributes) Take() json.RawMessage {
	if a.text.Len() == 0 {
		return nil
	}
	a.text.WriteByte('}')
	object := bytes.Clone(a.text.Bytes())
	object[0] = '{'
	a.text.Reset()
	a.used = 0
	clear(a.more)
	return object
}

// Quote appends text as a JSON string.
func Quote(dst []byte, text string) []byte {
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			dst = append(dst, '\\', byte(r))
		case r < ' ':
			dst = append(dst, '\\', 'u', '0', '0', hex[r>>4], hex[r&15])
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return append(dst, '"')
}
