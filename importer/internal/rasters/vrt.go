package rasters

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"slices"
	"strings"

	"citylod/importer/internal/source"
)

// A VRT is never shown to GDAL. It is parsed into the types below, which have only what a mosaic needs, and a new one
// is written from those, with the staged sources in place of the names.

const (
	// maxVRTDepth allows for mosaics of mosaics.
	maxVRTDepth = 4
	// maxDescriptionBytes bounds a VRT or a sidecar. It is enough for 40,000 sources of three bands.
	maxDescriptionBytes = 64 << 20
)

type vrtDataset struct {
	XMLName      xml.Name   `xml:"VRTDataset"`
	Columns      int        `xml:"rasterXSize,attr"`
	Rows         int        `xml:"rasterYSize,attr"`
	SubClass     string     `xml:"subClass,attr,omitempty"`
	SRS          *vrtSystem `xml:"SRS"`
	GeoTransform string     `xml:",omitempty"`
	Bands        []*vrtBand `xml:"VRTRasterBand"`
	Mask         *vrtMask   `xml:"MaskBand"`
}

type vrtSystem struct {
	Axes       string `xml:"dataAxisToSRSAxisMapping,attr,omitempty"`
	Definition string `xml:",chardata"`
}

type vrtMask struct {
	Band *vrtBand `xml:"VRTRasterBand"`
}

type vrtBand struct {
	DataType    string      `xml:"dataType,attr,omitempty"`
	SubClass    string      `xml:"subClass,attr,omitempty"`
	NoDataValue string      `xml:",omitempty"`
	ColorInterp string      `xml:",omitempty"`
	UnitType    string      `xml:",omitempty"`
	Offset      string      `xml:",omitempty"`
	Scale       string      `xml:",omitempty"`
	ColorTable  *vrtPalette `xml:"ColorTable"`
	// Sources takes every other element at first, so that sources of different kinds keep their order.
	Sources []*vrtSource `xml:",any"`
}

type vrtPalette struct {
	Entry []struct {
		Red   uint8  `xml:"c1,attr"`
		Green uint8  `xml:"c2,attr"`
		Blue  uint8  `xml:"c3,attr"`
		Alpha *uint8 `xml:"c4,attr"`
	}
}

type vrtSource struct {
	XMLName    xml.Name
	Resampling string `xml:"resampling,attr,omitempty"`
	File       struct {
		Relative string `xml:"relativeToVRT,attr"`
		Name     string `xml:",chardata"`
	} `xml:"SourceFilename"`
	SourceBand string `xml:",omitempty"`
	// SourceProperties saves GDAL from opening every source.
	SourceProperties *struct {
		Columns      int    `xml:"RasterXSize,attr"`
		Rows         int    `xml:"RasterYSize,attr"`
		DataType     string `xml:",attr"`
		BlockColumns int    `xml:"BlockXSize,attr,omitempty"`
		BlockRows    int    `xml:"BlockYSize,attr,omitempty"`
	}
	SrcRect, DstRect    *vrtRectangle
	NoData              string `xml:"NODATA,omitempty"`
	UseMaskBand         string `xml:",omitempty"`
	ScaleOffset         string `xml:",omitempty"`
	ScaleRatio          string `xml:",omitempty"`
	Exponent            string `xml:",omitempty"`
	SrcMin              string `xml:",omitempty"`
	SrcMax              string `xml:",omitempty"`
	DstMin              string `xml:",omitempty"`
	DstMax              string `xml:",omitempty"`
	LUT                 string `xml:",omitempty"`
	ColorTableComponent string `xml:",omitempty"`
}

type vrtRectangle struct {
	X       float64 `xml:"xOff,attr"`
	Y       float64 `xml:"yOff,attr"`
	Columns float64 `xml:"xSize,attr"`
	Rows    float64 `xml:"ySize,attr"`
}

func errNoMosaic(what string) error {
	return fmt.Errorf("it is a VRT with a %.40q, and only plain mosaics are read; "+
		"if you trust it, convert it with: gdal_translate FILE out.tif", what)
}

