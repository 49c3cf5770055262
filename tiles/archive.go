package tiles

import (
	"io"

	"citylod/internal/archive"
	"citylod/internal/georeference"
	"citylod/internal/table"
)

// FirstRead is how many bytes at an archive's start are sure to hold its
// [Head]. The root tile's levels follow the head at once.
const FirstRead = archive.FirstRead

var (
	// ErrNotArchive is returned for bytes that do not start as an archive does.
	ErrNotArchive = archive.ErrNotArchive
	// ErrCorrupt is wrapped by every error that damaged archive bytes cause.
	ErrCorrupt = archive.ErrCorrupt
	// ErrNoFeature is wrapped by the error for a number or an id that no feature has.
	ErrNoFeature = archive.ErrNoFeature
)

type (
	// Archive reads an archive with blocking reads: its tiles (Walk, Read, Mesh), a cut through the
	// whole city (Cut), its features (Records, Find, Locate, Leaves) and their arrays (Arrays). Verify checks
	// all of it. It is safe for concurrent use if its reader is.
	Archive = archive.Archive
	// Detail chooses a cut through the whole city, by triangles or by error, and says which textures,
	// arrays and subdivision surfaces to read. The zero value is full detail.
	Detail = archive.Detail

	// Head is the start of an archive: its [Info] and the top of its tree.
	Head = archive.Head
	// Info describes an archive: its counts, bounds, grid and size.
	Info = archive.Info
	// Metadata is what an importer says of a city: its title, coordinate system, credit and warnings.
	Metadata = archive.Metadata
	// Georeference converts between an archive's metres and WGS 84 (Degrees, Metres, EllipsoidHeight), without PROJ.
	Georeference = georeference.Georeference

	// Tile is a node of the tree. Its finest level stands in for its children's bases.
	// Errors never rise from a level to the next, nor from a parent to a child.
	Tile = archive.Tile
	// Level is a chunk of a tile's progressive mesh, with the size and the measured error of the mesh so far.
	Level = archive.Level
	// Chunk is a range of an archive, with its checksum.
	Chunk = archive.Chunk
	// Texture names the atlas of one level of a tile, and the mapping of the level's triangles onto it.
	Texture = archive.Texture
	// TileArray is a tile's share of a vertex, corner or face array, for all its levels.
	TileArray = archive.TileArray
	// Cages names the chunk with the control cages of a leaf's subdivision surfaces.
	Cages = archive.Cages
	// Cage is the control cage of a feature, in the archive's metres.
	Cage = archive.Cage

	// Record is what an archive says of a feature besides its geometry: its id, type, parent and attributes.
	Record = archive.Record
	// ArrayInfo describes a named array of an archive: its kind, range and categories.
	ArrayInfo = archive.ArrayInfo
	// Category is a value that many features share.
	Category = table.Category
	// ArrayKind says how an attribute's values become an array's numbers.
	ArrayKind = table.Kind
)

// The kinds. Vertex, corner and face arrays are all of kind Number.
const (
	Number  = table.Number  // also text that spells one, and lists of up to four
	Boolean = table.Boolean // 0 or 1
	Date    = table.Date    // in years and their fractions
	Text    = table.Text    // the Value of a category
)

// Open reads the head of an archive of the given size.
func Open(r io.ReaderAt, size int64) (*Archive, error) { return archive.Open(r, size) }

// ParseHead verifies and decodes an archive's first [FirstRead] bytes, or the
// whole of a shorter one.
func ParseHead(first []byte) (*Head, error) { return archive.ParseHead(first) }

// ParsePage verifies and decodes an index page. It returns the children of the
// tile that names the page, with the generations below them that it also holds.
func ParsePage(c Chunk, data []byte) ([]*Tile, error) { return archive.ParsePage(c, data) }
