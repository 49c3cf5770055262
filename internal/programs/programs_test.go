//go:build unix

package programs

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// shell stands for any program. It is given its script as an argument.
var shell = Program{Name: "sh"}

func TestArgumentsPassAsTheyAreAndTheEnvironmentIsWithheld(t *testing.T) {
	t.Setenv("SECRET", "token")
	var out strings.Builder
	c := Command{Program: shell, Env: []string{"GIVEN=yes"}, Stdout: &out}
	c.Args = []string{"-c", `printf '%s|' "$0" "$SECRET" "$GIVEN"`, "$(a); *"}
	if err := c.Run(t.Context()); err != nil || out.String() != "$(a); *||yes|" {
		t.Errorf("the program saw %q (%v)", out.String(), err)
	}
}

func TestAFailureHasTheEndOfStderrOnOneLine(t *testing.T) {
	script := `printf '%05000d\n\033[1mthe cause\n' 0 >&2; exit 3`
	err := Command{Program: shell, Args: []string{"-c", script}}.Run(t.Context())
	failure, ok := errors.AsType[*FailedError](err)
	if !ok || !strings.HasSuffix(failure.Stderr, "0 [1mthe cause") || len(failure.Stderr) > tailBytes ||
		!strings.Contains(err.Error(), "exit status 3") {
		t.Errorf("the error is %q", err)
	}
}

func TestTheContextEndsAProgram(t *testing.T) {
	cause := errors.New("interrupted")
	ctx, cancel := context.WithTimeoutCause(t.Context(), 20*time.Millisecond, cause)
	defer cancel()
	if err := (Command{Program: shell, Args: []string{"-c", "exec sleep 600"}}).Run(ctx); !errors.Is(err, cause) {
		t.Errorf("the error is %v", err)
	}
}

func TestProgramsAreFoundInInstallations(t *testing.T) {
	root := t.TempDir()
	t.Setenv("ProgramFiles", root)
	p := Program{"made-up", "tests", "a made-up package"}
	err := Command{Program: p}.Run(t.Context())
	if _, missing := errors.AsType[*MissingError](err); !missing || !strings.Contains(err.Error(), p.Install) {
		t.Fatalf("the error is %v", err)
	}
	var newest string
	for _, version := range []string{"QGIS 3.28", "QGIS 3.40"} {
		newest = filepath.Join(root, version, "bin", p.Name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(newest), 0o777), os.WriteFile(newest, nil, 0o777)); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := p.findIn(installations("windows")); got != newest {
		t.Errorf("it is found at %q (%v), want %s", got, err, newest)
	}
}
