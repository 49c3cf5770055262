package ogr

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"citylod/importer/internal/model"
	"citylod/importer/internal/vector"
)

var (
	// buildingName has the words for a building that national and city data sets name their layers with.
	buildingName = regexp.MustCompile(`(?i)build|bldg|footprint|geb(ä|ae|a)ude|hausumring|gebouw|(^|[^a-z])pand|` +
		`b[aâ]timent|edifi|byggnad|bygning|rakennus|budyn|budov|建物|建築|建筑|건물|здани`)
	heightName = regexp.MustCompile(`(?i)height|levels|floors|stor(ey|ie)s|h(ö|oe)he|hoogte|hauteur|altura`)
)

// choose returns the layers to read, and reports the others.
func (c *conversion) choose(all []layer) ([]layer, error) {
	// GDAL would take such a name for an option.
	chosen := keep(all, func(l layer) bool { return !strings.HasPrefix(l.name, "-") })
	if len(c.Patterns) > 0 {
		chosen = keep(chosen, func(l layer) bool { return matchesAny(c.Patterns, l.name) })
	} else {
		chosen = likelyBuildings(chosen)
	}
	if len(chosen) == 0 && c.file.Named {
		if len(c.Patterns) > 0 {
			return nil, fmt.Errorf("no layer matches Options.Layers %q; it has %s", c.Patterns, describe(all))
		}
		return nil, fmt.Errorf("no layer holds polygons; it has %s", describe(all))
	}
	left := keep(all, func(l layer) bool {
		isChosen := slices.ContainsFunc(chosen, func(other layer) bool { return other.name == l.name })
		return !isChosen && l.geometry != "None"
	})
	if len(left) > 0 && len(chosen) > 0 {
		c.Note(c.format.Name + ": read " + describe(chosen) + "; Options.Layers chooses other layers")
	}
	for _, l := range left {
		c.reportLeft(l.name, l.mayHavePolygons())
	}
	return chosen, nil
}

// reportLeft tells of a layer that is not read. That is a fault only if it might have been drawn, and the user has not
// chosen others.
func (c *conversion) reportLeft(name string, mayHavePolygons bool) {
	if mayHavePolygons && len(c.Patterns) == 0 {
		c.Warn(model.Unread, "layer "+name)
	} else {
		c.Note(fmt.Sprintf("%sthe layer %q", vector.LeftOut, name))
	}
}

// likelyBuildings returns the layers of polygons that are named as buildings are, or else the one with the most
// features, among those that have heights if any has.
func likelyBuildings(layers []layer) []layer {
	layers = keep(layers, func(l layer) bool { return l.mayHavePolygons() })
	layers = prefer(layers, func(l layer) bool { return l.count > 0 })
	if named := keep(layers, func(l layer) bool { return buildingName.MatchString(l.name) }); len(named) > 0 {
		return named
	}
	if len(layers) == 0 {
		return nil
	}
	layers = prefer(layers, func(l layer) bool {
		return l.isMultipatch() || slices.ContainsFunc(l.fields, heightName.MatchString)
	})
	return []layer{slices.MaxFunc(layers, func(a, b layer) int { return cmp.Compare(a.count, b.count) })}
}

func keep(layers []layer, wanted func(layer) bool) []layer {
	return slices.DeleteFunc(slices.Clone(layers), func(l layer) bool { return !wanted(l) })
}

// prefer is like keep, but returns all the layers if none is wanted.
func prefer(layers []layer, wanted func(layer) bool) []layer {
	if kept := keep(layers, wanted); len(kept) > 0 {
		return kept
	}
	return layers
}

// matchesAny ignores case. GDAL names the tables of PostgreSQL's default schema without it.
func matchesAny(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		matches, _ := path.Match(strings.ToLower(pattern), strings.ToLower(name))
		return matches || strings.EqualFold(pattern, name) || strings.EqualFold(pattern, "public."+name)
	})
}

func describe(layers []layer) string {
	const most = 30 // a database may have thousands
	var names []string
	for _, l := range layers[:min(len(layers), most)] {
		names = append(names, fmt.Sprintf("%q (%s)", l.name, l.geometry))
	}
	if len(layers) > most {
		names = append(names, fmt.Sprintf("%d more", len(layers)-most))
	}
	return cmp.Or(strings.Join(names, ", "), "no layers")
}
