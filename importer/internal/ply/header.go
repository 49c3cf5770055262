package ply

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"citylod/importer/internal/model"
)

type header struct {
	format   string
	elements []element
}

type element struct {
	name       string
	count      int
	properties []property
}

type property struct {
	slot   int
	kind   model.Scalar
	length model.Scalar // of a list's count, or 0
}

// Where the properties that we use go in a row. Slot 0 takes the rest.
const (
	position = 1
	normal   = 4
	colour   = 7
	indices  = 10
	slots    = 11
)

var slotOf = map[string]int{
	"x": position, "y": position + 1, "z": position + 2, "nx": normal, "ny": normal + 1, "nz": normal + 2,
	"red": colour, "green": colour + 1, "blue": colour + 2,
	"diffuse_red": colour, "diffuse_green": colour + 1, "diffuse_blue": colour + 2,
	"vertex_indices": indices, "vertex_index": indices,
}

func (e *element) kind(slot int) model.Scalar {
	for _, p := range e.properties {
		if p.slot == slot {
			return p.kind
		}
	}
	return 0
}

func readHeader(lines *model.Lines) (h header, err error) {
	for line := lines.Next(); line != nil; line = lines.Next() {
		words := strings.Fields(strings.ToLower(string(line)))
		ok := len(words) >= 3
		switch words[0] {
		case "end_header":
			if h.format != "ascii" && h.format != "binary_little_endian" && h.format != "binary_big_endian" {
				return h, fmt.Errorf("%q is not a PLY format", h.format)
			}
			return h, nil
		case "format":
			if ok {
				h.format = words[1]
			}
		case "element":
			if ok {
				count, err := strconv.Atoi(words[2])
				h.elements, ok = append(h.elements, element{name: words[1], count: count}), err == nil && count >= 0
			}
		case "property":
			ok = ok && len(h.elements) > 0 && h.elements[len(h.elements)-1].add(words[1:])
		default:
			ok = true
		}
		if !ok {
			return h, fmt.Errorf("line %d: %.60q is not a valid line of a PLY header", lines.Number, line)
		}
	}
	return h, errors.Join(lines.Err(), errors.New("the PLY header has no end_header; the file is cut short"))
}

func (e *element) add(words []string) bool {
	p := property{slot: slotOf[words[len(words)-1]], kind: model.ScalarNamed[words[len(words)-2]]}
	if words[0] == "list" {
		if p.length = model.ScalarNamed[words[1]]; p.length == 0 {
			return false
		}
	}
	e.properties = append(e.properties, p)
	return p.kind != 0
}
