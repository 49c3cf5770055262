package main

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"citylod/cmd/citylod/internal/importcache"
	"citylod/importer"
	"citylod/internal/redact"
)

const viewInputsHelp = "In place of an archive, give anything that citylod import takes, with any of its flags.\n" +
	"It is imported into the cache, and again only when one of its files changes."

// viewInputs lets a command that draws take city models as well as archives.
type viewInputs struct {
	flags importFlags
	given flagRecorder
	// beforeImport, if set, finds what would make an import a waste of time.
	beforeImport func() error
}

// register adds the flags of import that the command does not have itself, so it must come last.
func (v *viewInputs) register(cmd *cobra.Command) {
	v.flags.flagSet().VisitAll(func(f *pflag.Flag) {
		if cmd.Flags().Lookup(f.Name) == nil && f.Name != "output" && f.Name != "json" {
			v.given.record(f)
			f.Hidden = true
			cmd.Flags().AddFlag(f)
		}
	})
}

func someSource(cmd *cobra.Command, args []string) error {
	if len(args) == 0 && !cmd.Flags().Changed("terrain") && !cmd.Flags().Changed("imagery") {
		return fmt.Errorf("%s needs a SOURCE: an archive, or city models to import", cmd.Name())
	}
	return nil
}

// archive returns the source that the arguments stand for, which lasts until release is called.
func (v *viewInputs) archive(
	cmd *cobra.Command, from *sourceFlags, args []string,
) (source string, release func(), err error) {
	// With --header, a URL can only be an archive's, since imports send none.
	mayProbe := len(from.headers) == 0
	i := slices.IndexFunc(args, func(arg string) bool {
		return isArchive(arg) && (!mayProbe || !servesModel(cmd.Context(), arg))
	})
	if i < 0 {
		entry, err := v.importCached(cmd, from, args)
		if err != nil {
			return "", nil, err
		}
		return entry.Path, func() { entry.Close() }, nil
	}
	name := redact.Source(args[i])
	if len(args) > 1 {
		return "", nil, usageErrorf("%s takes one SOURCE, so %s cannot be shown with others", cmd.Name(), name)
	}
	if len(v.given) > 0 {
		return "", nil, usageErrorf("%s is for importing, and %s is an archive already", v.given[0], name)
	}
	return args[0], func() {}, nil
}

// importCached asks the import cache for the archive of some city models.
func (v *viewInputs) importCached(cmd *cobra.Command, from *sourceFlags, inputs []string) (*importcache.Entry, error) {
	if len(from.headers) > 0 {
		return nil, usageErrorf("--header is sent only for an archive; download %s first",
			redact.Source(slices.Concat(inputs, v.flags.Terrain, v.flags.Imagery)[0]))
	}
	options, err := v.flags.options()
	if err := cmp.Or(err, v.flags.checkRasters()); err != nil {
		return nil, usageError{err}
	}
	if v.beforeImport != nil {
		if err := v.beforeImport(); err != nil {
			return nil, err
		}
	}
	job := importcache.Import{
		Inputs:     slices.Concat(inputs, options.Terrain, options.Imagery),
		SideInputs: []string{options.Attributes.File},
		Run:        func(archive string) ([]string, error) { return v.run(cmd, inputs, archive, options) },
	}
	for _, flag := range v.given {
		job.Settings = append(job.Settings, flag.String())
	}
	if options.NoTextures {
		job.Settings = append(job.Settings, "--no-textures")
	}
	cache := importcache.Cache{Bytes: int64(from.cacheSize)}
	if dir := from.cacheDir(); dir != "" {
		cache.Dir = filepath.Join(dir, "imports")
	}
	return cache.Open(cmd.Context(), job)
}

// run imports, and returns the paths that were read or looked for.
func (v *viewInputs) run(
	cmd *cobra.Command, inputs []string, archive string, o importer.ImportOptions,
) ([]string, error) {
	consulted := map[string]bool{}
	o.Watch = func(path string) { consulted[path] = true }
	finish := v.flags.prepare(cmd, &o)
	result, err := importer.Import(cmd.Context(), inputs, archive, o)
	finish()
	if err != nil {
		return nil, err
	}
	debug.FreeOSMemory() // the viewer needs far less than the import did
	rewordReport(&result.Report)
	printReport(cmd.ErrOrStderr(), &result.Report)
	fmt.Fprintln(cmd.ErrOrStderr(), "Imported for viewing. To keep an archive that you can serve, use citylod import.")
	return slices.Collect(maps.Keys(consulted)), nil
}
