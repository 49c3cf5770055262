package jsonscan

import (
	"encoding/json"
	"errors"
	"fmt"
)

// Unmarshal is [json.Unmarshal] within our limit on nesting, with errors that name their place.
func Unmarshal[T any](text []byte, to *T) error {
	s := Scanner{Data: text}
	if s.Skip(); s.Err != nil {
		return s.Where(1)
	}
	err := json.Unmarshal(text, to)
	if cause, ok := errors.AsType[*json.SyntaxError](err); ok {
		s.Pos, s.Err = min(int(cause.Offset), len(text)), cause
		return s.Where(1)
	}
	if cause, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		s.Pos, s.Err = min(int(cause.Offset), len(text)), fmt.Errorf("%q cannot be this %s", cause.Field, cause.Value)
		return s.Where(1)
	}
	return err
}
