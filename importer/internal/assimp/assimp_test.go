package assimp

import (
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"citylod/internal/programs"
)

// standIn puts a shell script on the PATH in Assimp's place.
func standIn(t *testing.T, script string) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("the stand-in is a shell script")
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "assimp"), []byte("#!/bin/sh\n"+script), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
}

func TestFailuresAreExplainedAndLeaveNothingBehind(t *testing.T) {
	for name, test := range map[string]struct {
		script, want string
		timeout      time.Duration
	}{
		"a refusal":        {script: "echo 'ERROR: Failed to load file: No root'; exit 10", want: `says "No root"`},
		"a crash":          {script: "kill -SEGV $$", want: "made Assimp crash (signal: segmentation fault"},
		"a hang":           {script: "exec sleep 600", want: "stopped after 50ms", timeout: 50 * time.Millisecond},
		"no scene":         {want: "not valid"},
		"a damaged scene":  {script: `echo ASSIMP.binary-dump. > "$3"`, want: "not valid"},
		"what it is given": {script: `echo "ERROR: $* in" $(ls -A); exit 1`, want: `-fassbin in model.dae"`},
	} {
		t.Run(name, func(t *testing.T) {
			standIn(t, test.script)
			c := Converter{TempDir: t.TempDir(), Timeout: test.timeout}
			_, err := c.Convert(t.Context(), []byte("<COLLADA/>"), ".dae")
			if err == nil || !strings.Contains(err.Error(), test.want) || !strings.Contains(err.Error(), cure) {
				t.Errorf("got %v, want %q and the cure", err, test.want)
			}
			if left, _ := os.ReadDir(c.TempDir); len(left) > 0 {
				t.Errorf("%v is left", left)
			}
		})
	}
}

func TestAMissingProgramIsNamed(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	if _, err := programs.Assimp.Find(); err == nil {
		t.Skip("Assimp is in an installation that is searched beside the PATH")
	}
	_, err := Converter{TempDir: t.TempDir()}.Convert(t.Context(), nil, ".dae")
	if _, missing := errors.AsType[*programs.MissingError](err); !missing {
		t.Errorf("got %v", err)
	}
}

func words(values ...uint32) (out []byte) {
	for _, v := range values {
		out = binary.LittleEndian.AppendUint32(out, v)
	}
	return out
}

func chunkOf(kind uint32, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	return append(words(kind, uint32(len(body))), body...)
}

// triangleScene returns the chunk of a scene with one triangle, whose last corner is given.
func triangleScene(lastCorner byte) []byte {
	return chunkOf(sceneChunk, words(0, 1, 1, 0, 0, 0, 0),
		chunkOf(nodeChunk, words(0), make([]byte, 64), words(0, 1, 0, 0)),
		chunkOf(meshChunk, words(4, 3, 1, 0, 0, hasPositions|hasUVs), make([]byte, 36+4+36),
			[]byte{3, 0, 0, 0, 1, 0, lastCorner, 0}),
		chunkOf(materialChunk, words(1),
			chunkOf(propertyChunk, words(1), []byte("k"), words(0, 0, 6, stringProperty, 1), []byte("v\x00"))))
}

func withHeader(scene []byte) []byte {
	header := make([]byte, headerBytes)
	copy(header, "ASSIMP.binary-dump.")
	return append(header, scene...)
}

func TestIndicesAreChecked(t *testing.T) {
	scene, err := decode(withHeader(triangleScene(2)))
	if err != nil || !slices.Equal(scene.Meshes[0].Corners, []uint32{0, 1, 2}) ||
		scene.Materials[0].Get("k").Text() != "v" {
		t.Errorf("got %+v, %v", scene, err)
	}
	if _, err := decode(withHeader(triangleScene(3))); err == nil {
		t.Error("a corner beyond the vertices is accepted")
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(triangleScene(2))
	f.Fuzz(func(t *testing.T, data []byte) {
		scene, err := decode(withHeader(data))
		if err != nil {
			return
		}
		for _, m := range scene.Meshes {
			if len(m.Corners) > 0 && int(slices.Max(m.Corners)) >= len(m.Points) {
				t.Error("a corner is out of range")
			}
			for _, p := range scene.Materials[m.Material] {
				_, _, _ = p.Text(), p.Floats(), p.Int()
			}
		}
	})
}
