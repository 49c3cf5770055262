package rasters

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"regexp"
	"strconv"
	"strings"

	"citylod/importer/internal/gdal"
	"citylod/importer/internal/source"
)

// staged is a raster in GDAL's private folder, where each has a subfolder to itself.
type staged struct {
	path    string
	drivers []string
	// These are set for a VRT.
	covered       []image.Rectangle // the cells that its sources fill
	hasSequential bool
}

// stager stages each file once. It is not goroutine safe.
type stager struct {
	folder   *gdal.Folder
	versions *versions
	staged   map[string]*staged // by the file's name; nil while it is being staged
	inVRT    map[string]bool    // the names of the files that a VRT uses
	count    int
}

var srtmName = regexp.MustCompile(`(?i)^[NS]\d\d[EW]\d\d\d`)

// stage stages a file that lies within a number of VRTs.
func (s *stager) stage(ctx context.Context, f *source.File, format *format, depth int) (*staged, error) {
	// Downloads that differ only in their queries have one name.
	if earlier, met := s.staged[f.Name]; met && (f.Listable() || depth > 0) {
		if earlier == nil {
			return nil, errors.New("it is a source of itself")
		}
		return earlier, nil
	}
	s.staged[f.Name] = nil
	if err := s.versions.record(f); err != nil {
		return nil, err
	}
	s.count++
	dir := strconv.Itoa(s.count) + "/"
	result := &staged{path: dir + "input" + format.extension, drivers: format.drivers}
	var err error
	switch format {
	case virtual:
		err = s.stageVRT(ctx, f, result, depth)
	case arcGrid:
		result.path = dir + "hdr.adf"
		err = errors.Join(s.stageArcGrid(ctx, f, dir), s.addOverview(strings.TrimSuffix(dir, "/")))
	case xyz:
		err = s.stageXYZ(ctx, f, result.path)
	case srtm:
		place := srtmName.FindString(f.BaseName())
		if place == "" {
			return nil, errors.New("only its name tells where an HGT file lies; call it like N52E013.hgt")
		}
		result.path = dir + strings.ToUpper(place) + ".hgt"
		err = s.folder.Add(ctx, f, result.path)
	default:
		err = s.stageWithSidecars(ctx, f, format, result.path)
	}
	if err != nil {
		return nil, err
	}
	s.staged[f.Name] = result
	return result, s.addOverview(result.path)
}

func (s *stager) stageWithSidecars(ctx context.Context, f *source.File, format *format, path string) error {
	if err := s.add(ctx, f, path); err != nil {
		return err
	}
	stem := strings.TrimSuffix(path, format.extension)
	for _, extension := range format.sidecars {
		if err := s.addSidecar(ctx, f, f.Stem()+extension, stem+extension); err != nil {
			return err
		}
	}
	if format == imagine {
		if err := checkImagineFile(s.folder.Path(path)); err != nil {
			return err
		}
	}
	return s.stageMask(ctx, f, path)
}

func (s *stager) add(ctx context.Context, f *source.File, path string) error {
	if !hasByteOrderMark(f) {
		return s.folder.Add(ctx, f, path)
	}
	r, err := open(f)
	if err != nil {
		return err
	}
	defer r.Close()
	return s.folder.WriteFrom(ctx, path, r)
}

func (s *stager) addSidecar(ctx context.Context, f *source.File, name, path string) error {
	sidecar, err := s.versions.sidecar(f, name)
	if sidecar == nil || err != nil {
		return err
	}
	return s.folder.Add(ctx, sidecar, path)
}

// stageMask stages the mask that may lie beside a raster, which GDAL would open in any format.
func (s *stager) stageMask(ctx context.Context, f *source.File, path string) error {
	mask, err := s.versions.sidecar(f, f.BaseName()+".msk")
	if mask == nil || err != nil {
		return err
	}
	if format, _ := detect(mask); format != geoTIFF {
		return fmt.Errorf("its mask %s is not a TIFF file; remove it", mask.BaseName())
	}
	return errors.Join(s.folder.Add(ctx, mask, path+".msk"), s.addOverview(path+".msk"))
}

// stageArcGrid stages the files of the folder that is an Arc/Info grid.
func (s *stager) stageArcGrid(ctx context.Context, header *source.File, dir string) error {
	names, _ := header.NamesIn(".")
	for _, name := range names {
		if extension(name) != ".adf" {
			continue
		}
		if err := s.addSidecar(ctx, header, name, dir+strings.ToLower(name)); err != nil {
			return err
		}
	}
	return nil
}

// addOverview gives a raster an overview of one cell, which is never read. Without one, GDAL would open the file or
// URL that the raster's own metadata may name as OVERVIEW_FILE, and no option stops that.
func (s *stager) addOverview(path string) error { return s.folder.Write(path+".ovr", oneCellTIFF()) }

func oneCellTIFF() []byte {
	const short, cellOffset = 3, 8
	file := []byte("II*\x00\x0a\x00\x00\x00\x00\x00") // the header, the cell and padding
	tags := [][2]uint16{
		{256, 1},          // ImageWidth
		{257, 1},          // ImageLength
		{258, 8},          // BitsPerSample
		{262, 1},          // PhotometricInterpretation
		{273, cellOffset}, // StripOffsets
		{279, 1},          // StripByteCounts
	}
	file = binary.LittleEndian.AppendUint16(file, uint16(len(tags)))
	for _, tag := range tags {
		for _, word := range []uint16{tag[0], short, 1, 0, tag[1], 0} {
			file = binary.LittleEndian.AppendUint16(file, word)
		}
	}
	return append(file, 0, 0, 0, 0) // there is no further directory
}
