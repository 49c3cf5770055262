//go:build unix

package rasters

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"citylod/internal/programs"
)

// forbidden is a server and a file beside the input's folder, which must not be reached.
type forbidden struct {
	url, path string
	untouched context.Context // it ends when either is
}

func newForbidden(f folder) *forbidden {
	untouched, reach := context.WithCancel(f.Context())
	f.Cleanup(reach)
	b := &forbidden{path: f.path("outside.tif"), untouched: untouched}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		reach()
		http.NotFound(w, r)
	}))
	f.Cleanup(server.Close)
	b.url = server.URL + "/a.tif"

	// Opening a named pipe to write waits for a reader, who then waits for it to be closed.
	f.must(syscall.Mkfifo(b.path, 0o666))
	var ended atomic.Bool
	done := make(chan struct{})
	go func() {
		defer close(done)
		for !ended.Load() {
			pipe, err := os.OpenFile(b.path, os.O_WRONLY, 0)
			if err != nil {
				return
			}
			reach()
			pipe.Close()
		}
	}()
	f.Cleanup(func() {
		ended.Store(true)
		pipe, err := os.OpenFile(b.path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
		f.must(err)
		<-done
		pipe.Close()
	})
	return b
}

func vrtOf(source, more string) string {
	return `<VRTDataset rasterXSize="12" rasterYSize="9"><GeoTransform>500000,2,0,5400000,0,-2</GeoTransform>
		<VRTRasterBand dataType="Float32" band="1"><SimpleSource><SourceFilename relativeToVRT="1">` + source +
		`</SourceFilename></SimpleSource>` + more + `</VRTRasterBand></VRTDataset>`
}

func rawVRTOf(source string) string {
	return `<VRTDataset rasterXSize="1" rasterYSize="1"><VRTRasterBand subClass="VRTRawRasterBand">
		<SourceFilename>` + source + `</SourceFilename></VRTRasterBand></VRTDataset>`
}

func overviewMetadata(target string) string {
	return `<Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">` + target + `</MDI></Metadata>`
}

// withOverviewFile writes a GeoTIFF whose own metadata names the file of its overviews. GDAL does not write that item,
// so it takes the place of another.
func withOverviewFile(f folder, target string) string {
	item := `<Item name="OVERVIEW_FILE" domain="OVERVIEWS">` + target + `</Item>`
	filler := strings.Repeat("x", len(item)-len(`<Item name="A"></Item>`))
	f.translate("-mo A=" + filler + " plain.asc in/a.tif")
	return f.write("in/a.tif", strings.Replace(f.read("in/a.tif"), `<Item name="A">`+filler+`</Item>`, item, 1))
}

