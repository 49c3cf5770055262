package rasters

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"citylod/importer/internal/source"
	"citylod/importer/internal/xyzgrid"
)

// zerosBeforeCells keeps heights from spelling the start of another format, such as a VRT.
const zerosBeforeCells = 4

// stageXYZ stages a list of points as an Esri float grid.
func (s *stager) stageXYZ(ctx context.Context, f *source.File, path string) error {
	list, err := open(f)
	if err != nil {
		return err
	}
	g, err := xyzgrid.Survey(ctx, list)
	if err := errors.Join(err, list.Close()); err != nil {
		return err
	}
	north := g.Y.Least + float64(g.Y.Count-1)*g.Y.Step
	header := fmt.Appendf(nil, "BYTEORDER I\nNBITS 32\nPIXELTYPE FLOAT\nSKIPBYTES %d\n"+
		"NCOLS %d\nNROWS %d\nULXMAP %v\nULYMAP %v\nXDIM %v\nYDIM %v\n",
		zerosBeforeCells, g.X.Count, g.Y.Count, g.X.Least, north, g.X.Step, g.Y.Step)
	if err := s.folder.Write(strings.TrimSuffix(path, xyz.extension)+".hdr", header); err != nil {
		return err
	}
	if list, err = open(f); err != nil {
		return err
	}
	defer list.Close()
	cells, err := os.Create(s.folder.Path(path))
	if err != nil {
		return err
	}
	return errors.Join(g.Write(ctx, list, io.NewOffsetWriter(cells, zerosBeforeCells)), cells.Close())
}
