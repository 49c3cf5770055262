package model

// Warning is a kind of thing that was repaired, skipped or assumed.
type Warning uint8

// The kinds up to lastFault are faults in the data; the rest are assumptions.
const (
	BadObject Warning = iota
	BadLink
	MissingFile
	Degenerate
	RepeatedPoint
	NonPlanar
	SelfIntersecting
	TooLarge
	Reversed
	DuplicateFace
	DuplicateObject
	Outlier
	BadHeight
	BadEncoding
	MissingTexture
	BadTexture
	DuplicateRow
	OddCell
	LargeAttribute
	Incomplete
	// Unread is given with the name of a thing that a reader met and did not use, as its format spells it.
	Unread
	Unsupported

	TwoSided
	NoSurfaces
	DefaultHeight
	MissingMaterial
	DuplicateGeometry
	DuplicateID
	Overlapping
	SurfaceAttribute
	MissingTheme
	UnmatchedRow
	AssumedZeros
	AssumedDegrees
	AssumedFrame
	AxisOrder
	VerticalDatums
	FarFromFrame
	TinyModel
	RoundedCoordinates
	NotSubdivided
	MissingField
	UnmatchedOffset
	UnmatchedType
	MissingGeoreference
	UnknownVertical
	OutsideArea
	DatumShift
	OffTerrain
	FloatingModels
	SunkenModels

	// The builder of the tiles counts these, and some of BadTexture.
	ShrunkTexture
	RoughGeoreference
	DroppedArray
	StalledTile

	WarningKinds
	lastFault = Unsupported
)

