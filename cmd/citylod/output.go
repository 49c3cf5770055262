package main

import (
	"encoding/json"
	"io"
)

// printJSON writes a command's result as one indented JSON document.
func printJSON[T any](w io.Writer, result T) error {
	enc := json.NewEncoder(w)
	enc.SetIndent("", "  ")
	enc.SetEscapeHTML(false)
	return enc.Encode(result)
}
