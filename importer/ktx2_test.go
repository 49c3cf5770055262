package importer_test

import (
	"bytes"
	"encoding/base64"
	"image"
	"image/color"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"citylod/importer"
	"citylod/internal/programs"
	"citylod/internal/testenv"
	"citylod/tiles"
)

// useTranscoder puts the transcoder on the PATH, and returns its path.
func useTranscoder(t *testing.T) string {
	path := testenv.Program(t, programs.BasisU.Name)
	t.Setenv("PATH", filepath.Dir(path)+string(os.PathListSeparator)+os.Getenv("PATH"))
	return path
}

// quarters returns a picture whose sides are not whole blocks. Its right half has the given alpha.
func quarters(alpha uint8) *image.NRGBA {
	colours := [2][2]color.NRGBA{{{200, 30, 30, 255}, {30, 200, 30, alpha}}, {{30, 30, 200, 255}, {90, 90, 90, alpha}}}
	m := image.NewNRGBA(image.Rect(0, 0, 30, 14))
	for y := range 14 {
		for x := range 30 {
			m.SetNRGBA(x, y, colours[y/8][x/16])
		}
	}
	return m
}

func encodeKTX2(t *testing.T, m image.Image, flags ...string) string {
	t.Helper()
	var file bytes.Buffer
	if err := png.Encode(&file, m); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), useTranscoder(t), append(flags, "-ktx2", "-mipmap", "a.png")...)
	cmd.Dir = files{"a.png": file.String()}.write(t)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	encoded, err := os.ReadFile(filepath.Join(cmd.Dir, "a.ktx2"))
	if err != nil {
		t.Fatal(err)
	}
	return string(encoded)
}

// imageFile returns the file that an image holds, which its package does not offer.
func imageFile(m *tiles.Image) []byte { return reflect.ValueOf(m).Elem().FieldByName("data").Bytes() }

// withKTX2 returns a model whose texture has a KTX2 image, and more members. Image 1 is the file a.png.
func withKTX2(uri, members string) string {
	return texturedGLB("", `{"alphaMode":"BLEND","pbrMetallicRoughness":{"baseColorTexture":{"index":0}}}`,
		`"extensionsRequired":["KHR_texture_basisu"],"images":[{"uri":"`+uri+`"},{"uri":"a.png"}],`+
			`"textures":[{`+members+`"extensions":{"KHR_texture_basisu":{"source":0}}}],`)
}

func TestKTX2ImagesAreTranscoded(t *testing.T) {
	for _, flags := range [][]string{{"-q", "255"}, {"-uastc"}} {
		for _, alpha := range []uint8{255, 64} {
			want := quarters(alpha)
			file := encodeKTX2(t, want, flags...)
			inline := "data:image/ktx2;base64," + base64.StdEncoding.EncodeToString([]byte(file))
			o := importer.Options{TempDir: t.TempDir(), Strict: true}
			models := []string{withKTX2("picture", `"source":1,`), inRow(1, "", "", "", withKTX2(inline, ""))}
			for _, model := range models {
				paint := readBeside(t, o, model, files{"picture": file}).features[0].Paints[0]
				equal(t, "alpha mode", paint.Alpha, tiles.AlphaBlend)
				got, err := png.Decode(bytes.NewReader(imageFile(paint.Image)))
				if err != nil || got.Bounds() != want.Bounds() {
					t.Fatalf("%v: the image is not a PNG of the same size: %v", flags, err)
				}
				for _, at := range []image.Point{{0, 0}, {29, 0}, {0, 13}, {29, 13}} {
					a := color.NRGBAModel.Convert(got.At(at.X, at.Y)).(color.NRGBA)
					b := want.NRGBAAt(at.X, at.Y)
					for _, pair := range [][2]uint8{{a.R, b.R}, {a.G, b.G}, {a.B, b.B}, {a.A, b.A}} {
						near(t, flags[0], float64(pair[0]), float64(pair[1]), 8)
					}
					equal(t, "an opaque image stays so", a.A == 255 || alpha < 255, true)
				}
			}
			left, _ := os.ReadDir(o.TempDir)
			equal(t, "temporary files", len(left), 0)
		}
	}
}

func TestADamagedKTX2ImageCostsOnlyItself(t *testing.T) {
	file := encodeKTX2(t, quarters(255))
	const supercompressionAt = 44
	for words, damaged := range map[string]string{
		"cut short":     file[:len(file)-5],
		"basisu failed": file[:supercompressionAt] + "\x09" + file[supercompressionAt+1:],
	} {
		c := readBeside(t, local, withKTX2("a.ktx2", ""), files{"a.ktx2": damaged})
		equal(t, "area", c.area(), 50)
		c.warned(t, "bad-texture", 1, "a.ktx2", words)

		c = readBeside(t, local, withKTX2("a.ktx2", `"source":1,`), files{"a.ktx2": damaged})
		equal(t, "the fallback", c.areaIn(pngImage), 50)
		mentions(t, c.notes(), "fallback")
	}
	readBeside(t, local, withKTX2("gone.ktx2", ""), nil).warned(t, "missing-texture", 1, "gone.ktx2")

	dir, uris := outsideNames(t, file)
	for _, uri := range uris {
		writeFile(t, filepath.Join(dir, "m.glb"), withKTX2(uri, ""))
		readInputs(t, local, filepath.Join(dir, "m.glb")).warned(t, "missing-texture", 1)
	}
}

func TestKTX2WithoutATranscoder(t *testing.T) {
	beside := files{"a.ktx2": encodeKTX2(t, quarters(255))}
	emptyFolder := t.TempDir()
	t.Setenv("PATH", emptyFolder)
	if path, err := programs.BasisU.Find(); err == nil {
		t.Skipf("%s is found without the PATH", path)
	}
	var watched []string
	o := importer.Options{Watch: func(path string) { watched = append(watched, path) }}
	c := readBeside(t, o, withKTX2("a.ktx2", ""), beside)
	equal(t, "textures", len(c.features[0].Paints), 0)
	c.warned(t, "bad-texture", 1, "basisu", "install Basis Universal")
	equal(t, "installing it is noticed", slices.Contains(watched, filepath.Join(emptyFolder, "basisu")), true)

	c = readBeside(t, importer.Options{Strict: true}, withKTX2("a.ktx2", `"source":1,`), beside)
	equal(t, "the fallback", c.areaIn(pngImage), 50)
	mentions(t, c.notes(), "fallback", "install Basis Universal")
}
