package importer

import (
	"context"
	"crypto/sha256"
	"sync"

	"citylod/importer/internal/ktx2"
	"citylod/importer/internal/source"
	"citylod/internal/programs"
	"citylod/tiles"
)

// transcoder turns KTX2 files into images, and remembers the latest, since many tiles may hold the same one. It is
// goroutine safe.
type transcoder struct {
	inputs  *source.Set
	watched sync.Once

	mu    sync.Mutex
	cache *imageCache
}

// newTranscoder takes the budget of the cache of other images. A model has either kind, and seldom both.
func newTranscoder(inputs *source.Set, budget int64) *transcoder {
	return &transcoder{inputs: inputs, cache: newImageCache(budget)}
}

func (t *transcoder) transcode(ctx context.Context, file []byte) (*tiles.Image, error) {
	t.watched.Do(t.watchProgram)
	sum := sha256.Sum256(file)
	key := imageKey{uri: string(sum[:])}
	t.mu.Lock()
	loaded, found := t.cache.recent.Get(key)
	t.mu.Unlock()
	if found {
		return loaded.image, loaded.err
	}

	colours, alpha, err := ktx2.Unpack(ctx, file, t.inputs.TempDir)
	if err == nil && alpha != nil {
		colours, err = withAlphaMap(colours, alpha)
	}
	loaded = newLoadedImage(colours, err)
	t.mu.Lock()
	defer t.mu.Unlock()
	t.cache.remember(key, loaded)
	return loaded.image, loaded.err
}

// watchProgram makes the import depend on the transcoder, or on its absence, so that installing one takes effect on an
// import that is cached or resumed.
func (t *transcoder) watchProgram() { t.inputs.DependOn(programs.BasisU.Places()) }
