// Package jsonscan reads JSON (RFC 8259) in place, without building values.
package jsonscan

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"citylod/importer/internal/number"
)

// ErrEnd means that the text stops inside a value.
var ErrEnd = errors.New("the text ends inside a JSON value; the file is cut short, so fetch or write it again")

// Scanner is a position in JSON text. After an error every method returns a
// zero value, so callers check Err once, at the end.
type Scanner struct {
	Data []byte
	Pos  int
	Err  error

	fresh    bool // just after an opening bracket
	maxDepth int  // or 0 for the usual limit
}

// Failf records an error at the present position, unless there is one already.
func (s *Scanner) Failf(format string, args ...any) {
	if s.Err == nil {
		s.Err = fmt.Errorf(format, args...)
	}
}

func (s *Scanner) expected(what string) {
	if s.Err == nil && s.Pos >= len(s.Data) {
		s.Err = ErrEnd
	}
	s.Failf("expected %s, found %q", what, s.Data[s.Pos:min(s.Pos+12, len(s.Data))])
}

// Peek skips white space and returns the next byte: 0 at the end or after an error.
func (s *Scanner) Peek() byte {
	for s.Err == nil && s.Pos < len(s.Data) {
		c := s.Data[s.Pos]
		if c > ' ' || !space[c] {
			return c
		}
		s.Pos++
	}
	return 0
}

// The record separator parts the values of a JSON text sequence.
var space = [256]bool{' ': true, '\t': true, '\n': true, '\r': true, 0x1e: true}

// AtEnd reports whether only white space is left.
func (s *Scanner) AtEnd() bool { return s.Peek() == 0 && s.Pos >= len(s.Data) }

// Open enters an array or object. It returns false for null, which it skips.
func (s *Scanner) Open(bracket byte) bool {
	if s.Peek() == bracket {
		s.Pos++
		s.fresh = true
		return true
	}
	if !s.Null() {
		s.expected(string(bracket))
	}
	return false
}

// More moves to the next element or member, or past the closing bracket.
func (s *Scanner) More(closing byte) bool {
	c := s.Peek()
	fresh := s.fresh
	s.fresh = false
	switch {
	case c == closing:
		s.Pos++
		return false
	case fresh && c != 0:
		return true
	case c == ',':
		s.Pos++
		return true
	}
	s.expected(", or " + string(closing))
	return false
}

// Elements yields the index of each element of an array, which the loop must consume.
func (s *Scanner) Elements(yield func(int) bool) {
	if !s.Open('[') {
		return
	}
	for i := 0; s.More(']'); i++ {
		if !yield(i) {
			return
		}
	}
}

// Members yields the name of each member of an object, whose value the loop must consume.
func (s *Scanner) Members(yield func([]byte) bool) {
	if !s.Open('{') {
		return
	}
	for s.More('}') {
		key := s.Key()
		if s.Err != nil || !yield(key) {
			return
		}
	}
}

// Key reads a member's name and its colon.
func (s *Scanner) Key() []byte {
	key := s.Bytes()
	if s.Peek() != ':' {
		s.expected(":")
		return nil
	}
	s.Pos++
	return key
}

// Null skips a null, and reports whether there was one.
func (s *Scanner) Null() bool {
	if s.Peek() != 'n' || !bytes.HasPrefix(s.Data[s.Pos:], []byte("null")) {
		return false
	}
	s.Pos += len("null")
	return true
}

// Bytes reads a string. The result shares Data unless it has escapes.
func (s *Scanner) Bytes() []byte {
	if s.Peek() != '"' {
		s.expected("a string")
		return nil
	}
	start := s.Pos
	s.skipString()
	if s.Err != nil {
		return nil
	}
	text := s.Data[start+1 : s.Pos-1]
	if bytes.IndexByte(text, '\\') < 0 {
		return text
	}
	var unquoted string
	if json.Unmarshal(s.Data[start:s.Pos], &unquoted) != nil {
		return text // a stray backslash, as in a Windows path
	}
	return []byte(unquoted)
}

// Text reads a string, or any other value as it is written. Null is empty.
func (s *Scanner) Text() string {
	if s.Peek() == '"' {
		return string(s.Bytes())
	}
	if s.Null() {
		return ""
	}
	return string(s.Skip())
}

