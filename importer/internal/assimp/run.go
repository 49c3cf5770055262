package assimp

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"citylod/internal/programs"
)

// Converter runs Assimp.
type Converter struct {
	// TempDir takes the private copies. Empty means the system's temporary folder.
	TempDir string
	// Timeout, if it is not 0, takes the place of one that grows with the model.
	Timeout time.Duration
}

// timeoutFor is some hundred times what Assimp needs, so that only a hang meets it, even on a busy machine.
func timeoutFor(bytes int) time.Duration {
	return time.Minute + time.Duration(bytes>>20)*20*time.Second
}

// Convert returns the scene of a model. The extension, such as ".dae", selects Assimp's reader, and must be that of a
// format whose reader opens no other file. The model lies alone in a new folder, under a name of our own.
func (c Converter) Convert(ctx context.Context, data []byte, extension string) (scene *Scene, err error) {
	folder, err := os.MkdirTemp(c.TempDir, "citylod-assimp-")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	const output = "scene.assbin"
	input := "model" + extension
	if err := os.WriteFile(filepath.Join(folder, input), data, 0o600); err != nil {
		return nil, err
	}
	timeout := c.Timeout
	if timeout == 0 {
		timeout = timeoutFor(len(data))
	}
	ctx, cancel := context.WithTimeoutCause(ctx, timeout,
		fmt.Errorf("it was stopped after %v, in which Assimp had not read it; %s", timeout, cure))
	defer cancel()
	var messages tail
	err = programs.Command{
		Program: programs.Assimp,
		Args:    []string{"export", input, output, "-fassbin"},
		Dir:     folder,
		Stdout:  &messages,
	}.Run(ctx)
	if err != nil {
		return nil, explain(err, string(messages))
	}
	dump, err := os.ReadFile(filepath.Join(folder, output))
	if err != nil {
		return nil, fmt.Errorf("%w; %s", errDump, cure)
	}
	if scene, err = decode(dump); err != nil {
		return nil, fmt.Errorf("%w; %s", err, cure)
	}
	return scene, nil
}

const cure = "export it again, or as glTF or OBJ, from the program that wrote it"

// explain adds Assimp's reason to a failure. It prints that on its standard output.
func explain(err error, messages string) error {
	exit, exited := errors.AsType[*exec.ExitError](err)
	if !exited {
		return err
	}
	_, reason, found := strings.Cut(messages, "ERROR: ")
	if !found {
		return fmt.Errorf("it made Assimp crash (%w); %s", exit, cure)
	}
	reason = strings.TrimSpace(strings.TrimPrefix(reason, "Failed to load file: "))
	return fmt.Errorf("it cannot be read by Assimp, which says %.300q; %s", reason, cure)
}

// tail keeps the end of what is written to it.
type tail []byte

func (t *tail) Write(p []byte) (int, error) {
	const kept = 8 << 10
	*t = append(*t, p...)
	*t = (*t)[max(0, len(*t)-kept):]
	return len(p), nil
}
