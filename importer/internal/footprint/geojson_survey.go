package footprint

import (
	"bytes"
	"context"
	"slices"
	"sync"
)

// survey is what a first pass finds out about a GeoJSON file, since any of it may come last.
type survey struct {
	header
	parts familyFinder
	// linked says that some feature names an outline or has parts, which may then be in another file.
	linked bool
	// absentFields are those that the user has named and no feature has.
	absentFields []string
	// features3D counts the features that have third coordinates, and looseWalls those that are nothing but walls.
	features3D, looseWalls int
}

func surveyGeoJSON(ctx context.Context, f *featureFile, o *Options, stray func(int64)) (*survey, error) {
	var mu sync.Mutex
	whole := &survey{parts: familyFinder{Options: o, workers: f.workers}, absentFields: o.namedFields()}
	batches, err := mapBatches(ctx, f, stray, func(batch featureBatch, parts *[]*part) {
		mu.Lock()
		s := survey{parts: familyFinder{Options: o}, absentFields: slices.Clone(whole.absentFields)}
		mu.Unlock()
		s.addBatch(newFeatureParser(f, o), batch)
		*parts = s.parts.parts
		mu.Lock()
		defer mu.Unlock()
		whole.merge(&s)
	})
	for _, parts := range batches {
		whole.parts.parts = append(whole.parts.parts, *parts...)
	}
	whole.header = f.header
	return whole, err
}

func (s *survey) addBatch(p *featureParser, batch featureBatch) {
	for i, text := range batch.texts {
		// What the other features add must not depend on whether a field is still being looked for.
		notable := mayConcernParts(text) || mayBe3D(text)
		if len(s.absentFields) == 0 && !notable {
			continue
		}
		b, err := p.parse(text, batch.first+i)
		if err != nil { // the last pass reports it
			continue
		}
		s.absentFields = slices.DeleteFunc(s.absentFields, func(field string) bool { return b.tags.get(field) != "" })
		if notable {
			s.add(b)
		}
	}
}

// merge adds all that another survey has found, but for its parts, whose order matters.
func (s *survey) merge(other *survey) {
	s.linked = s.linked || other.linked
	s.absentFields = slices.DeleteFunc(s.absentFields, func(field string) bool {
		return !slices.Contains(other.absentFields, field)
	})
	s.features3D += other.features3D
	s.looseWalls += other.looseWalls
}

func (s *survey) add(b *outline) {
	s.parts.addPart(b)
	s.linked = s.linked || b.link != "" || isTrue(b.tags["hasparts"])
	if b.is3D() {
		s.features3D++
		if b.countWalls() == len(b.surfaces) {
			s.looseWalls++
		}
	}
}

// hasLooseSurfaces reports whether the walls and roofs of a model are features of their own. Walls are then most of
// the features, so a tenth is far above the share of slivers among footprints, and far below theirs.
func (s *survey) hasLooseSurfaces() bool { return s.looseWalls > 0 && 10*s.looseWalls >= s.features3D }

// mayConcernParts and mayBe3D are quick tests that save parsing most features twice.
func mayConcernParts(text []byte) bool {
	return bytes.Contains(text, []byte("part")) ||
		bytes.Contains(text, []byte("Part")) ||
		bytes.Contains(text, []byte("PART")) ||
		bytes.Contains(text, []byte(`"building_id"`)) ||
		// A Shapefile cuts building_id and building:part to ten letters.
		bytes.Contains(text, []byte(`"building_i"`)) ||
		bytes.Contains(text, []byte(`"BUILDING_I"`)) ||
		bytes.Contains(text, []byte(`"building_p"`)) ||
		bytes.Contains(text, []byte(`"BUILDING_P"`))
}

func mayBe3D(text []byte) bool {
	_, coordinates, _ := bytes.Cut(text, []byte(`"coordinates"`))
	firstPosition, _, _ := bytes.Cut(coordinates, []byte("]"))
	return bytes.Count(firstPosition, []byte(",")) >= 2
}

// outlinesOf returns a pass over the features of a file, but for those that the finder knows to be parts.
func outlinesOf(ctx context.Context, f *featureFile, finder *familyFinder) outlinePass {
	return func(wanted boundFilter) (found []*candidate, err error) {
		batches, err := mapBatches(ctx, f, ignoreStray, func(batch featureBatch, found *[]*candidate) {
			p := newFeatureParser(f, finder.Options)
			for i, text := range batch.texts {
				if finder.isPart[footprintKey{p.source, int64(batch.first + i)}] {
					continue
				}
				b, properties, err := p.parseShape(text, batch.first+i)
				if err == nil && wanted(b.shape.Bound()) && p.parseProperties(b, properties) == nil {
					*found = finder.appendCandidate(*found, b)
				}
			}
		})
		for _, batch := range batches {
			found = append(found, *batch...)
		}
		return found, err
	}
}
