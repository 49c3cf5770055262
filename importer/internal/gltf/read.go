package gltf

import (
	"cmp"

	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
	"citylod/importer/internal/upaxis"
	"citylod/internal/vec"
)

// Model is a glTF or GLB file, and what its surroundings say of it.
type Model struct {
	File *source.File
	// Name starts the ids of the features that have none of their own.
	Name string
	Data []byte
	// Up is the up axis. It may be empty only if Transform is the identity, and is then found from the model.
	Up string
	// Transform applies once the model is upright.
	Transform model.Affine
	// Tile marks the content of a tileset: buildings, whose winding is checked.
	Tile       bool
	NoTextures bool
	// Transcode is the input's. If it is nil, KTX2 images are not read.
	Transcode model.Transcode
	// Batch holds the attributes of the features of a b3dm or an i3dm.
	Batch Table
}

// Read starts the job for a file on its own.
func Read(in *model.Input, up string) error {
	data, err := in.Bytes()
	if err != nil {
		return err
	}
	defer in.AfterJobs(Reserve(in, data))
	return in.Go(Model{
		File:       in.File,
		Name:       in.Stem(),
		Data:       data,
		Up:         up,
		Transform:  model.Identity,
		NoTextures: in.NoTextures,
		Transcode:  in.Transcode,
	}.Emit)
}

// Reserve waits until there is room to read a model, which is held whole.
func Reserve(in *model.Input, data []byte) (release func()) {
	const growth = 16 // an estimate of the memory for decoding compressed geometry, over its size
	return in.Reserve(growth * int64(len(data)))
}

// Reporter is the part of a [model.Sink] that decoding needs.
type Reporter interface {
	Warn(kind model.Warning, where string)
	Note(text string)
	Describe(title, credit string)
}

type reader struct {
	Model
	*document
	sink           Reporter
	upgraded       bool // from glTF 1.0
	body           []byte
	buffers, views map[uint][]byte
	size, charged  int
	meshes         map[uint][]*decodedPrimitive
	visited        []bool
	features       []*feature
	byKey          map[featureKey]*feature
	tables         map[int]*Table
	featureTables  map[string]int // the numbers of the tables of EXT_feature_metadata
	nameUses       map[string]int
	appearances    map[uint]appearance
	images         map[uint]*model.Embedded
}

// Emit is the job that reads the model.
func (m Model) Emit(sink model.Sink) error {
	r, err := m.load(sink)
	if err != nil {
		return err
	}
	r.reportUnusedRows()
	return r.emitAll(r.features, sink)
}

// load decodes the model's scene into features.
func (m Model) load(sink Reporter) (*reader, error) {
	text, body, err := splitGLB(m.Data, model.WarnOnceOfEncoding(sink.Warn))
	if err != nil {
		return nil, err
	}
	r := &reader{
		Model:       m,
		sink:        sink,
		body:        body,
		size:        len(m.Data),
		buffers:     map[uint][]byte{},
		views:       map[uint][]byte{},
		meshes:      map[uint][]*decodedPrimitive{},
		byKey:       map[featureKey]*feature{},
		tables:      map[int]*Table{batchTable: &m.Batch},
		appearances: map[uint]appearance{},
		images:      map[uint]*model.Embedded{},
	}
	if err := r.parse(text); err != nil {
		return nil, err
	}
	sink.Describe("", r.Asset.Copyright)
	vocabulary.Report(text, r.ExtensionsRequired, r.unread)
	r.upgradeFeatureMetadata()
	r.loadSchema()

	world := m.Transform
	var centre vec.V
	if r.Extensions.RTC != nil {
		centre = vec.Of(r.Extensions.RTC.Center)
		world = world.Mul(model.Translation(centre))
	}
	if err := r.walkScene(world.Mul(upaxis.Rotation(cmp.Or(m.Up, "y")))); err != nil {
		return nil, err
	}
	if m.Up == "" {
		r.chooseUp(centre)
	}
	return r, nil
}
