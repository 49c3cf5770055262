// Command citylod imports, serves, draws and profiles large city models.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"

	"github.com/spf13/cobra"

	"citylod/internal/flagname"
)

// The exit codes.
const (
	exitOK      = 0
	exitFailure = 1
	exitUsage   = 2
)

// commands holds each command's constructor.
var commands []func() *cobra.Command

// register adds a command. Each command's file calls it from init.
func register(newCommand func() *cobra.Command) { commands = append(commands, newCommand) }

func main() {
	os.Exit(run(untilSignalled(), os.Args[1:], os.Stdout, os.Stderr))
}

// run executes one command line and returns its exit code.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	started := false
	root := newRoot(func() { started = true })
	root.SetArgs(append([]string{}, args...)) // cobra reads os.Args when given nil
	root.SetOut(stdout)
	root.SetErr(stderr)
	if len(args) == 0 {
		fmt.Fprint(stderr, root.UsageString())
		return exitUsage
	}

	cmd, err := root.ExecuteContextC(ctx)
	var wrong usageError
	switch {
	case err == nil:
		return exitOK
	case !started || errors.As(err, &wrong):
		if err.Error() == `required flag(s) "output" not set` { // cobra has no type for it
			err = fmt.Errorf("name the output with -o, as in: citylod %s", cmd.Use)
		}
		fmt.Fprintf(stderr, "citylod: %s\nRun '%s --help' for usage.\n",
			printableLines(usageMessage(err)), cmd.CommandPath())
		return exitUsage
	case ctx.Err() != nil && errors.Is(err, context.Canceled):
		fmt.Fprintln(stderr, "citylod: interrupted")
	default:
		fmt.Fprintf(stderr, "citylod: %s\n", printableLines(flagname.Reword(err.Error())))
	}
	return exitFailure
}

// newRoot builds the command tree. It calls started once cobra has accepted
// the command line, so any earlier error is one of usage.
func newRoot(started func()) *cobra.Command {
	root := &cobra.Command{
		Use:   "citylod",
		Short: "Stream and draw large city models with continuous level of detail",
		Long: "citylod turns a city's 3D model files into one archive, and flies through it\n" +
			"in a window or a browser, from any HTTP server, within a fixed memory budget.\n\n" +
			"SOURCE is an archive's path or its http(s) URL. Start with: citylod demo",
		Version:       describeBuild(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("citylod {{.Version}}\n")
	for _, newCommand := range commands {
		cmd := newCommand()
		body := cmd.RunE
		if body != nil {
			cmd.RunE = func(cmd *cobra.Command, args []string) error {
				started()
				return body(cmd, args)
			}
		}
		root.AddCommand(cmd)
	}
	return root
}

// cobraClash matches cobra's words for two flags that exclude each other.
var cobraClash = regexp.MustCompile(
	`^if any flags in the group .* none of the others can be; \[(\S+) (\S+)\] were all set$`)

// usageMessage words a mistake on the command line for its user.
func usageMessage(usage error) string {
	return cobraClash.ReplaceAllString(flagname.Reword(usage.Error()), "give --$1 or --$2, not both")
}

// usageError is a mistake on the command line that only the command can see.
type usageError struct{ error }

// usageErrorf returns an error that exits with code 2.
func usageErrorf(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}
