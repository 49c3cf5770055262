// Package xyzgrid turns a list of points that lie on a grid, one a line, into a raster.
//
// GDAL reads such lists only in some orders, and not with gaps in all of those, though surveys publish tiles that are
// sorted by column and end at a border.
package xyzgrid

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
)

const (
	// maxHeaderLines may come before the first point: a title, names and units.
	maxHeaderLines = 20
	maxLineBytes   = 64 << 10
)

// axisNames match the names of the columns for x, y and z.
var axisNames = [3]*regexp.Regexp{
	regexp.MustCompile(`(?i)^(x|e|lon.*|east.*)$`),
	regexp.MustCompile(`(?i)^(y|n|lat.*|north.*)$`),
	regexp.MustCompile(`(?i)^(z|h|alt.*|height.*|elev.*)$`),
}

// Detect reports whether the start of a file is that of a list of points.
func Detect(head []byte) bool {
	if bytes.IndexByte(head, 0) >= 0 {
		return false
	}
	points := 0
	whole := head[:bytes.LastIndexAny(head, "\r\n")+1]
	// A later line that is wrong is for the reader to report.
	_ = eachPoint(context.Background(), bytes.NewReader(whole), func(_, _, _ float64) error {
		points++
		return nil
	})
	return points >= 2
}

// eachPoint visits the points of a list. A height is NaN if it is missing.
func eachPoint(ctx context.Context, r io.Reader, visit func(x, y, z float64) error) error {
	lines := bufio.NewScanner(r)
	lines.Buffer(make([]byte, maxLineBytes), maxLineBytes)
	lines.Split(scanLines)
	columns := [3]int{0, 1, 2}
	var fields [][]byte
	inHeader := true
	number := 0
	for lines.Scan() {
		number++
		if number%4096 == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		fields = split(fields[:0], lines.Bytes())
		point, isPoint := parsePoint(fields, columns)
		switch {
		case isPoint:
			inHeader = false
			if err := visit(point[0], point[1], point[2]); err != nil {
				return err
			}
		case !slices.ContainsFunc(fields, func(field []byte) bool { return len(field) > 0 }):
		case inHeader && number <= maxHeaderLines && !hasPlace(fields, columns):
			if named, areNamed := namedColumns(fields); areNamed {
				columns = named
			}
		default:
			return fmt.Errorf("line %d is not three numbers for x, y and z; correct it or remove it", number)
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d is over %d bytes long; put each point on a line of its own", number+1, maxLineBytes)
	}
	return lines.Err()
}

// scanLines is like [bufio.ScanLines], but a lone carriage return ends a line too.
func scanLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	for i, c := range data {
		if c == '\n' || c == '\r' && i+1 < len(data) && data[i+1] != '\n' {
			return i + 1, data[:i], nil
		}
	}
	return bufio.ScanLines(data, atEOF)
}

// split appends a line's fields. Commas divide them, unless semicolons, tabs or spaces do. Other commas are changed in
// place to decimal points.
func split(fields [][]byte, line []byte) [][]byte {
	line = bytes.TrimSpace(line)
	separator := byte(' ')
	switch {
	case bytes.IndexByte(line, ';') >= 0:
		separator = ';'
	case bytes.IndexByte(line, ',') >= 0 && !hasDecimalCommas(line):
		separator = ','
	}
	start := 0
	isQuoted := false
	for i := 0; i <= len(line); i++ {
		switch {
		case i == len(line) || !isQuoted && (line[i] == separator || separator == ' ' && line[i] == '\t'):
			if separator != ' ' || i > start {
				fields = append(fields, bytes.Trim(line[start:i], " \t\"\r"))
			}
			start = i + 1
		case line[i] == '"':
			isQuoted = !isQuoted
		case line[i] == ',':
			line[i] = '.'
		}
	}
	return fields
}

// hasDecimalCommas reports whether a line has three words or more, with commas only inside them.
func hasDecimalCommas(line []byte) bool {
	words := 0
	for word := range bytes.FieldsSeq(line) {
		if word[0] == ',' || word[len(word)-1] == ',' {
			return false
		}
		words++
	}
	return words >= 3
}

func parsePoint(fields [][]byte, columns [3]int) (point [3]float64, isPoint bool) {
	for axis, column := range columns {
		if column >= len(fields) {
			return point, false
		}
		value, err := strconv.ParseFloat(string(fields[column]), 64)
		if axis == 2 && len(fields[column]) == 0 {
			value, err = math.NaN(), nil
		}
		if err != nil || axis < 2 && !(math.Abs(value) < math.Inf(1)) {
			return point, false
		}
		point[axis] = value
	}
	return point, true
}

// hasPlace reports whether x and y are numbers, which they are not in a header.
func hasPlace(fields [][]byte, columns [3]int) bool {
	_, isPoint := parsePoint(fields, [3]int{columns[0], columns[1], columns[0]})
	return isPoint
}

func namedColumns(fields [][]byte) (columns [3]int, areNamed bool) {
	for axis, name := range axisNames {
		columns[axis] = slices.IndexFunc(fields, name.Match)
	}
	return columns, !slices.Contains(columns[:], -1)
}