// parseVRT returns a VRT that has only plain sources.
func parseVRT(text []byte) (*vrtDataset, error) {
	d := new(vrtDataset)
	if err := unmarshalXML(text, d); err != nil {
		return nil, fmt.Errorf("the VRT is malformed (%w); write it again with gdalbuildvrt", err)
	}
	if d.SubClass != "" {
		return nil, errNoMosaic(d.SubClass)
	}
	if d.SRS != nil && strings.TrimSpace(d.SRS.Definition) == "" {
		d.SRS = nil
	}
	if d.SRS != nil && !isDefinition(d.SRS.Definition) {
		return nil, errors.New("the VRT's SRS is neither WKT nor a code such as EPSG:25832; make it one of those")
	}
	for _, band := range d.allBands() {
		if band.SubClass != "" && band.SubClass != "VRTSourcedRasterBand" {
			return nil, errNoMosaic(band.SubClass)
		}
		// The others are metadata, histograms and overviews.
		band.Sources = slices.DeleteFunc(band.Sources, func(s *vrtSource) bool {
			return !strings.HasSuffix(s.XMLName.Local, "Source")
		})
		for _, s := range band.Sources {
			s.XMLName.Space = ""
			if !slices.Contains([]string{"SimpleSource", "ComplexSource", "AveragedSource"}, s.XMLName.Local) {
				return nil, errNoMosaic(s.XMLName.Local)
			}
		}
	}
	return d, nil
}

func (d *vrtDataset) allBands() []*vrtBand {
	if d.Mask == nil || d.Mask.Band == nil {
		return d.Bands
	}
	return append(slices.Clone(d.Bands), d.Mask.Band)
}

// stageVRT stages a VRT's sources, and writes a new one that names those.
func (s *stager) stageVRT(ctx context.Context, f *source.File, vrt *staged, depth int) error {
	if depth >= maxVRTDepth {
		return fmt.Errorf("VRTs lie over %d deep in one another; give the rasters themselves", maxVRTDepth)
	}
	text, err := readDescription(f)
	if err != nil {
		return err
	}
	d, err := parseVRT(text)
	if err != nil {
		return err
	}
	paths := map[string]string{} // each band names the same files
	for _, band := range d.allBands() {
		for _, element := range band.Sources {
			name := strings.TrimSpace(element.File.Name)
			if paths[name] == "" {
				if paths[name], err = s.stageSource(ctx, f, name, vrt, depth); err != nil {
					return err
				}
			}
			element.File.Name = paths[name]
			element.File.Relative = "0" // so it starts from the working folder
		}
	}
	vrt.covered = d.covered()
	if text, err = xml.Marshal(d); err != nil {
		return err
	}
	return s.folder.Write(vrt.path, text)
}

// stageSource stages a file that a VRT names, and returns its path.
func (s *stager) stageSource(ctx context.Context, f *source.File, name string, vrt *staged, depth int) (string, error) {
	file, err := f.Resource(name)
	if err != nil {
		return "", fmt.Errorf("the VRT's source %w", err)
	}
	format, err := detect(file)
	if err != nil {
		return "", fmt.Errorf("the VRT's source %q: %w", name, err)
	}
	if format == netCDF { // its driver would be free to open the other sources as netCDF 4
		return "", errNoMosaic("netCDF source")
	}
	inner, err := s.stage(ctx, file, format, depth+1)
	if err != nil {
		return "", fmt.Errorf("the VRT's source %q: %w", name, err)
	}
	s.inVRT[file.Name] = true
	vrt.drivers = slices.Compact(slices.Sorted(slices.Values(slices.Concat(vrt.drivers, inner.drivers))))
	vrt.hasSequential = vrt.hasSequential || format.sequential || inner.hasSequential
	return inner.path, nil
}

// covered returns the cells that sources fill. GDAL makes the others 0, unless the VRT has a no-data value.
func (d *vrtDataset) covered() []image.Rectangle {
	covered := []image.Rectangle{}
	if len(d.Bands) == 0 {
		return covered
	}
	round := func(v float64) int { return int(math.Round(max(-maxSide, min(v, maxSide)))) }
	for _, s := range d.Bands[0].Sources {
		r := s.DstRect
		if r == nil {
			return nil
		}
		covered = append(covered, image.Rect(round(r.X), round(r.Y), round(r.X+r.Columns), round(r.Y+r.Rows)))
	}
	return covered
}

// unmarshalXML parses text that is UTF-8, whatever it declares.
func unmarshalXML(text []byte, into any) error {
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return decoder.Decode(into)
}

// readDescription returns the text of a VRT or a sidecar, in UTF-8.
func readDescription(f *source.File) ([]byte, error) {
	r, err := f.OpenText(func(int64) {}) // a stray byte can only be in a name
	if err != nil {
		return nil, err
	}
	defer r.Close()
	text, err := io.ReadAll(io.LimitReader(r, maxDescriptionBytes+1))
	if len(text) > maxDescriptionBytes {
		return nil, fmt.Errorf("it is larger than the limit of %d MiB", maxDescriptionBytes>>20)
	}
	return text, err
}
