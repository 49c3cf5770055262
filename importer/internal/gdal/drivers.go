package gdal

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"citylod/internal/programs"
)

// driverLine matches such as "  ESRI Shapefile -vector- (rw+v): ESRI Shapefile".
var driverLine = regexp.MustCompile(`(?m)^ +(\S.*?) -[a-z, ]*- \(`)

// listed remembers each program's drivers by its path, since a start of GDAL takes a tenth of a second.
var listed = struct {
	sync.Mutex
	byPath map[string][]string
}{byPath: map[string][]string{}}

// HasDriver reports whether the installed GDAL has a driver.
func HasDriver(ctx context.Context, name string) (bool, error) {
	installed, err := drivers(ctx)
	return slices.Contains(installed, name), err
}

// drivers returns the names of all raster and vector drivers. GDAL can only be told which to leave out.
func drivers(ctx context.Context) ([]string, error) {
	raster, err := driversOf(ctx, programs.GDALInfo)
	if err != nil {
		return nil, err
	}
	vector, err := driversOf(ctx, programs.OGRInfo)
	if err != nil {
		return nil, err
	}
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(raster, vector)))), nil
}

func driversOf(ctx context.Context, p programs.Program) ([]string, error) {
	path, err := p.Find()
	if err != nil {
		return nil, err
	}
	listed.Lock()
	defer listed.Unlock()
	names := listed.byPath[path]
	if names != nil {
		return names, nil
	}
	var out strings.Builder
	list := programs.Command{Program: p, Args: []string{"--formats"}, Env: dataFolders(path), Stdout: &out}
	if err := list.Run(ctx); err != nil {
		return nil, err
	}
	for _, match := range driverLine.FindAllStringSubmatch(out.String(), -1) {
		names = append(names, match[1])
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("%s lists no drivers; install %s", path, p.Install)
	}
	listed.byPath[path] = names
	return names, nil
}
