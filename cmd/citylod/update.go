package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"citylod/importer"
	"citylod/tiles"
)

func init() { register(newUpdateCommand) }

func newUpdateCommand() *cobra.Command {
	var (
		options importer.UpdateOptions
		idFile  string
		asJSON  bool
		given   flagRecorder
	)
	cmd := &cobra.Command{
		Use:   "update CITY.clod [CHANGED...] [--remove IDS]",
		Short: "Replace, add and remove features in an archive",
		Long: "Replace, add and remove features by id, and build only the tiles that change.\n\n" +
			"CHANGED is read like an input of import, with the flags that the archive was imported with, " +
			"unless others are given.\n" +
			"The archive is replaced whole or not at all.",
		Example: "  citylod update city.clod march/\n" +
			"  citylod update city.clod --remove NL.IMBAG.Pand.0344100000031405",
		Args: func(_ *cobra.Command, args []string) error {
			removes := len(options.Remove) > 0 || idFile != ""
			if len(args) == 0 || len(args) == 1 && !removes {
				return errors.New("update takes an archive, then inputs, --remove or both")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			ids, err := readIDs(idFile)
			if err != nil {
				return err
			}
			finish := func() {}
			options.Remove = append(options.Remove, ids...)
			options.Adjust = func(o *importer.ImportOptions) error {
				flags, err := overrideOptions(given, o)
				if err == nil {
					finish = flags.prepare(cmd, o)
				}
				return err
			}
			result, err := importer.Update(cmd.Context(), args[0], args[1:], options)
			finish()
			if err != nil {
				return err
			}
			return printUpdate(cmd, result, asJSON)
		},
	}
	s := cmd.Flags()
	s.SortFlags = false
	s.StringSliceVar(&options.Remove, "remove", nil,
		"take out the features with these `IDS`; a parent's id takes out its parts")
	s.StringVar(&idFile, "remove-from", "", "the same for a `FILE` with one id a line")
	s.StringVarP(&options.Output, "output", "o", "", "write another archive, and leave this one")
	s.BoolVar(&asJSON, "json", false, "print JSON")
	// These are only recorded, since the options that they change are known once the archive is open.
	new(importFlags).flagSet().VisitAll(func(f *pflag.Flag) {
		if !slices.Contains([]string{"output", "json", "grid", "crease"}, f.Name) {
			given.record(f)
			f.DefValue = ""
			s.AddFlag(f)
		}
	})
	return cmd
}

// overrideOptions applies the flags that were given to the options that an archive remembers.
func overrideOptions(given flagRecorder, o *importer.ImportOptions) (*importFlags, error) {
	var flags importFlags
	set := flags.flagSet()
	flags.ImportOptions = *o
	if given.has("z-offset") {
		flags.ZOffsets = nil
	}
	if given.has("offset") {
		flags.Place = nil
	}
	if given.has("place") {
		flags.OffsetM = [3]float64{}
	}
	if err := given.replay(set); err != nil {
		return nil, usageError{err}
	}
	changed, err := flags.options()
	if err != nil {
		return nil, usageError{err}
	}
	changed.Flat = o.Flat // it follows from --crease, which an update does not take
	*o = changed
	return &flags, nil
}

// readIDs reads the file of --remove-from, if there is one.
func readIDs(path string) (ids []string, err error) {
	if path == "" {
		return nil, nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	lines := bufio.NewScanner(transform.NewReader(f, unicode.BOMOverride(transform.Nop)))
	for lines.Scan() {
		for id := range strings.SplitSeq(lines.Text(), "\r") {
			id = strings.TrimSpace(id)
			if id != "" {
				ids = append(ids, id)
			}
		}
	}
	if lines.Err() != nil {
		return nil, fmt.Errorf("%s: %w; it should have one id a line", path, lines.Err())
	}
	return ids, nil
}

func printUpdate(cmd *cobra.Command, result *importer.UpdateResult, asJSON bool) error {
	if result.Report != nil {
		rewordReport(result.Report)
		printReport(cmd.ErrOrStderr(), result.Report)
	}
	warnOfChanges(cmd.ErrOrStderr(), result.Changes, result.Grid)
	if asJSON {
		return printJSON(cmd.OutOrStdout(), result)
	}
	c := result.Changes
	fmt.Fprintf(cmd.OutOrStdout(), "%-12s %s replaced, %s added, %s removed; %s tiles rebuilt\n", "changes",
		comma(c.Replaced), comma(c.Added), comma(c.Removed), comma(c.TilesRebuilt))
	result.Warnings = nil // they count those of the import too
	printInfo(cmd.OutOrStdout(), result.Info)
	return nil
}

func warnOfChanges(w io.Writer, c tiles.Changes, gridM float64) {
	warn := func(count int, text string) {
		if count > 0 {
			fmt.Fprintf(w, "%-12s %s: %s\n", "warning", text, comma(count))
		}
	}
	warn(len(c.Unknown), fmt.Sprintf("ids to remove that no feature has, such as %.100q",
		c.Unknown[:min(len(c.Unknown), 3)]))
	warn(c.Rounded, fmt.Sprintf("features that were rounded to the archive's grid of %g m", gridM))
	warn(c.PartsKept, "other parts of the changed objects, which stay unless --remove names them or their parent")
	if c.FormatAfter != c.FormatBefore {
		fmt.Fprintf(w, "%-12s the archive had format %d, and now has format %d, which an older citylod cannot read\n",
			"warning", c.FormatBefore, c.FormatAfter)
	}
}
