//go:build cgo

package viewer

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"github.com/dustin/go-humanize"

	"citylod/gpu"
	"citylod/shading"
	"citylod/tiles"
	"citylod/viewer/internal/hud"
)

var (
	// ramp grows lighter all the way, so it keeps its order without colour vision.
	// It starts well above black, which would hide a building's shape.
	ramp    = colours(0x4a3aa8, 0x8f3fb5, 0xcc4b8f, 0xf0735a, 0xfbab3f, 0xf4ea62)
	palette = colours(0x3f84d8, 0xf2923a, 0x4cb860, 0xdf4a4f, 0xa074d6, 0xf1d846, 0x3fc8cf, 0xf291c4, 0x9a6440, 0xb3d95a, 0x2b4a94)
	other   = colours(0xdcdcd6)[0]
	noValue = colours(0x7c7f84)[0]
)

func colours(rgb ...uint32) (list []color.RGBA) {
	for _, c := range rgb {
		list = append(list, color.RGBA{uint8(c >> 16), uint8(c >> 8), uint8(c), 255})
	}
	return list
}

// colour chooses the colours of an array, and returns their legend.
func colour(by *gpu.ColorBy, a *tiles.ArrayInfo, span [2]float64, features int) []hud.Row {
	title := a.Name
	if a.Components > 1 {
		title += ":" + strconv.Itoa(by.Component)
	}
	rows := []hud.Row{{Kind: hud.Heading, Text: title}}
	if a.Kind == tiles.Text || a.Kind == tiles.Boolean {
		rows = append(rows, categories(by, a)...)
	} else if by.Component < len(a.Min) {
		rows = append(rows, numbers(by, a, span))
	} else {
		by.Colors, by.Max = ramp, 1
	}
	if lacking := features - a.Count; a.Association == shading.PerFeature && lacking > 0 {
		rows = append(rows, swatch(noValue, "no value", lacking))
	}
	return rows
}

func swatch(c color.RGBA, name string, count int) hud.Row {
	return hud.Row{Kind: hud.Swatch, Colours: []color.RGBA{c}, Text: cmp.Or(name, "(empty)"), Label: humanize.Comma(int64(count))}
}

// categories gives the commonest a colour each, and the rest one between them.
func categories(by *gpu.ColorBy, a *tiles.ArrayInfo) (rows []hud.Row) {
	by.Categories, by.Colors = true, slices.Repeat([]color.RGBA{other}, len(a.Categories)+2)
	rest := a.Others
	for i, c := range a.Categories {
		if i >= len(palette) || !(c.Value >= 0 && c.Value < float32(len(by.Colors))) {
			rest += c.Count
			continue
		}
		by.Colors[int(c.Value)] = palette[i]
		rows = append(rows, swatch(palette[i], c.Name, c.Count))
	}
	if rest > 0 {
		rows = append(rows, swatch(other, "other", rest))
	}
	return rows
}

func numbers(by *gpu.ColorBy, a *tiles.ArrayInfo, span [2]float64) hud.Row {
	c := by.Component
	low, high, steps := span[0], span[1], 2
	if !(low < high) {
		if low, high = a.Low[c], a.High[c]; low >= high {
			low, high = a.Min[c], a.Max[c]
		}
		low, high, steps = rounded(low, high)
	}
	by.Colors, by.Min, by.Max = ramp, float32(low), float32(high)
	ticks := make([]string, steps+1)
	for i := range ticks {
		value := low + (high-low)*float64(i)/float64(steps)
		if math.Abs(value) < 1e-9*(high-low) {
			value = 0
		}
		ticks[i] = fmt.Sprintf("%.7g", value)
	}
	if a.Min[c] < low {
		ticks[0] = "≤" + ticks[0]
	}
	if a.Max[c] > high {
		ticks[steps] = "≥" + ticks[steps]
	}
	return hud.Row{Kind: hud.Ramp, Colours: by.Colors, Ticks: ticks}
}

// rounded widens a range to round numbers, and divides it into a few steps.
func rounded(low, high float64) (from, to float64, steps int) {
	if room := max(1e-5*math.Abs(low), 1); low == high {
		low, high = low-room, high+room
	}
	if !(high-low > 1e-30 && high-low < math.MaxFloat32) {
		return 0, 1, 1
	}
	unit := math.Pow(10, math.Floor(math.Log10((high-low)/3)))
	first, last := math.Floor(low/unit+1e-9), math.Ceil(high/unit-1e-9)
	for _, steps = range []int{4, 5, 3, 2} {
		if int(last-first)%steps == 0 {
			break
		}
	}
	return first * unit, last * unit, steps
}