func TestNoInputLeadsToAURLOrAnOutsideFile(t *testing.T) {
	const outside = "outside the input"
	for name, c := range map[string]struct {
		// write makes the input, in the folder "in", and returns the file that plain GDAL is led astray by.
		write   func(f folder, b *forbidden) string
		refusal string // or it is read
	}{
		"VRT of a URL": {func(f folder, b *forbidden) string {
			return f.write("in/a.vrt", vrtOf("/vsicurl/"+b.url, ""))
		}, outside},
		"VRT of an absolute path": {func(f folder, b *forbidden) string {
			return f.write("in/a.vrt", vrtOf(b.path, ""))
		}, outside},
		"VRT of a VRT that goes up": {func(f folder, _ *forbidden) string {
			f.write("in/.inner.asc", vrtOf("../outside.tif", ""))
			return f.write("in/a.vrt", vrtOf(".inner.asc", ""))
		}, outside},
		"VRT of a link": {func(f folder, b *forbidden) string {
			path := f.write("in/a.vrt", vrtOf("link.tif", ""))
			f.must(os.Symlink(b.path, f.path("in/link.tif")))
			return path
		}, outside},
		"VRT of raw cells": {func(f folder, b *forbidden) string {
			return f.write("in/a.vrt", rawVRTOf(b.path))
		}, "only plain mosaics"},
		"VRT with overviews": {func(f folder, b *forbidden) string {
			f.grid("in/a.asc", patch, slope)
			overview := `<Overview><SourceFilename>` + b.path + `</SourceFilename></Overview>`
			return f.write("in/a.vrt", vrtOf("a.asc", overview))
		}, ""},
		"description of a service": {func(f folder, b *forbidden) string {
			return f.write("in/a.tif", `<GDAL_WMS><Service name="TMS"><ServerUrl>`+b.url+`?${z}/${x}/${y}</ServerUrl>
				</Service><DataWindow><UpperLeftX>0</UpperLeftX><UpperLeftY>1</UpperLeftY><LowerRightX>1</LowerRightX>
				<LowerRightY>0</LowerRightY><TileLevel>0</TileLevel><SizeX>1</SizeX><SizeY>1</SizeY>
				</DataWindow></GDAL_WMS>`)
		}, "is a raster in a format that is read"},
		"aux.xml": {func(f folder, b *forbidden) string {
			f.write("in/a.asc.aux.xml", "<PAMDataset>"+overviewMetadata(b.path)+"</PAMDataset>")
			return f.grid("in/a.asc", patch, slope)
		}, ""},
		"ovr": {func(f folder, b *forbidden) string {
			f.write("in/a.asc.ovr", vrtOf(b.path, ""))
			return f.grid("in/a.asc", patch, slope)
		}, ""},
		"msk": {func(f folder, b *forbidden) string {
			f.write("in/a.asc.msk", rawVRTOf("/vsicurl/"+b.url))
			return f.grid("in/a.asc", patch, slope)
		}, "not a TIFF"},
		"metadata of a JPEG 2000 file": {func(f folder, b *forbidden) string {
			path := f.translate("-ot UInt16 -of JP2OpenJPEG -co REVERSIBLE=YES -co QUALITY=100 plain.asc in/a.jp2")
			box := "xml <GDALMultiDomainMetadata>" + overviewMetadata(b.path) + "</GDALMultiDomainMetadata>\x00"
			length := binary.BigEndian.AppendUint32(nil, uint32(4+len(box)))
			f.write("in/a.jp2", f.read("in/a.jp2")+string(length)+box)
			return path
		}, ""},
		"metadata of a GeoTIFF": {func(f folder, b *forbidden) string {
			return withOverviewFile(f, b.path)
		}, ""},
		"URL in the metadata of a GeoTIFF": {func(f folder, b *forbidden) string {
			return withOverviewFile(f, "/vsicurl/"+b.url)
		}, ""},
		"spill file of an IMG": {func(f folder, _ *forbidden) string {
			f.translate("-of HFA -co USE_SPILL=YES plain.asc in/0123456789.img")
			return f.write("in/0123456789.img",
				strings.ReplaceAll(f.read("in/0123456789.img"), "0123456789.ige", "../outside.tif"))
		}, outside},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFolder(t)
			b := newForbidden(f)
			f.grid("plain.asc", patch, slope)
			f.write("in/readme.txt", "")
			path := c.write(f, b)

			r, err := f.tryOpen("", Options{Inputs: []string{f.path("in")}, TempDir: f.dir})
			if c.refusal == "" {
				f.must(err)
				f.wantHeights(r, 1, slope)
			} else {
				wantError(t, err, c.refusal)
			}
			if b.untouched.Err() != nil {
				t.Fatal("the input was followed")
			}

			// It is ended as soon as it gets there, since it may wait on the pipe for ever.
			_ = programs.Command{Program: programs.GDALInfo, Args: []string{"-checksum", path}}.Run(b.untouched)
			if b.untouched.Err() == nil {
				t.Error("GDAL on its own does not follow this input either, so the case shows nothing")
			}
		})
	}
}

func TestHeightsCannotSpellAVRT(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	b := newForbidden(f)
	spelt := []byte(rawVRTOf(b.path) + "   ")
	var list []byte
	for i := range len(spelt) / 4 {
		list = fmt.Appendln(list, i, 0, math.Float32frombits(binary.LittleEndian.Uint32(spelt[4*i:])))
	}
	f.write("in/a.xyz", string(list))
	r := f.open("", heightsOf(f.write("in/a.vrt", vrtOf("a.xyz", ""))))
	if _, err := r.Heights(b.untouched, r.Bounds()); err != nil || b.untouched.Err() != nil {
		t.Errorf("the input was followed, or cannot be read: %v", err)
	}
}

func TestNamesMeanNothingToGDAL(t *testing.T) {
	f := newFolder(t)
	b := newForbidden(f)
	t.Chdir(f.dir)
	for _, name := range []string{"--optfile", `GTIFF_DIR:1:outside.tif`} {
		f.grid(name, patch, slope)
		f.wantHeights(f.open("", heightsOf(name)), 0, slope)
	}
	_, err := f.tryOpen("", heightsOf("/vsicurl/"+b.url))
	wantError(t, err, "check the path")
	if b.untouched.Err() != nil {
		t.Error("a name was followed")
	}
}
