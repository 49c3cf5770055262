package main

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// webFlags are --web, and the flags of view that become keys of the viewer page's address.
type webFlags struct {
	chosen bool
	keys   []*addressKey
}

// addressKey is a flag's value as the page's address spells it.
type addressKey struct {
	name, usage string
	// spell turns what was typed, perhaps with units or decimal commas, into the page's plain form.
	spell func(text string) (string, error)
	// isCumulative says that a value that starts with a sign changes the one before it.
	isCumulative bool
	value        string
}

func (k *addressKey) Type() string   { return "string" }
func (k *addressKey) String() string { return k.value }

func (k *addressKey) Set(text string) (err error) {
	isSigned := strings.HasPrefix(text, "+") || strings.HasPrefix(text, "-")
	if k.isCumulative && isSigned && k.value != "" {
		text = k.value + "," + text
	}
	k.value, err = k.spell(text)
	return err
}

func addressKeys() []*addressKey {
	asTyped := func(text string) (string, error) { return text, nil }
	return []*addressKey{
		{name: "eye", spell: spellPoint, usage: "where the camera is, as `X,Y,Z` in the archive's metres"},
		{name: "target", spell: spellPoint, usage: "the `X,Y,Z` that the camera looks at"},
		{name: "fov", spell: spellAngle, usage: "the vertical field of view in `DEGREES`"},
		{name: "at", spell: spellPlace, usage: "look down at this `LAT,LON`"},
		{name: "find", spell: asTyped, usage: "highlight the feature with this `ID`"},
		{name: "color-by", spell: asTyped, usage: "colour by an `ARRAY`, such as an attribute"},
		{name: "color-range", spell: spellRange, usage: "the `LOW,HIGH` ends of the ramp of --color-by"},
		{name: "filter", spell: asTyped, usage: "show only the features that pass a `TEST`"},
		{name: "effects", spell: spellNames, isCumulative: true, usage: "all, none, or a `LIST` of effects"},
		{name: "pixel-error", spell: spellPixels, usage: "the deviation allowed on screen, in `PIXELS`"},
		{name: "budget", spell: spellSize, usage: "the most memory that the city may take, as a `SIZE`"},
		{name: "overlay", spell: spellNames, usage: "`WHAT` is written over the city: full, legend or none"},
	}
}

// register adds the flags. Where the command has one already for its window, both get the value.
func (f *webFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&f.chosen, "web", false, "open the city in a browser")
	f.keys = addressKeys()
	for _, key := range f.keys {
		if own := flags.Lookup(key.name); own != nil {
			own.Value = sharedValue{Value: own.Value, key: key}
		} else {
			flags.Var(key, key.name, key.usage)
		}
	}
}

type sharedValue struct {
	pflag.Value
	key *addressKey
}

func (v sharedValue) Set(text string) error { return cmp.Or(v.Value.Set(text), v.key.Set(text)) }

// refuseOthers returns an error if a flag was given that only a window can obey.
func (f *webFlags) refuseOthers(cmd *cobra.Command, inputs *viewInputs) (err error) {
	allowed := []string{"web", "header", "cache", "cache-size", "no-textures"}
	for _, key := range f.keys {
		allowed = append(allowed, key.name)
	}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if !slices.Contains(allowed, flag.Name) && !inputs.given.has(flag.Name) {
			err = usageErrorf("--%s is for a window, so leave it out or leave out --web", flag.Name)
		}
	})
	return err
}

// fragment returns the end of the page's address, with its #, or nothing if no flag says anything.
func (f *webFlags) fragment() string {
	var parts []string
	for _, key := range f.keys {
		if key.value != "" {
			parts = append(parts, key.name+"="+strings.ReplaceAll(url.QueryEscape(key.value), "%2C", ","))
		}
	}
	if parts == nil {
		return ""
	}
	return "#" + strings.Join(parts, "&")
}

func spellNumbers(values ...float64) string {
	parts := make([]string, len(values))
	for i, value := range values {
		parts[i] = strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strings.Join(parts, ",")
}

func spellPoint(text string) (string, error) {
	var p point
	err := p.Set(text)
	return spellNumbers(p.xyz[:]...), err
}

func spellPlace(text string) (string, error) {
	var p place
	err := p.Set(text)
	return spellNumbers(p.lat, p.lon), err
}

func spellAngle(text string) (string, error) {
	var degrees float64
	err := angleValue(&degrees, 0).Set(text)
	return spellNumbers(degrees), err
}

func spellPixels(text string) (string, error) {
	var pixels float64
	err := pixelsValue(&pixels, 0).Set(text)
	return spellNumbers(pixels), err
}

func spellRange(text string) (string, error) {
	ends := make([]float64, 2)
	err := numbers{ends, "LOW,HIGH", parseNumber}.Set(text)
	return spellNumbers(ends...), err
}

func spellSize(text string) (string, error) {
	var size byteSize
	err := size.Set(text)
	return strconv.FormatInt(int64(size), 10), err
}

// spellNames leaves out "auto", which is what the page starts from, and the names before it, which it undoes.
func spellNames(text string) (string, error) {
	names := strings.Split(strings.ToLower(strings.ReplaceAll(text, " ", "")), ",")
	for slices.Contains(names, "auto") {
		names = names[slices.Index(names, "auto")+1:]
		if len(names) > 0 && !strings.HasPrefix(names[0], "-") {
			names[0] = "+" + strings.TrimPrefix(names[0], "+")
		}
	}
	return strings.Join(names, ","), nil
}
