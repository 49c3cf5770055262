package importer

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"citylod/importer/internal/model"
	"citylod/importer/internal/steps"
)

// Report says what was read, and what was repaired, skipped or assumed. Its JSON
// leaves out what [tiles.Info] says too.
type Report struct {
	// CRS names the frame, or is empty if that is local. Coordinates are metres east,
	// north and up, whatever axis order and unit the named system has.
	CRS string `json:"-"`
	// Title and Attribution are what the inputs offer.
	Title       string `json:"-"`
	Attribution string `json:"-"`
	// Terrain says that terrain was made for a raster, and CityBounds holds all the other features.
	Terrain    bool          `json:"-"`
	CityBounds [2][3]float64 `json:"-"`

	// Features counts the objects that were passed on.
	Features int `json:"-"`
	// Formats counts the files read, and IgnoredFiles those in folders and archives that are not models.
	Formats      map[string]int `json:"formats"`
	IgnoredFiles int            `json:"ignored_files"`
	// Types and LoDs count the features. Filtered counts, by type, the objects that options left out.
	Types    map[string]int `json:"types"`
	LoDs     map[string]int `json:"lods"`
	Filtered map[string]int `json:"filtered"`
	// Notes state choices such as axis order, units and up axis.
	Notes    []string  `json:"notes"`
	Warnings []Warning `json:"warning_details"`
}

// Warning counts one kind of trouble.
type Warning struct {
	Kind    string `json:"kind"`
	Meaning string `json:"meaning"`
	Count   int    `json:"count"`
	// Examples are the first few ids or places, each after its file's name. What is found
	// while tiles are built has none.
	Examples []string `json:"examples"`
	// Names counts, for the kind "unread", each thing by the name that its format gives it. Of more than 100
	// names it has the first in byte order, and its counts then add up to less than Count.
	Names map[string]int `json:"names,omitempty"`
}

// These bound a report, so that it stays readable however much is wrong with the inputs.
const (
	maxExamples = steps.MaxExamples
	maxNames    = 100
	maxNotes    = 50
	maxCredits  = 8
)

// tally builds a report.
type tally struct {
	Report
	warnings    [model.WarningKinds]Warning
	omittedLoDs map[string]int // the levels of the objects that the choice of level left out
}

func newTally() *tally {
	return &tally{
		omittedLoDs: map[string]int{},
		Report: Report{
			Formats:  map[string]int{},
			Types:    map[string]int{},
			LoDs:     map[string]int{},
			Filtered: map[string]int{},
			Notes:    []string{},
			Warnings: []Warning{},
		},
	}
}

func (t *tally) warn(kind model.Warning, count int, file, where string) {
	w := &t.warnings[kind]
	w.Count += count
	if kind == model.Unread {
		w.countName(sanitise(where), count)
	}
	if len(w.Examples) < maxExamples {
		example := file + ": " + sanitise(where)
		if !slices.Contains(w.Examples, example) {
			w.Examples = append(w.Examples, example)
		}
	}
}

// countName adds to the count of a name. Beyond the limit it drops the name that sorts last, so that the names that
// stay have exact counts, however the inputs are divided among units.
func (w *Warning) countName(name string, count int) {
	if w.Names == nil {
		w.Names = map[string]int{}
	}
	w.Names[name] += count
	if len(w.Names) > maxNames {
		delete(w.Names, slices.Max(slices.Collect(maps.Keys(w.Names))))
	}
}

// add takes in the report of later files.
func (t *tally) add(r *Report) {
	t.CRS = cmp.Or(t.CRS, r.CRS)
	t.Title = cmp.Or(t.Title, r.Title)
	t.Attribution = joinCredits(t.Attribution, r.Attribution)
	t.Terrain = t.Terrain || r.Terrain
	t.CityBounds = unionOfBounds(t.CityBounds, r.CityBounds)
	t.Features += r.Features
	t.IgnoredFiles += r.IgnoredFiles
	t.Notes = union(t.Notes, r.Notes, maxNotes)
	addCounts(t.Formats, r.Formats)
	addCounts(t.Types, r.Types)
	addCounts(t.LoDs, r.LoDs)
	addCounts(t.Filtered, r.Filtered)
	for kind := range model.WarningKinds {
		if more := r.warningOf(kind); more != nil {
			w := &t.warnings[kind]
			w.Count += more.Count
			w.Examples = union(w.Examples, more.Examples, maxExamples)
			for name, count := range more.Names {
				w.countName(name, count)
			}
		}
	}
}

