package main

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"citylod/internal/atomicfile"
	"citylod/internal/httpclient"
	"citylod/internal/shellword"
	"citylod/streaming"
	"citylod/tiles"
	"citylod/web"
)

// publishedArchive is the archive's name in every site: any host can spell it, and publishing again keeps its URL.
const publishedArchive = "city.clod"

func init() { register(newPublishCommand) }

func newPublishCommand() *cobra.Command {
	var source sourceFlags
	var dir string
	cmd := &cobra.Command{
		Use:   "publish SOURCE -o DIR",
		Short: "Write a static site that shows a city in any browser",
		Long: "Write a folder with index.html, the viewer and the archive, for any host that answers\n" +
			"Range requests. Every chunk is checked, and nothing changes until all is ready.\n" +
			"In a folder that exists, such as a Git checkout, it replaces only what an earlier\n" +
			"publish wrote, and keeps your other files.",
		Example: "  citylod publish city.clod -o site",
		Args:    oneArg("SOURCE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if dir == "" {
				return usageErrorf("-o needs the name of a folder")
			}
			access, err := source.access()
			if err != nil {
				return err
			}
			return publish(cmd, args[0], dir, access)
		},
	}
	source.register(cmd)
	outputFlag(cmd, &dir, "the `DIR` to write")
	return cmd
}

func publish(cmd *cobra.Command, source, dir string, access streaming.Access) error {
	var info tiles.Info
	names := append([]string{publishedArchive}, web.FileNames()...)
	err := atomicfile.WriteInto(dir, names, func(site *atomicfile.Folder) error {
		err := site.PutStream(publishedArchive, func(w io.Writer) (err error) {
			options := streaming.DownloadOptions{Access: access, Progress: fetchProgress(cmd.ErrOrStderr())}
			info, err = streaming.Download(cmd.Context(), w, source, options)
			return err
		})
		if err != nil {
			return err
		}
		return web.Page{Archive: publishedArchive, Title: cmp.Or(info.Title, titleOfSource(source))}.Write(site.Put)
	})
	if err != nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "wrote the viewer and an archive of %s. Upload the folder to any static host, "+
		"or try it with: citylod serve %s\n", humanize.Bytes(uint64(info.Bytes)), printable(shellword.Join(dir)))
	_, err = fmt.Fprintln(cmd.OutOrStdout(), filepath.Join(dir, web.IndexName))
	return err
}

// titleOfSource stands in for a title that an archive lacks. A URL may hold a secret, so it gives nothing away.
func titleOfSource(source string) string {
	if httpclient.IsURL(source) {
		return "city"
	}
	return strings.TrimSuffix(filepath.Base(source), ".clod")
}
