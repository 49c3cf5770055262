package server

import (
	"crypto/subtle"
	"net/http"
	"strings"
)

// authorised reports whether r carries the bearer token, if one is needed.
func authorised(r *http.Request, token string) bool {
	if token == "" {
		return true
	}
	scheme, given, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	return strings.EqualFold(scheme, "Bearer") && subtle.ConstantTimeCompare([]byte(given), []byte(token)) == 1
}
