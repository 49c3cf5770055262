package server_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"

	"citylod/streaming/server"
)

// A Server is a handler, so a program can mount a folder of cities among its own routes.
func Example() {
	dir, err := os.MkdirTemp("", "cities")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	cities, err := server.New(dir, server.Options{Token: "open-sesame"})
	if err != nil {
		log.Fatal(err)
	}
	defer cities.Close()
	routes := http.NewServeMux()
	routes.Handle("/cities/", http.StripPrefix("/cities", cities))

	for _, path := range []string{"/cities/healthz", "/cities/town.clod"} {
		reply := httptest.NewRecorder()
		routes.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, path, nil))
		fmt.Println(path, reply.Code)
	}
	// Output:
	// /cities/healthz 200
	// /cities/town.clod 401
}
