package ifc

// This file reads the clear text encoding of STEP, ISO 10303-21.

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"

	"citylod/importer/internal/number"
)

// maxListDepth is far above the three levels that IFC's attributes have.
const maxListDepth = 32

// id is the number of an entity. 0 stands for none.
type id uint64

func (i id) String() string { return "#" + strconv.FormatUint(uint64(i), 10) }

// entity is an instance whose attributes have not been parsed.
type entity struct {
	kind string // in upper case
	text []byte // its attributes, with their brackets
}

// file is the entities of a STEP file.
type file struct {
	entities map[id]entity
	order    []id
	last     id // the highest
}

// value is an attribute. The zero value is an absent one, and asking for what a value is not gives that too.
type value struct {
	ref      id
	number   float64
	isNumber bool
	text     string // a string, an enumerator without its dots, or the type of a list
	isString bool
	list     []value
}

func (v value) at(i int) value {
	if i < 0 || i >= len(v.list) {
		return value{}
	}
	return v.list[i]
}

func (v value) numberOr(absent float64) float64 {
	if v.isNumber {
		return v.number
	}
	return absent
}

var errCutShort = errors.New("the file is cut short, so fetch or write it again")

func parse(data []byte) (*file, error) {
	f := &file{entities: map[id]entity{}}
	kinds := map[string]string{} // so that entities share their strings
	for rest := data; ; {
		rest = skipSpace(rest)
		end := statementEnd(rest)
		if end < 0 {
			return nil, errCutShort
		}
		statement := rest[:end]
		if bytes.HasPrefix(statement, []byte("END-ISO-10303-21")) {
			return f, nil
		}
		if bytes.HasPrefix(statement, []byte("#")) && !f.add(statement, kinds) {
			line := 1 + bytes.Count(data[:len(data)-len(rest)], []byte("\n"))
			return nil, fmt.Errorf("line %d: %.40q is not an entity; export the file again", line, statement)
		}
		rest = rest[end+1:]
	}
}

// add reports whether a statement has the form of an entity.
func (f *file) add(statement []byte, kinds map[string]string) bool {
	name, body, _ := bytes.Cut(statement[1:], []byte("="))
	n, err := strconv.ParseUint(string(bytes.TrimSpace(name)), 10, 48)
	body = skipSpace(body)
	open := bytes.IndexByte(body, '(')
	if err != nil || open < 0 {
		return false
	}
	kind, known := kinds[string(body[:open])]
	if !known {
		kind = strings.ToUpper(string(bytes.TrimSpace(body[:open])))
		kinds[string(body[:open])] = kind
	}
	if _, repeated := f.entities[id(n)]; !repeated && n > 0 {
		f.entities[id(n)] = entity{kind, body[open:]}
		f.order = append(f.order, id(n))
		f.last = max(f.last, id(n))
	}
	return true
}

// skipSpace skips comments too.
func skipSpace(b []byte) []byte {
	for {
		b = bytes.TrimLeft(b, " \t\r\n")
		if !bytes.HasPrefix(b, []byte("/*")) {
			return b
		}
		_, b, _ = bytes.Cut(b[2:], []byte("*/"))
	}
}

// statementEnd returns the position of the first semicolon outside strings and comments, or -1.
func statementEnd(b []byte) int {
	inString := false
	for i := 0; i < len(b); i++ {
		switch {
		case b[i] == '\'':
			inString = !inString
		case inString:
		case b[i] == ';':
			return i
		case bytes.HasPrefix(b[i:], []byte("/*")):
			i = len(b) - len(skipSpace(b[i:])) - 1
		}
	}
	return -1
}

func (f *file) kind(v value) string { return f.entities[v.ref].kind }

// get returns the attributes of the entity that a value refers to, as a list.
func (f *file) get(v value) value {
	attributes, _ := parseValue(f.entities[v.ref].text, 0)
	return attributes
}

