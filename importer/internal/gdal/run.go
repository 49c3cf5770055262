package gdal

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"citylod/internal/programs"
)

// Command is one run of a program of GDAL's.
type Command struct {
	Program programs.Program
	// Drivers are the short names of those that it may use, to read and to write, such as "ESRI Shapefile".
	Drivers []string
	// Args name files relative to the folder.
	Args []string
	// Env has "NAME=value" for further configuration options and variables.
	Env []string
	// Either may be nil.
	Stdout, Stderr io.Writer
}

// confinement is the configuration that keeps GDAL from the network, from plug-in code and from writing beside inputs.
var confinement = []string{
	// /vsicurl/ and the object stores accept only this name and this extension, which no URL has.
	"CPL_VSIL_CURL_ALLOWED_FILENAME=none",
	"CPL_VSIL_CURL_ALLOWED_EXTENSIONS=.no\x01extension",
	// For any other request, libcurl rejects the proxy's scheme before it opens a socket.
	"GDAL_HTTP_PROXY=disabled://disabled",
	"GDAL_HTTPS_PROXY=disabled://disabled",
	"ALL_PROXY=disabled://disabled",
	"PROJ_NETWORK=OFF",
	"GDAL_PAM_ENABLED=NO", // .aux.xml files are neither read nor written
	"GDAL_VRT_ENABLE_PYTHON=NO",
	"GDAL_VRT_ENABLE_RAWRASTERBAND=NO",
	"GDAL_PYTHON_DRIVER_PATH=disable",
	"OGR_SQLITE_LOAD_EXTENSIONS=",
	"GDAL_CACHEMAX=64", // in megabytes; the default is a twentieth of the machine's memory
}

// Run runs a command in the folder. Its errors are those of [programs.Command.Run].
func (d *Folder) Run(ctx context.Context, c Command) error {
	path, err := c.Program.Find()
	if err != nil {
		return err
	}
	installed, err := drivers(ctx)
	if err != nil {
		return err
	}
	skipped := slices.DeleteFunc(slices.Clone(installed), func(name string) bool {
		return slices.Contains(c.Drivers, name)
	})
	env := slices.Concat(dataFolders(path), confinement, c.Env)
	env = append(env, "GDAL_SKIP="+strings.Join(skipped, ","), "CPL_TMPDIR="+d.dir)
	return programs.Command{
		Program: c.Program,
		Args:    c.Args,
		Dir:     d.dir,
		Env:     env,
		Stdout:  c.Stdout,
		Stderr:  c.Stderr,
	}.Run(ctx)
}

// dataFolders returns the variables that lead a program to GDAL's and PROJ's tables. QGIS and OSGeo4W set them only in
// their own shells, so they are looked for around the program.
func dataFolders(program string) (env []string) {
	look := func(marker string, variables []string, folders ...string) {
		for _, folder := range folders {
			folder = filepath.Join(filepath.Dir(program), filepath.FromSlash(folder))
			if _, err := os.Stat(filepath.Join(folder, marker)); err == nil {
				for _, variable := range variables {
					env = append(env, variable+"="+folder)
				}
				return
			}
		}
		env = append(env, programs.Inherit(variables...)...)
	}
	look("gdalvrt.xsd", []string{"GDAL_DATA"},
		"../share/gdal", "../apps/gdal/share/gdal", "../../Resources/gdal", "../Resources/qgis/gdal")
	look("proj.db", []string{"PROJ_DATA", "PROJ_LIB"},
		"../share/proj", "../../Resources/proj", "../Resources/qgis/proj")
	return env
}
