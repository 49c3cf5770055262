package ogr

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
)

// The header of a .shp file, from Esri's Shapefile Technical Description.
const (
	shapefileMagic  = "\x00\x00\x27\x0a"
	lengthOffset    = 24 // of the file's length, in words of two bytes
	shapeTypeOffset = 32
	shpHeaderBytes  = 100
	multipatchType  = 31
)

// polygonTypes are Polygon, PolygonZ, PolygonM and MultiPatch.
var polygonTypes = []uint32{5, 15, 25, multipatchType}

// The header of a .dbf file.
const (
	dbfHeaderBytes = 32
	languageOffset = 29
	// ansiLanguage stands for whichever code page the writer's Windows had. Many programs write it without thought.
	ansiLanguage = 0x57
)

var sidecarName = regexp.MustCompile(`(?i)^(.*)\.(?:dbf|shx|prj|cpg|qpj|qix|qmd|sbn|sbx|shp\.xml)$`)

// isSidecar reports whether a file belongs to a Shapefile among the inputs, as when a shell expands buildings.*.
func isSidecar(f *source.File, inputs []string) bool {
	match := sidecarName.FindStringSubmatch(f.Name)
	return match != nil && slices.ContainsFunc(inputs, func(input string) bool {
		return strings.EqualFold(filepath.Clean(input), match[1]+".shp")
	})
}

func stageShapefile(c *conversion) error {
	header, err := readStart(c.file, shpHeaderBytes)
	if err != nil {
		return err
	}
	if len(header) < shpHeaderBytes {
		return errors.New("the Shapefile is cut short; fetch it again")
	}
	shapeType := binary.LittleEndian.Uint32(header[shapeTypeOffset:])
	hasPolygons := slices.Contains(polygonTypes, shapeType)
	if !c.file.Named && (!hasPolygons || !c.isChosenShapefile()) {
		c.reportLeft(c.name, hasPolygons)
		return nil
	}
	c.multipatch = shapeType == multipatchType
	c.shortNames = true
	c.open = []string{"input.shp"}
	if err := c.folder.Add(c.ctx, c.file, "input.shp"); err != nil {
		return err
	}
	if err := c.checkLength(".shp", 2*int64(binary.BigEndian.Uint32(header[lengthOffset:]))); err != nil {
		return err
	}
	return errors.Join(c.stageIndex(), c.stageSystem(), c.stageTable())
}

// isChosenShapefile treats the Shapefiles of a folder as its layers. Unless their names show which hold buildings,
// all are read, since they may be the tiles of one city.
func (c *conversion) isChosenShapefile() bool {
	if len(c.Patterns) > 0 {
		return matchesAny(c.Patterns, c.name)
	}
	if buildingName.MatchString(c.name) {
		return true
	}
	names, _ := c.file.NamesIn(".")
	return !slices.ContainsFunc(names, func(name string) bool {
		if !strings.EqualFold(filepath.Ext(name), ".shp") || !buildingName.MatchString(name) {
			return false
		}
		c.Note("Shapefiles that are named as buildings are read, and not the others; Options.Layers chooses others")
		return true
	})
}

// sidecar returns the file with another extension, compressed as the .shp file is or not at all, or else nil.
func (c *conversion) sidecar(extension string) (*source.File, error) {
	compression := ""
	if hasExtension(c.file, ".shp.") {
		compression = filepath.Ext(c.file.BaseName())
	}
	f, err := c.beside(c.file.Stem() + extension + compression)
	if f == nil && err == nil && compression != "" {
		return c.beside(c.file.Stem() + extension)
	}
	return f, err
}

// stageSidecar returns nil if there is no such file.
func (c *conversion) stageSidecar(extension string) (*source.File, error) {
	f, err := c.sidecar(extension)
	if f == nil || f.Size() == 0 {
		return nil, err
	}
	return f, c.folder.Add(c.ctx, f, "input"+extension)
}

