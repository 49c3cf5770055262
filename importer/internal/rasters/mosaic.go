// Package rasters reads any number of raster files as one mosaic of heights or colours, in the archive's frame.
//
// GDAL only decodes: it describes each file, and turns large parts of it into raw cells on disk when they are first
// needed. Joining and warping are done here, cell by cell, so that no result depends on how the cells are asked for.
//
// A tile is one file. A layer is the tiles whose cells lie on one lattice, and is interpolated as a whole.
package rasters

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"citylod/importer/internal/crs"
	"citylod/importer/internal/gdal"
	"citylod/importer/internal/model"
	"citylod/importer/internal/source"
	"citylod/importer/internal/xyzgrid"
	"citylod/internal/programs"
)

// Kind says what a mosaic's cells hold.
type Kind uint8

// The kinds.
const (
	Heights Kind = iota
	Colours
)

const (
	defaultMemoryBytes = 256 << 20
	// processBytes is about what gdal_translate takes, with its cache full.
	processBytes = 128 << 20
	// leastBlocks are cached whatever the limit: a warped chunk reads up to nine, and its neighbour six of those.
	leastBlocks = 16
)

// Options says what to open.
type Options struct {
	Kind Kind
	// Inputs are files, folders, patterns, zip archives and URLs. Their order does not matter.
	Inputs []string
	// CRS is the system of rasters that name none. If it is empty, they are taken to be in the frame's.
	CRS string
	// ZUnitM is the metres in a unit of height. Zero leaves it to each raster.
	ZUnitM float64
	// TempDir takes the decoded cells. Empty means the system's temporary folder.
	TempDir string
	// MemoryBytes is shared by the cache and GDAL's processes. Zero means 256 MiB.
	MemoryBytes int64
	// Watch, if set, is told of the paths on disk that are read, listed or looked for.
	Watch func(path string)
}

// File is a raster of a mosaic.
type File struct {
	Name, Format string
	Bytes        int64
}

// Mosaic is a set of open rasters. It is goroutine safe.
type Mosaic struct {
	options   Options
	tiles     []*tile // where they overlap, the first counts
	notes     []string
	findings  []crs.Finding
	versions  versions
	folder    *gdal.Folder
	processes *semaphore.Weighted
	blocks    *lru.Cache[blockKey, []cell]
}

// Open finds the rasters and reads their headers. The mosaic must be closed.
func Open(ctx context.Context, o Options) (*Mosaic, error) {
	for _, p := range []programs.Program{programs.GDALInfo, programs.GDALTranslate} {
		if _, err := p.Find(); err != nil {
			return nil, err
		}
	}
	folder, err := gdal.NewFolder(o.TempDir)
	if err != nil {
		return nil, err
	}
	half := cmp.Or(o.MemoryBytes, defaultMemoryBytes) / 2
	m := &Mosaic{
		options:   o,
		folder:    folder,
		processes: semaphore.NewWeighted(max(1, min(half/processBytes, int64(runtime.GOMAXPROCS(0))))),
	}
	m.blocks, _ = lru.New[blockKey, []cell](int(max(leastBlocks, half/blockBytes))) // it fails only below 1
	if err := m.open(ctx); err != nil {
		return nil, errors.Join(err, m.Close())
	}
	return m, nil
}

func (m *Mosaic) open(ctx context.Context) error {
	var releases []func()
	set := &source.Set{TempDir: m.options.TempDir, Watch: m.options.Watch}
	set.AfterJobs = func(release func()) { releases = append(releases, release) }
	defer func() {
		for _, release := range releases {
			release()
		}
		_ = set.Close() // it was only read
	}()
	if err := m.find(ctx, set); err != nil {
		return err
	}
	if err := m.stageAll(ctx); err != nil {
		return err
	}
	if err := m.describeAll(ctx); err != nil {
		return err
	}
	return m.calibrate(ctx)
}

// Close removes the temporary files.
func (m *Mosaic) Close() error { return m.folder.Close() }

// Files returns the rasters that are used.
func (m *Mosaic) Files() []File {
	files := make([]File, len(m.tiles))
	for i, t := range m.tiles {
		files[i] = File{t.file.Name, t.format.name, t.file.Size()}
	}
	return files
}

