package seat

import (
	"context"
	"fmt"
	"image"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"citylod/importer/internal/model"
	"citylod/internal/vec"
)

const (
	// Buildings float if their bases are mostly more than floatingM above the lowest ground under them. They sink at
	// sunkenM below it, which is more, since many models have their walls end a little underground.
	floatingM, sunkenM = 1, 2
	// gapStepM is the precision to which gaps are counted.
	gapStepM = 0.1
	// plotM is the side of the squares in each of which only the lowest object of a mesh counts, and not its roofs.
	plotM = 30
	// commonShare of the buildings are in files that are off alike if one offset is to cure them all.
	commonShare = 0.9
)

// Gap returns how far a feature's base lies above the lowest terrain under its corners. It is NaN off the terrain.
func (t *Terrain) Gap(ctx context.Context, positions [][3]float64, lo, hi vec.V) (float64, error) {
	const maxCorners = 32
	var corners []vec.V
	for _, p := range positions {
		if p[2] <= lo.Z+levelM {
			corners = append(corners, vec.Of(p))
		}
	}
	s := t.newSampler(ctx, lo, hi)
	for i := 0; i < len(corners); i += len(corners)/maxCorners + 1 {
		s.add(corners[i])
	}
	if s.isEmpty() || s.ground.OffTerrain {
		return math.NaN(), s.err
	}
	return lo.Z - s.ground.LowZ, s.err
}

// Gaps counts the buildings of a file by their gap.
type Gaps struct {
	// Counts are by the gap in steps of gapStepM.
	Counts map[int]int
	// OffsetM is how far the user has raised the file.
	OffsetM float64
}

// median returns the lower one, in metres, and the number of buildings.
func (g Gaps) median() (gapM float64, buildings int) {
	for _, count := range g.Counts {
		buildings += count
	}
	seen := 0
	for _, step := range slices.Sorted(maps.Keys(g.Counts)) {
		if seen += g.Counts[step]; 2*seen >= buildings {
			return float64(step) * gapStepM, buildings
		}
	}
	return 0, 0
}

// Offsets has the gaps of the models that have heights, by file. They are counts, so it makes no difference how an
// import is divided.
type Offsets map[string]Gaps

// Merge adds those of other files, or of other sections of the same.
func (o Offsets) Merge(other Offsets) {
	for file, gaps := range other {
		for step, count := range gaps.Counts {
			o.add(file, gaps.OffsetM, step, count)
		}
	}
}

func (o Offsets) add(file string, offsetM float64, step, count int) {
	if o[file].Counts == nil {
		o[file] = Gaps{Counts: map[int]int{}, OffsetM: offsetM}
	}
	o[file].Counts[step] += count
}

// Finding says that the buildings of a file, or of all, float or sink as a whole.
type Finding struct {
	Kind      model.Warning
	Buildings int
	// File is empty if the finding is about all the inputs.
	File string
	// Text gives the gap and the cure.
	Text string
}

// Findings returns one finding if one offset cures nearly every building, and else one for each file that is off.
func (o Offsets) Findings() (findings []Finding) {
	pooled := Offsets{}
	sameOffsets := true
	for _, gaps := range o {
		pooled.Merge(Offsets{"": gaps})
		sameOffsets = sameOffsets && gaps.OffsetM == pooled[""].OffsetM
	}
	commonM, all := pooled[""].median()
	alike := 0
	for _, file := range slices.Sorted(maps.Keys(o)) {
		gapM, buildings := o[file].median()
		if !isOff(gapM) {
			continue
		}
		if math.Abs(gapM-commonM) <= max(sunkenM, math.Abs(commonM)/4) {
			alike += buildings
		}
		findings = append(findings, o[file].finding(file))
	}
	if isOff(commonM) && sameOffsets && float64(alike) >= commonShare*float64(all) {
		return []Finding{pooled[""].finding("")}
	}
	return findings
}

func isOff(gapM float64) bool { return gapM > floatingM || gapM < -sunkenM }

var patternEscaper = strings.NewReplacer(`\`, `\\`, "*", `\*`, "?", `\?`, "[", `\[`)

func (g Gaps) finding(file string) Finding {
	gapM, buildings := g.median()
	f := Finding{Kind: model.FloatingModels, Buildings: buildings, File: file}
	if gapM < 0 {
		f.Kind = model.SunkenModels
	}
	value := fmt.Sprintf("%.1f", g.OffsetM-gapM)
	if file != "" {
		value = "'" + patternEscaper.Replace(filepath.Base(file)) + "=" + value + "'"
	}
	f.Text = fmt.Sprintf("by about %.1f m; give Options.ZOffsets %s", math.Abs(gapM), value)
	if g.OffsetM != 0 {
		f.Text += " in place of the present offset"
	}
	return f
}

// Survey counts the gaps of one file's features, one for each building. The zero value is ready.
type Survey struct {
	gapsM []float64 // of the buildings that were named
	// building is the latest that was named, whose features come in a row.
	building string
	byPlot   map[image.Point]float64
}

// Add takes in the gap of a feature at a place. Its building is empty if its format names none.
func (s *Survey) Add(building string, at vec.V, gapM float64) {
	switch {
	case math.IsNaN(gapM):
	case building == "":
		if s.byPlot == nil {
			s.byPlot = map[image.Point]float64{}
		}
		plot := image.Pt(int(math.Floor(at.X/plotM)), int(math.Floor(at.Y/plotM)))
		if least, known := s.byPlot[plot]; !known || gapM < least {
			s.byPlot[plot] = gapM
		}
	case building == s.building:
		s.gapsM[len(s.gapsM)-1] = min(s.gapsM[len(s.gapsM)-1], gapM)
	default:
		s.building = building
		s.gapsM = append(s.gapsM, gapM)
	}
}

// AddTo counts the survey as that of a file, which the user has raised by an offset.
func (s *Survey) AddTo(o Offsets, file string, offsetM float64) {
	for _, gapM := range slices.AppendSeq(s.gapsM, maps.Values(s.byPlot)) {
		o.add(file, offsetM, int(math.Round(gapM/gapStepM)), 1)
	}
}
