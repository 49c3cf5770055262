package streaming

import (
	"errors"
	"fmt"
	"image"
	"math"

	"citylod/internal/gpuimage"
)

// AtlasStorage says how the atlases of meshlets are held.
type AtlasStorage uint8

// The ways to hold an atlas. With the last two, the Atlas method of a piece's meshlets decodes the image on demand,
// outside the budget.
const (
	// DecodedAtlases keeps each image in memory, beside its copy on the GPU: 9.3 bytes a texel.
	DecodedAtlases AtlasStorage = iota
	// UploadedAtlases keeps an image only until package gpu has uploaded it: 5.3 bytes a texel.
	UploadedAtlases
	// CompressedAtlases is the same, but block-compresses all atlases except those of full detail, to 1.3 bytes
	// a texel or less. The device must be able to sample them.
	CompressedAtlases
)

// StoreAtlases sets how the atlases of meshlets are held, which is as [DecodedAtlases] at first. It is for a caller
// that learns what its device can do only after [Open], and so has to be called before the first update.
func (c *Client) StoreAtlases(storage AtlasStorage) error {
	e := c.engine
	switch {
	case storage > CompressedAtlases:
		return fmt.Errorf("unknown storage of atlases, %d", storage)
	case e.options.Meshlets == nil && storage != DecodedAtlases:
		return errors.New("atlases can be left to the GPU only with meshlets")
	case c.updated:
		return errors.New("the storage of atlases must be set before the first update")
	}
	e.sizes.atlases = storage
	return nil
}

// atlas is a texture's image. The pieces of a tile's levels that have the same image
// share it, and it counts once, from the first of them until the last has gone.
type atlas struct {
	gpuimage.Atlas
	bytes int64 // with its copy on the GPU
	users int

	// The rest is for a coded atlas.
	chunk        *slot  // which it is decoded from, and pins while it has users
	waitingBytes int64  // of the texels that wait for their upload
	uploadedBy   uint64 // frame
}

// unpublished is the uploadedBy of an atlas that the caller has not been given.
const unpublished = math.MaxUint64

// coded returns nil for an atlas that is kept decoded.
func (a *atlas) coded() *gpuimage.Coded {
	coded, _ := a.Atlas.(*gpuimage.Coded)
	return coded
}

// measure sets the sizes of a new atlas.
func (a *atlas) measure(onGPU bool) {
	coded := a.coded()
	if coded == nil {
		a.bytes = decodedAtlasBytes(a.Size(), onGPU)
		return
	}
	a.bytes, a.waitingBytes = codedAtlasBytes(a.Size(), coded.Format())
}

func decodedAtlasBytes(size image.Point, onGPU bool) int64 {
	bytes := gpuimage.RGBA8.LevelBytes(size)
	if onGPU {
		bytes += gpuimage.RGBA8.DeviceBytes(size)
	}
	return int64(bytes)
}

func codedAtlasBytes(size image.Point, format gpuimage.Format) (onGPU, waiting int64) {
	return int64(format.DeviceBytes(size)), int64(format.UploadBytes(size))
}

// sharedAtlas returns the atlas that a part can take over from the tile's
// piece, or nil.
func (e *engine) sharedAtlas(p *part) *atlas {
	piece := p.node.piece
	t := e.sizes.texture(p.node, p.level)
	if !p.withExtras || t == nil || piece == nil || piece.atlas == nil {
		return nil
	}
	if p.node.tile.Levels[piece.Level].Texture.Image != t.Image {
		return nil
	}
	return piece.atlas
}

// uploadBytes returns what the caller must upload of a new piece.
func uploadBytes(p *Piece) int64 {
	a := p.atlas
	switch {
	case a == nil || a.users > 0:
		return p.bytes
	case a.coded() != nil:
		return p.bytes + a.waitingBytes
	default:
		return p.bytes + decodedAtlasBytes(a.Size(), false)
	}
}

// useAtlas counts a part's piece as a user of its atlas.
func (e *engine) useAtlas(p *part) {
	a := p.piece.atlas
	a.users++
	if a.users > 1 || a.coded() == nil {
		return
	}
	a.chunk = p.node.extra(p.node.tile.Levels[p.level].Texture.Image)
	e.pin(a.chunk, 1)
	a.uploadedBy = unpublished
	e.waitingTexels = append(e.waitingTexels, a)
}

// releaseAtlas takes a piece off its atlas, and returns the bytes that this frees.
func (e *engine) releaseAtlas(p *Piece) int64 {
	a := p.atlas
	if a == nil {
		return 0
	}
	a.users--
	if a.users > 0 {
		return 0
	}
	if a.chunk != nil {
		e.pin(a.chunk, -1)
		a.chunk = nil // it would keep the tile's page alive
	}
	return a.bytes
}

// notePublishedTexels starts the time that the caller has to upload the waiting texels. That includes the frames in
// flight, which hold a staging copy in their place.
func (e *engine) notePublishedTexels() {
	for _, a := range e.waitingTexels {
		a.uploadedBy = min(a.uploadedBy, e.frame+uint64(e.options.FramesInFlight))
	}
}

// leaveRoomForGarbage keeps the cache out of half of the headroom while coded atlases stream in. Their decoded
// images stop counting at once, but stay in the process until they are collected.
func (e *engine) leaveRoomForGarbage() {
	if len(e.waitingTexels) > 0 && !e.blocking {
		e.trimCache(e.sizes.headroom / 2)
	}
}

// freeUploadedTexels frees the waiting texels whose time is over.
func (e *engine) freeUploadedTexels() {
	count := 0
	for _, a := range e.waitingTexels {
		if a.uploadedBy >= e.frame {
			break
		}
		count++
	}
	e.dropTexels(count)
}
