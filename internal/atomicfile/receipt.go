package atomicfile

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// receiptName is the file in which [WriteInto] records what it wrote.
const receiptName = ".citylod-checksums"

// anyContents stands for the checksum of a file that is known by its name alone.
const anyContents = "-"

// receipt has a line for each file, with its checksum and its name.
type receipt []string

func receiptLine(sum, name string) string { return sum + " " + name }

func readReceipt(folder string) receipt {
	text, _ := os.ReadFile(filepath.Join(folder, receiptName)) // without one, nothing is ours
	return strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
}

func (r receipt) text() []byte { return []byte(strings.Join(r, "\n") + "\n") }

// covers reports whether a file is listed, and is as it was written.
func (r receipt) covers(path string) bool {
	name := filepath.Base(path)
	if slices.Contains(r, receiptLine(anyContents, name)) {
		return true
	}
	// What is not listed is not read, since it may be of any size.
	if !slices.ContainsFunc(r, func(line string) bool { return strings.HasSuffix(line, " "+name) }) {
		return false
	}
	sum, err := checksumOf(path)
	return err == nil && slices.Contains(r, receiptLine(sum, name))
}

// checksumOf leaves out carriage returns, which Git adds to a checkout on Windows.
func checksumOf(path string) (string, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("%x", sha256.Sum256(bytes.ReplaceAll(data, []byte("\r"), nil))), nil
}

// checkReplaceable fails if any of the names is taken by something that the receipt does not cover.
func (r receipt) checkReplaceable(folder string, names []string) error {
	var foreign []string
	for _, name := range names {
		path := filepath.Join(folder, name)
		info, err := os.Lstat(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return cannotWrite(path, err)
		}
		if !info.Mode().IsRegular() || !r.covers(path) {
			foreign = append(foreign, path)
		}
	}
	if foreign == nil {
		return nil
	}
	return fmt.Errorf("cannot replace what citylod did not write, or was edited since: %s; "+
		"move that away, or choose another output", strings.Join(foreign, ", "))
}
