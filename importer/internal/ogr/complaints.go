package ogr

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

const (
	// maxComplaints bounds the errors and the warnings that are kept, since there may be one for each feature.
	maxComplaints = 3
	// maxLineBytes bounds a message, which may quote the input.
	maxLineBytes = 400
)

var complaint = regexp.MustCompile(`^(ERROR|Warning) \d+: (.*)`)

// complaints takes the standard error of GDAL's programs, which often report a fault and then succeed.
type complaints struct {
	errors, warnings       []string
	hasUnsupportedGeometry bool

	line []byte
	// continued is the error that further lines belong to, as those of a database do.
	continued *string
}

func (c *complaints) Write(p []byte) (int, error) {
	for piece := range bytes.Lines(p) {
		c.line = append(c.line, piece[:min(len(piece), maxLineBytes-len(c.line))]...)
		if bytes.HasSuffix(piece, []byte("\n")) {
			c.add(strings.Join(strings.Fields(strings.ToValidUTF8(string(c.line), "?")), " "))
			c.line = c.line[:0]
		}
	}
	return len(p), nil
}

func (c *complaints) add(line string) {
	match := complaint.FindStringSubmatch(line)
	if match == nil {
		if c.continued != nil && line != "" && len(*c.continued) < maxLineBytes {
			*c.continued += " " + line
		}
		return
	}
	c.continued = nil
	isNew := func(list []string) bool { return len(list) < maxComplaints && !slices.Contains(list, match[2]) }
	switch {
	case strings.Contains(line, "unsupported as a GeoJSON geometry"):
		c.hasUnsupportedGeometry = true
	case match[1] == "ERROR" && isNew(c.errors):
		c.errors = append(c.errors, match[2])
		c.continued = &c.errors[len(c.errors)-1]
	case match[1] == "Warning" && isNew(c.warnings):
		c.warnings = append(c.warnings, match[2])
	}
}

func (c *complaints) firstError() string {
	if len(c.errors) == 0 {
		return ""
	}
	return c.errors[0]
}
