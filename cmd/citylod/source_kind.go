package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"citylod/internal/httpclient"
	"citylod/internal/pgaddress"
	"citylod/tiles"
)

// modelName matches the names of files that import reads.
var modelName = regexp.MustCompile(
	`(?i)\.(\w*gml|xml|\w*json\w*|obj|ply|glb|gltf|b3dm|cmpt|osm|pbf|shp|gpkg|fgb|\w*parquet|zip|gz|zst|bz2)$`)

// isArchive goes by a file's first bytes, but by a URL's name, since a look costs a request. See [servesModel].
func isArchive(arg string) bool {
	if pgaddress.Is(arg) {
		return false
	}
	u, err := url.Parse(arg)
	if err == nil && (u.Scheme == "http" || u.Scheme == "https") {
		return !modelName.MatchString(u.Path)
	}
	if strings.EqualFold(filepath.Ext(arg), ".clod") || strings.Contains(arg, "://") {
		return true
	}
	if info, err := os.Stat(arg); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(arg)
	if err != nil {
		return false
	}
	defer file.Close()
	_, err = tiles.Open(file, tiles.FirstRead)
	return !errors.Is(err, tiles.ErrNotArchive)
}

// probeTimeout is how long a host may take to send the first bytes of a file whose name does not say what it is.
const probeTimeout = 15 * time.Second

// servesModel looks at the start of a URL that is not named as an archive, such as that of a web service. In doubt
// it reports false, which leaves it to the streaming client to retry, use a saved copy or explain the fault.
func servesModel(ctx context.Context, arg string) bool {
	u, err := url.Parse(arg)
	if err != nil || !httpclient.IsURL(arg) || strings.EqualFold(path.Ext(u.Path), ".clod") {
		return false
	}
	const sniffBytes = 512 // what http.DetectContentType considers
	client := httpclient.New(nil, probeTimeout)
	defer client.Close()
	reply, err := client.Get(ctx, httpclient.Request{URL: u, Range: fmt.Sprintf("bytes=0-%d", sniffBytes-1)})
	if err != nil {
		return false
	}
	defer reply.Close()
	if reply.StatusCode != http.StatusOK && reply.StatusCode != http.StatusPartialContent {
		return false
	}
	start, err := io.ReadAll(io.LimitReader(reply, sniffBytes))
	if err != nil || strings.HasPrefix(http.DetectContentType(start), "text/html") {
		return false
	}
	_, err = tiles.ParseHead(start)
	return errors.Is(err, tiles.ErrNotArchive)
}
