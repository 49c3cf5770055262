//go:build cgo

package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"citylod/gpu"
	"citylod/viewer"
)

// choice is a flag that names one of an enumeration's values, which count from zero.
type choice[T ~uint8 | ~uint32] struct {
	value *T
	names []string
}

func (c choice[T]) Type() string   { return strings.Join(c.names, "|") }
func (c choice[T]) String() string { return c.names[*c.value] }

func (c choice[T]) Set(s string) error {
	i := slices.Index(c.names, strings.ToLower(s))
	if i < 0 {
		return fmt.Errorf("want one of %s", strings.Join(c.names, ", "))
	}
	*c.value = T(i)
	return nil
}

// cullSet is the flag that lists culling tests.
type cullSet gpu.Cull

func (c *cullSet) Type() string   { return "TESTS" }
func (c *cullSet) String() string { return gpu.Cull(*c).String() }

func (c *cullSet) Set(s string) error {
	*c = 0
	if strings.EqualFold(s, "none") {
		return nil
	}
	for name := range strings.SplitSeq(strings.ToLower(s), ",") {
		bit := slices.Index(strings.Split(gpu.CullAll.String(), ","), strings.TrimSpace(name))
		if bit < 0 {
			return errors.New("want none, or any of frustum, cone and occlusion with commas between them")
		}
		*c |= 1 << bit
	}
	return nil
}

// effectSet is the flag that lists effects, or changes to the device's own choice.
type effectSet viewer.Effects

var effectGroups = map[string]gpu.Effect{"all": gpu.AllEffects, "none": 0, "auto": 0}

func (e *effectSet) Type() string   { return "LIST" }
func (e *effectSet) String() string { return "" }

func (e *effectSet) Set(s string) error {
	names := strings.Split(gpu.AllEffects.String(), ",")
	for i, item := range strings.Split(strings.ToLower(s), ",") {
		item = strings.TrimSpace(item)
		name := strings.TrimLeft(item, "+-")
		effect, known := effectGroups[name]
		bit := slices.Index(names, name)
		if bit >= 0 {
			effect = 1 << bit
		} else if !known {
			return fmt.Errorf("want auto, all, none, or any of %s, each perhaps after + or -", gpu.AllEffects)
		}
		if name == "auto" {
			*e = effectSet{}
		} else if i == 0 && name == item { // a list that starts without a sign replaces the default
			*e = effectSet{Off: gpu.AllEffects}
		}
		if item[0] == '-' {
			e.On &^= effect
			e.Off |= effect
		} else {
			e.On |= effect
		}
	}
	return nil
}

// pair is a flag of two positive whole numbers, such as 1280x720.
type pair struct {
	first, second *int
	between, form string
}

var pairText = regexp.MustCompile(`^\s*0*([1-9]\d{0,5})\s*(\D)\s*0*([1-9]\d{0,5})\s*$`)

func (p pair) Type() string   { return p.form }
func (p pair) String() string { return strconv.Itoa(*p.first) + p.between + strconv.Itoa(*p.second) }

func (p pair) Set(s string) error {
	m := pairText.FindStringSubmatch(strings.ReplaceAll(s, "×", "x"))
	if m == nil || !strings.EqualFold(m[2], p.between) {
		return fmt.Errorf("want two whole numbers above zero, such as %s", p)
	}
	*p.first, _ = strconv.Atoi(m[1]) // the pattern admits only short numbers
	*p.second, _ = strconv.Atoi(m[3])
	return nil
}
