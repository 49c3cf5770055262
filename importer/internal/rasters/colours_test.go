package rasters

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"image/png"
	"testing"
)

// picture writes a PNG file of one row, with a world file that puts it on the patch.
func (f folder) picture(name string, row draw.Image, colours ...color.Color) string {
	for x, c := range colours {
		row.Set(x, 0, c)
	}
	var file bytes.Buffer
	f.must(png.Encode(&file, row))
	f.write(name+".PGW", "2,0\r\n0\r\n0\r\n-2,0\r\n500001\r\n5399999\r\n")
	return f.write(name+".png", file.String())
}

func (f folder) wantColours(path, want string) *Raster {
	f.Helper()
	r := f.open("", coloursOf(path))
	got, err := r.Colours(f.Context(), r.Bounds())
	f.must(err)
	if text := fmt.Sprintf("%x", got.Pix); text != want || r.WestM != patch.WestM || r.NorthM != patch.NorthM {
		f.Errorf("%s has the colours %s on %+v, want %s", path, text, r.Lattice, want)
	}
	return r
}

var threeCells = image.Rect(0, 0, 3, 1)

func TestAlphaNoDataAndOrderOfBands(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	const want = "ff0000ff" + "102030ff" + "00000000"
	f.wantColours(f.picture("a", image.NewNRGBA(threeCells),
		color.NRGBA{255, 0, 0, 255}, color.NRGBA{16, 32, 48, 255}, color.NRGBA{}), want)
	f.wantColours(f.translate("-b 1 -b 2 -b 3 -a_nodata 0 -mask none a.png no-data.tif"), want)
	f.wantColours(f.translate("-b 3 -b 2 -b 1 -mask 4 -colorinterp blue,green,red a.png bgr.tif"), want)
	f.wantColours(f.translate("-b 1 -b 2 -b 3 -b 2 -mask none -co ALPHA=UNSPECIFIED a.png four.tif"),
		"ff0000ff"+"102030ff"+"000000ff")
}

func TestOtherFormatsOfPictures(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.picture("a", image.NewNRGBA(threeCells), color.NRGBA{255, 0, 0, 255}, color.NRGBA{16, 32, 48, 255}, color.NRGBA{})
	const want = "ff0000ff" + "102030ff" + "00000000"
	f.wantColours(f.translate("-of WEBP -co LOSSLESS=YES a.png a.webp"), want)
	f.wantColours(f.translate("-ot UInt16 -scale 0 255 0 65535 -colorinterp red,green,blue,alpha a.png deep.tif"), want)
	f.wantColours(f.translate("-of VRT a.png a.vrt"), want)
	f.wantColours(f.translate("-of BMP -b 1 -b 2 -b 3 -mask none a.png a.bmp"), "ff0000ff102030ff000000ff")
	f.wantColours(f.translate("-of GIF -b 1 -mask none a.png a.gif"), "ffffffff101010ff000000ff")
}

func TestInfraredThatIsCalledAlpha(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	r := f.wantColours(f.picture("a", image.NewNRGBA(threeCells),
		color.NRGBA{1, 2, 3, 40}, color.NRGBA{4, 5, 6, 180}, color.NRGBA{7, 8, 9, 255}), "010203ff040506ff070809ff")
	wantSaid(t, r, "infrared")
}

func TestGreyAndPalette(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.wantColours(f.picture("grey", image.NewGray(threeCells), color.Gray{0}, color.Gray{16}, color.Gray{32}),
		"000000ff101010ff202020ff")
	palette := color.Palette{color.NRGBA{}, color.NRGBA{1, 2, 3, 255}, color.NRGBA{4, 5, 6, 255}}
	f.wantColours(f.picture("palette", image.NewPaletted(threeCells, palette), palette[2], palette[0], palette[1]),
		"040506ff00000000010203ff")
}

func TestDeepTilesShareOneWhite(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	bright, dim := color.RGBA64{4000, 2000, 1000, 65535}, color.RGBA64{1000, 1000, 1000, 65535}
	f.picture("a", image.NewRGBA64(image.Rect(0, 0, 2, 1)), bright, bright)
	f.picture("b", image.NewRGBA64(image.Rect(0, 0, 1, 1)), dim)
	f.write("b.PGW", "2 0 0 -2 500005 5399999")
	wantSaid(t, f.wantColours(f.dir, "ff8040ffff8040ff404040ff"), "white at 4000")
}

func TestJPEGNeedsAWorldFileAndAllItsBytes(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	grey := image.NewGray(image.Rect(0, 0, 64, 64))
	for i := range grey.Pix {
		grey.Pix[i] = uint8(i * i)
	}
	var file bytes.Buffer
	f.must(jpeg.Encode(&file, grey, nil))
	_, err := f.tryOpen("", coloursOf(f.write("a.jpg", file.String())))
	wantError(t, err, "a.jpg", ".jgw")

	f.write("cut.jpg", file.String()[:file.Len()/2])
	f.write("cut.jgw", "1 0 0 -1 1000 1000")
	r := f.open("", coloursOf(f.dir))
	wantSaid(t, r, "a.jpg: nothing says where it lies")
	_, err = r.Colours(t.Context(), r.Bounds())
	wantError(t, err, "cut.jpg", "whole")

	f.write("a.jgw", "1 0 0 -1 east north")
	_, err = f.tryOpen("", coloursOf(f.dir))
	wantError(t, err, "a.jgw", `"east" is not a number`)
}
