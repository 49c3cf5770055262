package ktx2

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"

	"citylod/internal/programs"
)

// targets has, for each colour model, the number of the GPU format that it is unpacked through, since version 1.16 of
// the transcoder cannot write plain texels. ETC2 holds the colours of ETC1S exactly, and BC7 comes closest to UASTC.
var targets = map[byte]string{etc1s: "1", uastc: "6"}

// finestLevel matches the PNG files of level 0, as the versions of the transcoder name them, and captures their
// channels.
var finestLevel = regexp.MustCompile(`^input_unpacked_(rgb|a)_(?:ETC2|BC7)_RGBA_(?:level_)?0_.*\.png$`)

// Unpack returns the finest level of an image as PNG files: its colours, and its alpha as grey, or nil if it has none.
// It works in a folder of its own in tempDir. Without the transcoder, the error is a [*programs.MissingError].
func Unpack(ctx context.Context, data []byte, tempDir string) (colours, alpha []byte, err error) {
	d, err := describe(data)
	if err != nil {
		return nil, nil, err
	}
	if _, err := programs.BasisU.Find(); err != nil {
		return nil, nil, err
	}
	dir, err := os.MkdirTemp(tempDir, "citylod-ktx2-")
	if err != nil {
		return nil, nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	const input = "input.ktx2"
	if err := os.WriteFile(filepath.Join(dir, input), data, 0o600); err != nil {
		return nil, nil, err
	}
	err = programs.Command{
		Program: programs.BasisU,
		Args:    []string{"-unpack", "-no_ktx", "-format_only", targets[d.colourModel], "-file", input},
		Dir:     dir,
	}.Run(ctx)
	if err != nil {
		return nil, nil, err
	}
	colours, err = readChannels(dir, "rgb")
	if err == nil && d.hasAlpha {
		alpha, err = readChannels(dir, "a")
	}
	return colours, alpha, err
}

// readChannels returns the file that the transcoder wrote for some channels of the finest level.
func readChannels(dir, channels string) ([]byte, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		if match := finestLevel.FindStringSubmatch(entry.Name()); match != nil && match[1] == channels {
			return os.ReadFile(filepath.Join(dir, entry.Name()))
		}
	}
	return nil, fmt.Errorf("%s wrote no image of the channels %q; convert the KTX2 image to PNG",
		programs.BasisU.Name, channels)
}
