// Package pgaddress reads the address of a PostgreSQL database, and keeps its password apart. An address is a URL as
// libpq takes it, or GDAL's "PG:" and libpq's pairs of a keyword and a value. No error repeats any of it.
package pgaddress

import (
	"errors"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// Address says how to connect.
type Address struct {
	// Password is empty if libpq is to find it, in PGPASSWORD or a password file.
	Password string

	parameters map[string]string // all others
}

var (
	prefix = regexp.MustCompile(`^(?i:(?:PG:)?postgres(?:ql)?://|PG:)`)
	// pair has a value in quotes, or one that ends at a space.
	pair    = regexp.MustCompile(`^\s*(\w+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|((?:[^\s'\\]|\\.)*))(?:\s+|$)`)
	escaped = regexp.MustCompile(`\\(.)`)
	keyword = regexp.MustCompile(`^\w+$`)
	query   = regexp.MustCompile(`\?\w+=`)
	bare    = regexp.MustCompile(`^[\w.,:/-]+$`)

	errSyntax = errors.New("the address of the database cannot be read; write it as " +
		"postgresql://USER@HOST:PORT/DATABASE, with the password in PGPASSWORD or ~/.pgpass")
)

// Is reports whether an input is meant as an address.
func Is(input string) bool { return prefix.MatchString(input) }

// Parse reads an input of which [Is] is true.
func Parse(input string) (*Address, error) {
	a := &Address{parameters: map[string]string{}}
	start := prefix.FindString(input)
	parse := a.parsePairs
	if strings.HasSuffix(start, "//") {
		parse = a.parseURL
	}
	if !parse(input[len(start):]) {
		return nil, errSyntax
	}
	if a.parameters["sslpassword"] != "" { // libpq has no variable for it
		return nil, errors.New("other users could see an sslpassword in the address; put it in a service file")
	}
	a.Password = a.parameters["password"]
	delete(a.parameters, "password")
	maps.DeleteFunc(a.parameters, func(_, value string) bool { return value == "" })
	return a, nil
}

func (a *Address) parsePairs(text string) (ok bool) {
	for strings.TrimSpace(text) != "" {
		match := pair.FindStringSubmatch(text)
		if match == nil {
			return false
		}
		a.parameters[strings.ToLower(match[1])] = escaped.ReplaceAllString(match[2]+match[3], "$1")
		text = text[len(match[0]):]
	}
	return true
}

// parseURL takes what follows the scheme. Users seldom escape a password, so it may hold any of @, /, ? and #.
func (a *Address) parseURL(text string) (ok bool) {
	beforeQuery := text
	if at := query.FindStringIndex(text); at != nil {
		beforeQuery = text[:at[0]]
	}
	if end := strings.LastIndexByte(beforeQuery, '@'); end >= 0 {
		user, password, _ := strings.Cut(text[:end], ":")
		a.parameters["user"] = unescape(user)
		a.parameters["password"] = unescape(password)
		text = text[end+1:]
	}
	text, options, _ := strings.Cut(text, "?")
	u, err := url.Parse("postgresql://" + text)
	if err != nil {
		return false
	}
	a.parameters["host"] = u.Hostname()
	a.parameters["port"] = u.Port()
	a.parameters["dbname"] = strings.TrimPrefix(u.Path, "/")
	for option := range strings.FieldsFuncSeq(options, func(r rune) bool { return r == '&' }) {
		name, value, found := strings.Cut(option, "=")
		if !found || !keyword.MatchString(name) {
			return false
		}
		a.parameters[strings.ToLower(name)] = unescape(value)
	}
	return true
}

// unescape leaves a text as it is if a percent sign in it starts no escape.
func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

// String names the database for messages, without the user or the password.
func (a *Address) String() string {
	host := a.parameters["host"]
	if port := a.parameters["port"]; port != "" {
		host += ":" + port
	}
	return "postgresql://" + host + "/" + a.parameters["dbname"]
}

// Pairs returns all but the password, as libpq's keywords and values.
func (a *Address) Pairs() string {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(a.parameters)) {
		value := a.parameters[name]
		if !bare.MatchString(value) {
			value = "'" + strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(value) + "'"
		}
		pairs = append(pairs, name+"="+value)
	}
	return strings.Join(pairs, " ")
}