// warningOf returns the report's entry for a kind, or nil.
func (r *Report) warningOf(kind model.Warning) *Warning {
	i := slices.IndexFunc(r.Warnings, func(w Warning) bool { return w.Kind == kind.String() })
	if i < 0 {
		return nil
	}
	return &r.Warnings[i]
}

func joinCredits(first, second string) string {
	if first == "" || second == "" {
		return cmp.Or(first, second)
	}
	credits := union(strings.Split(first, "; "), strings.Split(second, "; "), maxCredits)
	return strings.Join(credits, "; ")
}

func addCounts(to, counts map[string]int) {
	for name, count := range counts {
		to[name] += count
	}
}

// union appends the texts that a list lacks, until it has so many.
func union(list, more []string, limit int) []string {
	for _, text := range more {
		if len(list) < limit && !slices.Contains(list, text) {
			list = append(list, text)
		}
	}
	return list
}

// sanitise makes text from a file safe and short enough to print.
func sanitise(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, fmt.Sprintf("%.200s", text))
}

// finish lists the warnings in the report, and returns it. It may be called once.
func (t *tally) finish() *Report {
	for kind := range model.WarningKinds {
		w := t.warnings[kind]
		if w.Count > 0 {
			w.Kind = kind.String()
			w.Meaning = kind.Meaning()
			t.Warnings = append(t.Warnings, w)
		}
	}
	return &t.Report
}

// addBuilderWarnings adds the warnings of the tile builder: what an archive counts beyond those that it was given.
func (r *Report) addBuilderWarnings(counted, given map[string]int) {
	for kind := range model.WarningKinds {
		more := counted[kind.String()] - given[kind.String()]
		if more <= 0 {
			continue
		}
		if w := r.warningOf(kind); w != nil {
			w.Count += more
			continue
		}
		added := Warning{Kind: kind.String(), Meaning: kind.Meaning(), Count: more, Examples: []string{}}
		r.Warnings = append(r.Warnings, added)
	}
}

// nothingToImport explains an import without features.
func (t *tally) nothingToImport(inputs []string) error {
	var found []string
	if len(t.Formats) > 0 {
		found = append(found, "files read: "+listCounts(t.Formats))
	}
	if t.IgnoredFiles > 0 {
		found = append(found, fmt.Sprintf("files in no format that is read: %d", t.IgnoredFiles))
	}
	found = append(found, t.ignoredFormats()...)
	if len(t.Filtered) > 0 {
		found = append(found, "objects left out by the filters: "+listCounts(t.Filtered))
	}
	if len(t.omittedLoDs) > 0 {
		found = append(found, "their levels of detail: "+listCounts(t.omittedLoDs))
	}
	for _, w := range t.Warnings {
		found = append(found, w.brief())
	}
	if len(t.Filtered)+len(t.Warnings) == 0 {
		found = append(found, "no object has any polygons")
	}
	return fmt.Errorf("nothing to import from %s: %s", strings.Join(inputs, ", "), strings.Join(found, "; "))
}

// brief returns a warning's kind and count, with its names or else its first example, if it has any.
func (w *Warning) brief() string {
	text := fmt.Sprintf("%s %d", w.Kind, w.Count)
	switch {
	case len(w.Names) > 0:
		return text + " (" + listCounts(w.Names) + ")"
	case len(w.Examples) > 0:
		return text + " (" + w.Examples[0] + ")"
	}
	return text
}

// listCounts formats one of a report's maps as "Building 12, Road 3".
func listCounts(counts map[string]int) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("%s %d", sanitise(name), counts[name]))
	}
	return strings.Join(parts, ", ")
}
