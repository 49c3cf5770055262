package server

import (
	"crypto/sha256"
	"crypto/subtle"
	_ "embed"
	"encoding/base64"
	"fmt"
	"net/http"
	"strings"
)

// signInPage asks a browser's user for the token, fetches the front page with it, and keeps it for the viewer.
//
//go:embed signin.html
var signInPage string

// signInPolicy lets only that page's own script run.
var signInPolicy = func() string {
	_, script, _ := strings.Cut(signInPage, "<script>")
	script, _, _ = strings.Cut(script, "</script>")
	sum := sha256.Sum256([]byte(strings.ReplaceAll(script, "\r\n", "\n"))) // as a browser reads it
	return fmt.Sprintf("default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-%s'; connect-src 'self'; "+
		"form-action 'none'; frame-ancestors 'none'", base64.StdEncoding.EncodeToString(sum[:]))
}()

// authorised reports whether r carries the bearer token, if one is needed.
func authorised(r *http.Request, token string) bool {
	if token == "" {
		return true
	}
	scheme, given, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	return strings.EqualFold(scheme, "Bearer") && subtle.ConstantTimeCompare([]byte(given), []byte(token)) == 1
}

// askForToken answers a request that lacks the token.
func askForToken(w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h.Set("WWW-Authenticate", `Bearer realm="citylod"`)
	if r.URL.Path != "/" || !strings.Contains(r.Header.Get("Accept"), "text/html") {
		http.Error(w, "this server needs a bearer token", http.StatusUnauthorized)
		return
	}
	h.Set("Content-Type", "text/html; charset=utf-8")
	h.Set("Cache-Control", "no-store")
	h.Set("Content-Security-Policy", signInPolicy)
	w.WriteHeader(http.StatusUnauthorized)
	fmt.Fprint(w, signInPage)
}