var warnings = [WarningKinds]struct{ name, meaning string }{
	BadObject: {
		"bad-object",
		"malformed objects were skipped",
	},
	BadLink: {
		"bad-link",
		"links that dangle, loop or leave the input were not followed",
	},
	MissingFile: {
		"missing-file",
		"files that a tileset or KML names, or that a Shapefile needs, are absent",
	},
	Degenerate: {
		"degenerate-polygon",
		"polygons without area were skipped",
	},
	RepeatedPoint: {
		"repeated-point",
		"polygons had a point twice in a row",
	},
	NonPlanar: {
		"non-planar-polygon",
		"polygons more than 1 cm out of plane were drawn as they are",
	},
	SelfIntersecting: {
		"self-intersecting-polygon",
		"polygons whose rings cross or overlap were cut where they do",
	},
	TooLarge: {
		"polygon-too-large",
		"polygons above 1,000,000 points, or too tangled to cut, were skipped",
	},
	Reversed: {
		"reversed-face",
		"faces that looked inward were turned over",
	},
	DuplicateFace: {
		"duplicate-face",
		"faces repeat another of their object; both were kept",
	},
	DuplicateObject: {
		"duplicate-object",
		"objects repeat the id and geometry of an earlier one and were skipped",
	},
	Outlier: {
		"outlier",
		"polygons or objects that lie nowhere, or wildly far from the rest, were skipped; see Options.KeepFar",
	},
	BadHeight: {
		"bad-height",
		"heights could not be used, and the next best value was taken",
	},
	BadEncoding: {
		"bad-encoding",
		"files are not valid UTF-8; the stray bytes were read as Windows-1252; " +
			"if the text is in another encoding, convert the file to UTF-8, for example with iconv",
	},
	MissingTexture: {
		"missing-texture",
		"images are absent, so surfaces have plain colours; each counts once for each object",
	},
	BadTexture: {
		"bad-texture",
		"images or texture coordinates could not be used, so surfaces have plain colours",
	},
	MissingTheme: {
		"missing-theme",
		"appearances are not in the theme asked for, so default colours were used",
	},
	DuplicateRow: {
		"duplicate-row",
		"rows of attributes repeat the id of an earlier one and were left out",
	},
	Incomplete: {
		"incomplete-input",
		"files say that they hold only a part of what was asked for, so buildings may be missing",
	},
	OddCell: {
		"odd-cell",
		"cells are not numbers, dates or truth values like the rest of their column, and were kept as text",
	},
	Unread: {
		"unread",
		"things in the input were not read, and the city may lack what they describe",
	},
	UnmatchedRow: {
		"unmatched-row",
		"rows of attributes match no object that was imported",
	},
	AssumedZeros: {
		"assumed-zeros",
		"rows of attributes were joined to ids with leading zeros, which a spreadsheet seems to have dropped",
	},
	DuplicateGeometry: {
		"duplicate-geometry",
		"objects have the same points as an earlier one; both were kept",
	},
	Overlapping: {
		"overlapping-geometry",
		"objects have parts or geometries that overlap, and neither stands for the other; both were kept",
	},
	SurfaceAttribute: {
		"surface-attribute",
		"attributes of single walls, roofs and other surfaces were left out; only those of objects are kept",
	},
	LargeAttribute: {
		"large-attribute",
		"attributes were left out, the largest first, to bring their objects within the limit of 512 KiB",
	},
	DuplicateID: {
		"duplicate-id",
		"city objects have the id of an earlier one, but other geometry; both were kept",
	},
	Unsupported: {
		"unsupported-content",
		"parts of a kind that cannot be imported were skipped",
	},
	TwoSided: {
		"two-sided",
		"faces have no inside and outside, and are drawn from both sides",
	},
	NoSurfaces: {
		"no-surfaces",
		"objects hold only points or lines",
	},
	DefaultHeight: {
		"default-height",
		"footprints have no height; see Footprints.HeightField and Footprints.DefaultHeightM",
	},
	MissingMaterial: {
		"missing-material",
		"materials are absent or could not be read, so default colours were used",
	},
	AssumedDegrees: {
		"assumed-degrees",
		"inputs name no coordinate system but look like degrees; set it with Options.CRS",
	},
	AssumedFrame: {
		"assumed-frame",
		"inputs name no coordinate system and were taken to share the others'; see Options.CRS and Options.Place",
	},
	AxisOrder: {
		"axis-order",
		"coordinates only make sense with their system's axes exchanged; Options.AxisOrder overrides this",
	},
	VerticalDatums: {
		"vertical-datums",
		"heights refer to different datums and were not converted; see Options.ZOffsets",
	},
	FarFromFrame: {
		"far-from-frame",
		"objects lie over 500 km from the frame's meridian and are stretched; import them apart",
	},
	NotSubdivided: {
		"not-subdivided",
		"objects match Options.Subdivide but stay as they are; textured ones need Options.NoTextures",
	},
	MissingField: {
		"missing-field",
		"footprints have no value in a field that a flag names",
	},
	UnmatchedOffset: {
		"unmatched-offset",
		"patterns of Options.ZOffsets match no file, by its path or its name",
	},
	UnmatchedType: {
		"unmatched-type",
		"names in Options.Types or Options.ExcludeTypes match no object",
	},
	MissingGeoreference: {
		"missing-georeference",
		"meshes are named like those that have a georeference file, but the input holds none; " +
			"import the whole project's folder, or see Options.CRS and Options.OffsetM",
	},
	UnknownVertical: {
		"unknown-vertical",
		"vertical systems are not known, so heights were taken to be in the map's unit; see Options.ZUnitM",
	},
	OutsideArea: {
		"outside-area",
		"objects lie outside the area of their coordinate system; see Options.CRS, Options.UnitM and Options.OffsetM",
	},
	DatumShift: {
		"datum-shift",
		"datums are shifted roughly, so the city may be misplaced beside other data and on the globe; " +
			"install PROJ's grids, or give Options.CRS a definition with +towgs84",
	},
	OffTerrain: {
		"off-terrain",
		"buildings reach beyond the raster or into a large void, and stand at the nearest heights that it has",
	},
	FloatingModels: {
		"floating-models",
		"buildings have their own heights, and float above the terrain; the two may have different vertical datums",
	},
	SunkenModels: {
		"sunken-models",
		"buildings have their own heights, and sink into the terrain; the two may have different vertical datums",
	},
	ShrunkTexture: {
		"shrunk-texture",
		"tiles have more texels than an atlas holds, so their textures were made smaller",
	},
	RoughGeoreference: {
		"rough-georeference",
		"the archive's georeference is missing, lacks the geoid or is over 5 cm off, which matters on a web map; " +
			"check the coordinate system, install proj-data, or import a smaller area",
	},
	DroppedArray: {
		"dropped-array",
		"arrays were left out of tiles that have over 64",
	},
	StalledTile: {
		"stalled-tile",
		"tiles could not lose a third of their triangles, so coarse levels are heavy there",
	},
	RoundedCoordinates: {
		"rounded-coordinates",
		"design models lie so far from their origin that Assimp has rounded their points; " +
			"export them near it, and give Options.OffsetM",
	},
	TinyModel: {
		"tiny-model",
		"the model is so small that the millimetre grid loses detail; set its scale with Options.UnitM",
	},
}

func (w Warning) String() string { return warnings[w].name }

// Meaning says what was counted, and what was done about it.
func (w Warning) Meaning() string { return warnings[w].meaning }

// Fault reports whether the kind is a fault in the data, which a strict import refuses.
func (w Warning) Fault() bool { return w <= lastFault }