// Float reads a finite number.
func (s *Scanner) Float() float64 {
	s.Peek()
	if s.Err != nil {
		return 0
	}
	v, n := number.Float(s.Data[s.Pos:])
	if n == 0 {
		s.expected("a number")
	}
	s.Pos += n
	return v
}

// Floats appends an array of numbers.
func (s *Scanner) Floats(dst []float64) []float64 {
	for range s.Elements {
		dst = append(dst, s.Float())
	}
	return dst
}

// Index reads a whole number that is not negative.
func (s *Scanner) Index() uint32 {
	v := s.Float()
	if v < 0 || v >= 1<<32 || v != float64(uint32(v)) {
		s.Failf("%v is not an index", v)
		return 0
	}
	return uint32(v)
}

// Indices appends an array of indices.
func (s *Scanner) Indices(dst []uint32) []uint32 {
	// Nearly all of a city's text is compact arrays of small numbers.
	data, i := s.Data, s.Pos
	if s.Err == nil && i < len(data) && data[i] == '[' {
		out := dst
		for {
			i++
			start := i
			v := uint32(0)
			for ; i < len(data) && data[i]-'0' <= 9; i++ {
				v = v*10 + uint32(data[i]-'0')
			}
			if i == start || i-start > 9 || i == len(data) {
				break
			}
			out = append(out, v)
			if data[i] == ']' {
				s.Pos = i + 1
				s.fresh = false
				return out
			}
			if data[i] != ',' {
				break
			}
		}
	}
	for range s.Elements {
		dst = append(dst, s.Index())
	}
	return dst
}

// Pair reads an array of two numbers that is written without spaces. For anything else it reports false, and does
// not move.
func (s *Scanner) Pair() (x, y float64, ok bool) {
	rest := s.Data[s.Pos:]
	if s.Err != nil || len(rest) == 0 || rest[0] != '[' {
		return 0, 0, false
	}
	x, size := number.Float(rest[1:])
	if rest = rest[1+size:]; size == 0 || len(rest) == 0 || rest[0] != ',' {
		return 0, 0, false
	}
	y, size = number.Float(rest[1:])
	if rest = rest[1+size:]; size == 0 || len(rest) == 0 || rest[0] != ']' {
		return 0, 0, false
	}
	s.Pos = len(s.Data) - len(rest) + 1
	s.fresh = false
	return x, y, true
}

// WholeTriple reads an array of three whole numbers that is written without spaces, as nearly all of a city's
// vertices are. For anything else it reports false, and does not move.
func (s *Scanner) WholeTriple() (x, y, z float64, ok bool) {
	if s.Err != nil {
		return 0, 0, 0, false
	}
	x, i := wholeAfter('[', s.Data, s.Pos)
	y, i = wholeAfter(',', s.Data, i)
	z, i = wholeAfter(',', s.Data, i)
	if i >= len(s.Data) || s.Data[i] != ']' {
		return 0, 0, 0, false
	}
	s.Pos = i + 1
	s.fresh = false
	return x, y, z, true
}

// wholeAfter reads a mark at data[i] and a whole number of up to 15 digits, and returns where that ends. If they are
// not there, or the data ends soon, it returns the end of the data.
func wholeAfter(mark byte, data []byte, i int) (value float64, end int) {
	if i+18 > len(data) || data[i] != mark {
		return 0, len(data)
	}
	sign := 1.0
	if i++; data[i] == '-' {
		sign = -1
		i++
	}
	n, count := number.Digits(data[i:])
	if count == 8 {
		rest, more := number.Digits(data[i+8:])
		for range more {
			n *= 10
		}
		n += rest
		count += more
	}
	if count == 0 || count > 15 {
		return 0, len(data)
	}
	return sign * float64(int64(n)), i + count
}

// Where returns the scanner's error with its place. Data starts on the given line.
func (s *Scanner) Where(line int) error {
	before := s.Data[:s.Pos]
	line += bytes.Count(before, []byte{'\n'})
	return fmt.Errorf("line %d, column %d: %w", line, s.Pos-bytes.LastIndexByte(before, '\n'), s.Err)
}
