package profile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	textunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// decoded drops a byte-order mark, and reads UTF-16 if that is what it marks.
func decoded(r io.Reader) io.Reader {
	return transform.NewReader(r, textunicode.BOMOverride(transform.Nop))
}

// ReadFlight reads a recorded flight: a line for each pose, with the eye's X, Y
// and Z and then the target's. Commas or spaces separate them, or semicolons,
// which allow decimal commas. Headings above the first pose, empty lines, and
// whatever follows a # are ignored.
func ReadFlight(name string, r io.Reader) (Flight, error) {
	f := Flight{Name: name}
	lines := bufio.NewScanner(decoded(r))
	for number := 1; lines.Scan(); number++ {
		line, _, _ := strings.Cut(lines.Text(), "#")
		if strings.Contains(line, ";") {
			line = strings.ReplaceAll(line, ",", ".")
		}
		fields := strings.FieldsFunc(line, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`,;"`, r) })
		if len(fields) == 0 || len(f.Poses) == 0 && unicode.IsLetter([]rune(fields[0])[0]) {
			continue
		}
		pose, err := parsePose(fields)
		if err != nil {
			return f, fmt.Errorf("%s:%d: %w", name, number, err)
		}
		f.Poses = append(f.Poses, pose)
	}
	if err := lines.Err(); err != nil {
		return f, fmt.Errorf("%s: %w", name, err)
	}
	if len(f.Poses) == 0 {
		return f, fmt.Errorf("%s: no poses; write a line of eye X,Y,Z and target X,Y,Z for each", name)
	}
	return f, nil
}

func parsePose(fields []string) (Pose, error) {
	var v [6]float64
	if len(fields) != len(v) {
		return Pose{}, fmt.Errorf("%d values, where a pose has six: eye X,Y,Z and target X,Y,Z", len(fields))
	}
	for i, field := range fields {
		var err error
		if v[i], err = strconv.ParseFloat(field, 64); err != nil || !(math.Abs(v[i]) < 1e12) {
			return Pose{}, fmt.Errorf("%.40q is not a coordinate in metres", field)
		}
	}
	pose := Pose{[3]float64(v[:3]), [3]float64(v[3:])}
	if pose.Eye == pose.Target {
		return Pose{}, errors.New("the eye is at the target, so it looks nowhere")
	}
	return pose, nil
}
