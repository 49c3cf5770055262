// Package redact keeps the secrets of URLs out of errors and logs.
package redact

import (
	"regexp"
	"strings"

	"citylod/internal/pgaddress"
)

var (
	// The second form is a password with a bare /, ? or #. It does not start as a port does.
	userInfo = regexp.MustCompile(`://([^/?#]*|[^/?#@:\[\s]*:\d*[^\d/?#\s"][^@\s]*)@`)
	query    = regexp.MustCompile(`\?[^\s"]+`)
)

// Source removes the user, password, query and fragment from a URL, even from
// one that does not parse. It does the same for the address of a database, and returns a path as it is.
func Source(source string) string {
	if pgaddress.Is(source) {
		if address, err := pgaddress.Parse(source); err == nil {
			return address.String()
		}
		return "the database"
	}
	if !strings.Contains(source, "://") {
		return source
	}
	source = userInfo.ReplaceAllString(source, "://")
	i := strings.IndexAny(source, "?#")
	if i >= 0 {
		return source[:i]
	}
	return source
}

// Message removes the users, passwords and queries of the URLs in a text.
func Message(text string) string {
	return query.ReplaceAllString(userInfo.ReplaceAllString(text, "://"), "")
}
