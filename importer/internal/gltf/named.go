package gltf

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"citylod/importer/internal/model"
	"citylod/shading"
)

// namedArray is an attribute of the application's own.
type namedArray struct {
	name string
	array
}

// customNames returns, in order, the attributes whose names start with an underscore, but for feature ids.
func customNames(attributes map[string]uint) []string {
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(attributes)), func(name string) bool {
		return len(name) < 2 || name[0] != '_' || name == "_BATCHID" || strings.HasPrefix(name, "_FEATURE_ID")
	})
	return names[:min(len(names), model.MaxArrays)]
}

// name gives a surface its custom attributes. One that is unusable costs only itself.
func (r *reader) name(s *surface, names []string, p *primitive, unpacked map[string][]float64) error {
	for _, name := range names {
		a, err := r.array(p.Attributes[name], unpacked[name])
		if _, ok := errors.AsType[fatal](err); ok {
			return err
		}
		if err != nil || a.width > shading.MaxComponents || a.count() < len(s.points) {
			r.sink.Warn(model.Unsupported, "the attribute "+name+" is not one to four numbers for each vertex")
			continue
		}
		s.named = append(s.named, namedArray{name, a})
	}
	return nil
}

// addTo gives values to an object's corners from number first on, which still count in the surface's points.
func (n namedArray) addTo(o *model.Object, first int, sink model.Sink) {
	to := o.Array(n.name, shading.PerVertex, n.width)
	if to == nil {
		sink.Warn(model.Unsupported, o.ID+": the attribute "+n.name+" has two types, or is one too many")
		return
	}
	model.Pad(to, first)
	for _, point := range o.Corners[first:] {
		for _, v := range n.at(int(point)) {
			to.Values = append(to.Values, float32(v))
		}
	}
}