// find makes a tile of each raster among the inputs.
func (m *Mosaic) find(ctx context.Context, set *source.Set) error {
	if err := set.Find(ctx, m.options.Inputs, nil); err != nil {
		return err
	}
	others := 0
	err := set.Walk(ctx, func(f *source.File) error {
		if !f.Named && isSidecar(f.BaseName()) {
			return nil
		}
		format, err := detect(f)
		switch {
		case err == nil:
			m.tiles = append(m.tiles, &tile{file: f, format: format})
		case f.Named || !errors.Is(err, errNoRaster):
			return err
		case hasRasterExtension(f.BaseName()):
			m.skip(model.Unsupported, f, errNoRaster)
		default:
			others++
		}
		return nil
	})
	if err != nil {
		return err
	}
	if len(m.tiles) == 0 {
		return fmt.Errorf("%s: none of its %d files is a raster in a format that is read, such as %s; %s",
			strings.Join(set.Inputs(), ", "), others+len(m.findings), usualFormats, viaGeoTIFF)
	}
	if others > 0 {
		m.notes = append(m.notes, fmt.Sprintf("files that are not rasters, and are ignored: %d", others))
	}
	// The folder comes second, since the same file may be reached by several paths.
	slices.SortStableFunc(m.tiles, func(a, b *tile) int {
		return cmp.Or(cmp.Compare(a.file.BaseName(), b.file.BaseName()), cmp.Compare(a.file.Name, b.file.Name))
	})
	return nil
}

func (m *Mosaic) skip(kind model.Warning, f *source.File, why error) {
	m.findings = append(m.findings, crs.Finding{Kind: kind, Where: fmt.Sprintf("%s: %v", f.Name, why)})
}

// stageAll puts the tiles where GDAL can read them, and drops those that a VRT among them stands for.
func (m *Mosaic) stageAll(ctx context.Context) error {
	s := stager{folder: m.folder, versions: &m.versions, staged: map[string]*staged{}, inVRT: map[string]bool{}}
	skipped := 0
	for _, t := range m.tiles {
		var err error
		t.staged, err = s.stage(ctx, t.file, t.format, 0)
		// A table beside the rasters, such as their index, may start like a list of points.
		mayBeTable := t.format == xyz && !t.file.Named && extension(t.file.BaseName()) != ".xyz"
		switch {
		case err == nil:
		case mayBeTable && len(m.tiles)-skipped > 1 && errors.Is(err, xyzgrid.ErrScattered):
			m.skip(model.Unsupported, t.file, err)
			skipped++
		default:
			return fmt.Errorf("%s: %w", t.file.Name, err)
		}
	}
	m.tiles = slices.DeleteFunc(m.tiles, func(t *tile) bool { return t.staged == nil || s.inVRT[t.file.Name] })
	return nil
}

// describeAll reads the tiles' headers, and drops those that are of no use and were not named by the user.
func (m *Mosaic) describeAll(ctx context.Context) error {
	failures := make([]error, len(m.tiles))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	var failed atomic.Bool
	for i, t := range m.tiles {
		if failed.Load() { // the earlier tiles still finish, so the error that is reported is always the same
			break
		}
		t.index = i
		group.Go(func() error {
			failures[i] = m.describe(ctx, t)
			if failures[i] != nil && !isSkippable(t, failures[i]) {
				failed.Store(true)
			}
			return nil
		})
	}
	_ = group.Wait() // the errors are in failures
	var usable []*tile
	for i, t := range m.tiles {
		switch err := failures[i]; {
		case err == nil:
			usable = append(usable, t)
		case !isSkippable(t, err):
			return fmt.Errorf("%s: %w", t.file.Name, err)
		default:
			m.skip(model.Unsupported, t.file, err)
		}
	}
	if len(usable) == 0 {
		return fmt.Errorf("%s: %w", m.tiles[0].file.Name, failures[0])
	}
	m.tiles = usable
	return nil
}

// isSkippable reports whether an error is that of a file that may just lie among the rasters, as a preview does.
func isSkippable(t *tile, err error) bool {
	return !t.file.Named && (errors.Is(err, errNoPlace) || errors.Is(err, errPicture))
}

// run runs a program of GDAL's on a tile, as soon as the memory limit allows.
func (m *Mosaic) run(ctx context.Context, t *tile, c gdal.Command) error {
	if m.processes.Acquire(ctx, 1) != nil {
		return context.Cause(ctx)
	}
	defer m.processes.Release(1)
	c.Drivers = slices.Concat(t.drivers, []string{"GTiff", "ENVI", "MEM"}) // for masks and for the output
	c.Env = []string{
		"GDAL_ERROR_ON_LIBJPEG_WARNING=TRUE", // or a JPEG that is cut short would end in grey
		"GTIFF_REPORT_COMPD_CS=YES",          // the vertical system gives the unit of heights
	}
	err := m.folder.Run(ctx, c)
	if failure, ok := errors.AsType[*programs.FailedError](err); ok {
		failure.Stderr = strings.ReplaceAll(failure.Stderr, t.path, t.file.BaseName())
		return fmt.Errorf("GDAL cannot read it as %s: %w; %s", t.format.name, err,
			cmp.Or(t.format.cure, "check that the file is whole, and that the temporary folder has room"))
	}
	return err
}
