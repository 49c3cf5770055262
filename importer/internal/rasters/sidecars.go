package rasters

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// The sidecars that place a raster are read here and not by GDAL, since an .aux.xml file may name others, and GDAL
// reads world files and .prj files only beside some formats.

// definition matches WKT and codes. GDAL would also take a file's name or a URL for a system.
var definition = regexp.MustCompile(`(?s)\A\s*((?i:epsg|esri):\d+(\+\d+)?|[A-Z_]*(CS|CRS)\s*\[.*\])\s*\z`)

func isDefinition(text string) bool { return definition.MatchString(text) }

// readSidecars completes the header. As in GDAL, an .aux.xml file overrides the raster, and the others do not.
func (t *tile) readSidecars(v *versions) error {
	if err := t.readSidecar(v, t.file.BaseName()+".aux.xml", t.applyAuxiliary); err != nil {
		return err
	}
	for _, extension := range t.worldExtensions() {
		if t.GeoTransform != nil {
			break
		}
		if err := t.readSidecar(v, t.file.Stem()+extension, t.applyWorldFile); err != nil {
			return err
		}
	}
	if t.System.WKT != "" {
		return nil
	}
	return t.readSidecar(v, t.file.Stem()+".prj", t.applyProjection)
}

func (t *tile) readSidecar(v *versions, name string, apply func(text []byte) error) error {
	f, err := v.sidecar(t.file, name)
	if f == nil || err != nil {
		return err
	}
	text, err := readDescription(f)
	if err == nil && len(bytes.TrimSpace(text)) > 0 {
		err = apply(text)
	}
	if err != nil {
		return fmt.Errorf("%s: %w; correct it or remove it", name, err)
	}
	return nil
}

// worldExtensions returns those that the tile's world file may have, such as .tfw, .tifw and .wld.
func (t *tile) worldExtensions() (extensions []string) {
	for _, own := range []string{extension(t.file.BaseName()), t.format.extension} {
		if len(own) > 2 {
			extensions = append(extensions, own[:2]+own[len(own)-1:]+"w", own+"w")
		}
	}
	return append(extensions, ".wld")
}

func (h *header) applyWorldFile(text []byte) error {
	v, err := sixNumbers(strings.Fields(strings.ReplaceAll(string(text), ",", "."))) // some have decimal commas
	if err != nil {
		return err
	}
	// A world file gives the centre of the first cell.
	h.GeoTransform = &affine{v[4] - (v[0]+v[2])/2, v[0], v[2], v[5] - (v[1]+v[3])/2, v[1], v[3]}
	return nil
}

func (h *header) applyProjection(text []byte) error {
	if !isDefinition(string(text)) {
		return errors.New("it is neither WKT nor a code such as EPSG:25832")
	}
	h.System.WKT = strings.TrimSpace(string(text))
	h.System.Axes = nil
	return nil
}

// auxiliary is what is used of an .aux.xml file.
type auxiliary struct {
	SRS          string
	EsriSRS      string `xml:"Metadata>GeodataXform>SpatialReference>WKT"`
	GeoTransform string
	Bands        []struct {
		Number                     int `xml:"band,attr"`
		NoDataValue, Scale, Offset *number
		UnitType, ColorInterp      string
	} `xml:"PAMRasterBand"`
}

func (h *header) applyAuxiliary(text []byte) error {
	var aux auxiliary
	if err := unmarshalXML(text, &aux); err != nil {
		return fmt.Errorf("it is malformed (%w)", err)
	}
	if system := cmp.Or(aux.SRS, aux.EsriSRS); system != "" {
		if err := h.applyProjection([]byte(system)); err != nil {
			return fmt.Errorf("its SRS: %w", err)
		}
	}
	if aux.GeoTransform != "" {
		v, err := sixNumbers(strings.Fields(strings.ReplaceAll(aux.GeoTransform, ",", " ")))
		if err != nil {
			return fmt.Errorf("its GeoTransform: %w", err)
		}
		h.GeoTransform = (*affine)(&v)
	}
	for _, from := range aux.Bands {
		if from.Number < 1 || from.Number > len(h.Bands) {
			continue
		}
		b := &h.Bands[from.Number-1]
		b.NoDataValue = cmp.Or(from.NoDataValue, b.NoDataValue)
		b.Scale = cmp.Or(from.Scale, b.Scale)
		b.Offset = cmp.Or(from.Offset, b.Offset)
		b.Unit = cmp.Or(from.UnitType, b.Unit)
		b.Colour = cmp.Or(from.ColorInterp, b.Colour)
	}
	return nil
}

func sixNumbers(words []string) (v [6]float64, err error) {
	if len(words) < len(v) {
		return v, fmt.Errorf("it has %d numbers, not six", len(words))
	}
	for i := range v {
		if v[i], err = strconv.ParseFloat(words[i], 64); err != nil {
			return v, fmt.Errorf("%.20q is not a number", words[i])
		}
	}
	return v, nil
}