// checkLength fails if a staged file is shorter than its header says. GDAL would skip the rest of it.
func (c *conversion) checkLength(extension string, stated int64) error {
	info, err := os.Stat(c.folder.Path("input" + extension))
	if err == nil && info.Size() < stated {
		return fmt.Errorf("%s%s is cut short, at %d of %d bytes; fetch it again",
			c.name, extension, info.Size(), stated)
	}
	return err
}

func (c *conversion) stageIndex() error {
	index, err := c.stageSidecar(".shx")
	if err != nil {
		return err
	}
	if index == nil {
		c.env = append(c.env, "SHAPE_RESTORE_SHX=YES") // it is written in the private folder
		c.Note("a Shapefile has no .shx file, which is only an index, so that was made again")
	}
	return nil
}

func (c *conversion) stageSystem() error {
	system, err := c.stageSidecar(".prj")
	if system == nil && err == nil {
		c.Note("a Shapefile has no .prj file; put that beside it, or name its coordinate system with Options.CRS")
	}
	return err
}

func (c *conversion) stageTable() error {
	table, err := c.stageSidecar(".dbf")
	if err != nil {
		return err
	}
	if table == nil {
		c.Warn(model.MissingFile, c.name+".dbf has the heights and other attributes; put it beside the .shp file")
		return nil
	}
	header, err := readStart(table, dbfHeaderBytes)
	if err != nil {
		return err
	}
	if len(header) < dbfHeaderBytes {
		return c.checkLength(".dbf", dbfHeaderBytes)
	}
	rows := int64(binary.LittleEndian.Uint32(header[4:]))
	firstRow := int64(binary.LittleEndian.Uint16(header[8:]))
	rowBytes := int64(binary.LittleEndian.Uint16(header[10:]))
	if err := c.checkLength(".dbf", firstRow+rows*rowBytes); err != nil {
		return err
	}
	return c.stageCodePage(header[languageOffset])
}

// codePageName finds the name in a .cpg file, where ArcGIS may write "ANSI 1251" and Notepad a byte-order mark.
var codePageName = regexp.MustCompile(`(?i)^\x{feff}?\s*(?:(?:ANSI|OEM) +)?(\w[\w -]*)`)

// stageCodePage leaves the encoding to GDAL if the .cpg file or the table's language byte names one.
func (c *conversion) stageCodePage(language byte) error {
	file, err := c.sidecar(".cpg")
	if err != nil {
		return err
	}
	if file != nil {
		const maxNameBytes = 64
		text, err := readStart(file, maxNameBytes)
		if err != nil {
			return err
		}
		if match := codePageName.FindSubmatch(text); match != nil {
			return c.folder.Write("input.cpg", bytes.TrimSpace(match[1]))
		}
	}
	if language != 0 && language != ansiLanguage {
		return nil
	}
	c.open = append([]string{"-oo", "ENCODING=ISO-8859-1"}, c.open...) // which keeps every byte
	cure := c.name + ".dbf names no code page; write it in " + c.name + ".cpg, such as CP1251"
	told := false
	c.decode = func(latin1 []byte) []byte {
		text, isUTF8 := decodeUnknown(latin1)
		if !isUTF8 && !told {
			told = true
			c.Note("text is read as Windows-1252, since " + cure)
		}
		return text
	}
	return nil
}

// decodeUnknown takes text that was read as ISO 8859-1, and reads its bytes as UTF-8 if they are that, and else as
// Windows-1252.
func decodeUnknown(latin1 []byte) (text []byte, isUTF8 bool) {
	if utf8.RuneCount(latin1) == len(latin1) {
		return latin1, true
	}
	raw, err := charmap.ISO8859_1.NewEncoder().Bytes(latin1)
	if err != nil {
		return latin1, true
	}
	if utf8.Valid(raw) {
		return raw, true
	}
	text, _ = charmap.Windows1252.NewDecoder().Bytes(raw) // every byte has a meaning
	return text, false
}
