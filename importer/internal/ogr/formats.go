package ogr

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"regexp"
	"strings"

	"citylod/importer/internal/gdal"
	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
	"citylod/importer/internal/sqlite"
	"citylod/internal/proj"
)

// The formats that are read.
var (
	Shapefile  = &Format{"Shapefile", "ESRI Shapefile", false, stageShapefile}
	GeoPackage = &Format{"GeoPackage", "GPKG", true, stageGeoPackage}
	FlatGeobuf = &Format{"FlatGeobuf", "FlatGeobuf", false, stageFlatGeobuf}
	FileGDB    = &Format{"FileGDB", "OpenFileGDB", true, stageFileGDB}
	EsriJSON   = &Format{"Esri JSON", "ESRIJSON", false, stageEsriJSON}
	TopoJSON   = &Format{"TopoJSON", "TopoJSON", true, stageTopoJSON}
	PostGIS    = &Format{"PostGIS", "PostgreSQL", true, stagePostGIS}
)

// catalogue is the table of a File Geodatabase that lists the others. It stands for the whole folder.
const catalogue = "a00000001.gdbtable"

// Detect returns the format of a file that is not text, or nil. Head is the start of its content.
func Detect(f *source.File, head []byte) (*Format, error) {
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case f.Database != nil:
		return PostGIS, nil
	case starts(shapefileMagic) && !hasExtension(f, ".shx"): // the index has the same header
		return Shapefile, nil
	case starts("fgb") && bytes.HasPrefix(head[min(4, len(head)):], []byte("fgb")):
		return FlatGeobuf, nil
	case strings.EqualFold(f.BaseName(), catalogue) && !f.Named:
		return FileGDB, nil
	case starts("SQLite format 3\x00"):
		const applicationID = 68 // its place in the header
		header, err := readStart(f, applicationID+2)
		if bytes.HasSuffix(header, []byte("GP")) || hasExtension(f, ".gpkg") {
			return GeoPackage, err
		}
		return nil, err
	}
	return nil, nil
}

func hasExtension(f *source.File, extension string) bool {
	return strings.HasPrefix(strings.ToLower(strings.TrimPrefix(f.BaseName(), f.Stem())), extension)
}

// readStart returns so many bytes of a file's content, or all of it if it is shorter.
func readStart(f *source.File, size int64) ([]byte, error) {
	r, err := f.Open()
	if err != nil {
		return nil, err
	}
	start, err := io.ReadAll(io.LimitReader(r, size))
	return start, errors.Join(err, r.Close())
}

func stageFlatGeobuf(c *conversion) error {
	c.open = []string{"input.fgb"}
	return c.folder.Add(c.ctx, c.file, "input.fgb")
}

func stageGeoPackage(c *conversion) error {
	const name = "input.gpkg"
	if err := c.folder.Add(c.ctx, c.file, name); err != nil {
		return err
	}
	staged, err := os.Open(c.folder.Path(name))
	if err != nil {
		return err
	}
	defer staged.Close()
	info, err := staged.Stat()
	if err != nil {
		return err
	}
	if err := sqlite.CheckSelfContained(io.NewSectionReader(staged, 0, info.Size())); err != nil {
		return err
	}
	// SQLite then neither reads nor writes a log beside the file, which could hold another schema.
	c.open = []string{"-oo", "IMMUTABLE=YES", name}
	if !c.file.Listable() {
		return nil
	}
	log, err := c.beside(c.file.BaseName() + "-wal")
	if log != nil && log.Size() > 0 {
		c.Warn(model.Incomplete,
			"its latest changes are still in "+log.BaseName()+"; close the program that has it open")
	}
	return err
}

var (
	// tableFile matches the files of a File Geodatabase that hold rows. Indexes are not needed to read all of them.
	tableFile       = regexp.MustCompile(`(?i)^a[0-9a-f]{8}\.gdbtabl[ex]$`)
	geodatabaseFile = regexp.MustCompile(`(?i)^(?:a[0-9a-f]{8}\..*|gdb|timestamps)$`)
)

// IsPartOfAnother reports whether a file is read along with another: one of the inputs, or one beside it in a folder.
func IsPartOfAnother(f *source.File, inputs []string) bool {
	return isSidecar(f, inputs) || isInGeodatabase(f)
}

// isInGeodatabase reports whether a file is one of the further files of a File Geodatabase that is read.
func isInGeodatabase(f *source.File) bool {
	if f.Named || !geodatabaseFile.MatchString(f.BaseName()) || strings.EqualFold(f.BaseName(), catalogue) {
		return false
	}
	found, _ := gdal.Sidecar(f, catalogue) // without it, the file is reported as one that is not read
	return found != nil
}

func stageFileGDB(c *conversion) error {
	names, _ := c.file.NamesIn(".")
	for _, name := range names {
		if !tableFile.MatchString(name) {
			continue
		}
		c.dependOn(name)
		if _, err := c.folder.AddSidecar(c.ctx, c.file, name, "input.gdb/"+strings.ToLower(name)); err != nil {
			return err
		}
	}
	folder := path.Base(path.Dir(strings.ReplaceAll(c.file.Name, `\`, "/")))
	c.name, _, _ = strings.Cut(folder, ".")
	c.open = []string{"input.gdb"}
	return nil
}

func stageEsriJSON(c *conversion) error {
	c.open = []string{"-oo", "FEATURE_SERVER_PAGING=NO", "ESRIJSON:input.json"}
	return c.stageJSON("exceededTransferLimit")
}

func stageTopoJSON(c *conversion) error {
	c.open = []string{"TopoJSON:input.json"}
	c.defaultCRS = proj.WGS84
	return c.stageJSON("crs")
}

// stageJSON stages a document as UTF-8. GDAL ignores the member of that name, so the header gets it, to which
// GeoJSON's rules then apply.
func (c *conversion) stageJSON(member string) error {
	text, err := c.file.OpenText(model.WarnOnceOfEncoding(c.Warn))
	if err != nil {
		return err
	}
	defer text.Close()
	staged, err := os.Create(c.folder.Path("input.json"))
	if err != nil {
		return err
	}
	s := jsonscan.NewStream(io.TeeReader(text, staged))
	for key := range s.Members {
		switch string(key) {
		case member:
			c.header = fmt.Appendf(nil, `{%q:%s,"features":[]}`, member, s.Value())
		case "features":
			c.countCurves(s)
		default:
			s.Pass(1)
		}
	}
	if s.Peek() != 0 {
		s.Fail(fmt.Errorf("line %d: a second document follows the first; save each as a file", s.Line()))
	}
	return errors.Join(s.Err(), staged.Close())
}

// countCurves passes over the features of Esri JSON, and warns of those with arcs, which GDAL gives no geometry.
func (c *conversion) countCurves(s *jsonscan.Stream) {
	for range s.Elements {
		if bytes.Contains(s.Value(), []byte(`"curveRings"`)) {
			c.Warn(model.Unread, "curveRings, which returnTrueCurves=false in the query avoids")
		}
	}
}
