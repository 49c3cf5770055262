package programs

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"
	"unicode"
)

// inherited are the variables that a program may need to start and to find its own files. The others are withheld,
// since they may hold secrets, or settings that would change the result.
var inherited = []string{
	"PATH", "PATHEXT", "SYSTEMROOT", "WINDIR", "TMPDIR", "TEMP", "TMP",
	"LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "DYLD_FALLBACK_LIBRARY_PATH",
}

// Command is one run of a program. No shell is involved.
type Command struct {
	Program Program
	Args    []string
	// Dir is the working folder.
	Dir string
	// Env has "NAME=value" for each variable beyond the few that any program needs.
	Env []string
	// Any of these may be nil. The end of what is written to Stderr is also in the error.
	Stdin          io.Reader
	Stdout, Stderr io.Writer
}

// FailedError means that a program was found, and did not succeed.
type FailedError struct {
	Program Program
	// Stderr is the end of what it wrote there, as one line.
	Stderr string
	Err    error
}

func (e *FailedError) Error() string {
	if e.Stderr == "" {
		return fmt.Sprintf("%s failed (%v)", e.Program.Name, e.Err)
	}
	return fmt.Sprintf("%s failed (%v): %s", e.Program.Name, e.Err, e.Stderr)
}

func (e *FailedError) Unwrap() error { return e.Err }

// Run runs the command to its end, or kills it when the context ends. The error is a [*MissingError], a
// [*FailedError] or the context's cause.
func (c Command) Run(ctx context.Context) error {
	path, err := c.Program.Find()
	if err != nil {
		return err
	}
	var stderr tail
	cmd := exec.CommandContext(ctx, path, c.Args...)
	cmd.Dir = c.Dir
	cmd.Env = append(Inherit(inherited...), "LC_ALL=C")
	cmd.Env = append(cmd.Env, c.Env...)
	cmd.Stdin = c.Stdin
	cmd.Stdout = c.Stdout
	cmd.Stderr = &stderr
	if c.Stderr != nil {
		cmd.Stderr = io.MultiWriter(&stderr, c.Stderr)
	}
	// The child of a launcher script may hold the pipes open after the script is killed.
	cmd.WaitDelay = time.Minute
	err = cmd.Run()
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return context.Cause(ctx)
	}
	return &FailedError{c.Program, stderr.line(), err}
}

// Inherit returns "NAME=value" for those of the variables that are set in this process.
func Inherit(names ...string) (env []string) {
	for _, name := range names {
		if value, isSet := os.LookupEnv(name); isSet {
			env = append(env, name+"="+value)
		}
	}
	return env
}

// tailBytes holds the last few messages of a program, which say why it gave up.
const tailBytes = 600

// tail keeps the end of what is written to it.
type tail struct{ data []byte }

func (t *tail) Write(p []byte) (int, error) {
	t.data = append(t.data, p[max(0, len(p)-tailBytes):]...)
	t.data = t.data[max(0, len(t.data)-tailBytes):]
	return len(p), nil
}

// line returns the text without control characters, which a program may have copied from its input.
func (t *tail) line() string {
	words := strings.FieldsFunc(strings.ToValidUTF8(string(t.data), "?"), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r)
	})
	return strings.Join(words, " ")
}