// all yields the attributes of each entity of a kind, in the file's order.
func (f *file) all(kind string) func(func(id, value) bool) {
	return func(yield func(id, value) bool) {
		for _, i := range f.order {
			if f.entities[i].kind == kind && !yield(i, f.get(value{ref: i})) {
				return
			}
		}
	}
}

// first returns the attributes of the first entity of a kind.
func (f *file) first(kind string) value {
	for _, attributes := range f.all(kind) {
		return attributes
	}
	return value{}
}

// parseValue returns the value that b starts with, and the rest of b. IFCREAL(1.) is just a number.
func parseValue(b []byte, depth int) (value, []byte) {
	b = skipSpace(b)
	if len(b) == 0 || depth > maxListDepth {
		return value{}, nil
	}
	switch b[0] {
	case '(':
		return parseList(b[1:], depth)
	case '\'':
		return parseString(b)
	}
	end := bytes.IndexAny(b, "(),/")
	if end < 0 {
		return value{}, nil
	}
	word := bytes.TrimSpace(b[:end])
	if b[end] == '(' {
		typed, rest := parseList(b[end+1:], depth)
		inner := typed.at(0)
		if inner.list != nil {
			inner.text = strings.ToUpper(string(word))
		}
		return inner, rest
	}
	return parseWord(word), b[end:]
}

func parseWord(word []byte) value {
	if digits, ok := bytes.CutPrefix(word, []byte("#")); ok {
		n, _ := strconv.ParseUint(string(digits), 10, 48) // 0 and the largest number refer to nothing
		return value{ref: id(n)}
	}
	if n, size := number.Float(word); size > 0 && size == len(word) {
		return value{number: n, isNumber: true}
	}
	if bytes.HasPrefix(word, []byte(".")) {
		return value{text: strings.ToUpper(string(bytes.Trim(word, ".")))}
	}
	return value{}
}

func parseList(b []byte, depth int) (v value, rest []byte) {
	b = skipSpace(b)
	for len(b) > 0 && b[0] != ')' {
		var item value
		item, b = parseValue(b, depth+1)
		v.list = append(v.list, item)
		b = skipSpace(b)
		if len(b) == 0 || b[0] != ',' {
			break
		}
		b = b[1:]
	}
	return v, b[min(1, len(b)):]
}

// stringEnd returns the position after the string that b starts with.
func stringEnd(b []byte) int {
	for i := 1; i < len(b); i++ {
		if b[i] != '\'' {
			continue
		}
		i++
		if i == len(b) || b[i] != '\'' { // two quotes stand for one
			return i
		}
	}
	return len(b)
}

var escape = regexp.MustCompile(
	`''|\\\\|\\X2\\(?:[[:xdigit:]]{4})+\\X0\\|\\X4\\(?:[[:xdigit:]]{8})+\\X0\\|\\X\\[[:xdigit:]]{2}|\\S\\[ -~]|\\P.\\`)

func parseString(b []byte) (value, []byte) {
	end := stringEnd(b)
	text := string(b[1:max(1, end-1)])
	if strings.ContainsAny(text, `'\`) {
		text = escape.ReplaceAllStringFunc(text, unescape)
	}
	return value{text: text, isString: true}, b[end:]
}

func unescape(code string) string {
	hex := func(digits string) uint64 {
		n, _ := strconv.ParseUint(digits, 16, 32) // the pattern has checked them
		return n
	}
	switch {
	case len(code) == 2:
		return code[:1]
	case code[1] == 'P': // a code page, which is taken to be Latin-1
		return ""
	case code[1] == 'S':
		return string(rune(code[3]) + 128)
	case code[2] == '\\':
		return string(rune(hex(code[3:])))
	}
	width := 2 * int(code[2]-'0')
	var units []uint16
	for digits := code[4 : len(code)-4]; digits != ""; digits = digits[width:] {
		if width == 4 {
			units = append(units, uint16(hex(digits[:width])))
		} else {
			units = utf16.AppendRune(units, rune(hex(digits[:width])))
		}
	}
	return string(utf16.Decode(units))
}
