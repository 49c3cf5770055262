package ogr

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strconv"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/vector"
)

// tidy copies the features of a collection that GDAL has written, and counts them. It leaves out the fields that a row
// has no value in, and writes 12.0 and 0.58999999999999997 as 12 and 0.59. If decode is set, text passes through it.
func tidy(w *bufio.Writer, r io.Reader, decode func([]byte) []byte) (count int, err error) {
	s := jsonscan.NewStream(r)
	var out []byte
	for key := range s.Members {
		if string(key) != "features" {
			s.Value()
			continue
		}
		for range s.Elements {
			s.Scan(func(feature *jsonscan.Scanner) { out = appendFeature(out[:0], feature, decode) })
			if _, err := w.Write(out); err != nil {
				return 0, err
			}
			count++
		}
	}
	if s.Peek(); s.Err() != nil { // it reads to the end, which lets the program finish
		return 0, fmt.Errorf("the GeoJSON that GDAL has made of it cannot be read: %w", s.Err())
	}
	return count, nil
}

func appendFeature(dst []byte, s *jsonscan.Scanner, decode func([]byte) []byte) []byte {
	dst = append(dst, `{"type":"Feature"`...)
	geometry := []byte("null")
	var wkt []byte
	for key := range s.Members {
		switch string(key) {
		case "id":
			dst = append(append(dst, `,"id":`...), s.Skip()...)
		case "geometry":
			geometry = s.Skip()
		case "properties":
			dst, wkt = appendProperties(append(dst, `,"properties":`...), s, decode)
		default:
			s.Skip()
		}
	}
	dst, hasFaces := appendFaces(append(dst, `,"geometry":`...), wkt)
	if !hasFaces {
		dst = append(dst, geometry...)
	}
	return append(dst, "}\n"...)
}

// appendProperties returns the value of [wktField] apart.
func appendProperties(dst []byte, s *jsonscan.Scanner, decode func([]byte) []byte) (out, wkt []byte) {
	dst = append(dst, '{')
	for name := range s.Members {
		value := s.Skip()
		if len(value) == 0 || string(value) == "null" {
			continue
		}
		if string(name) == wktField {
			wkt = bytes.Trim(value, `"`)
			continue
		}
		if decode != nil {
			name, value = decode(name), decode(value)
		}
		dst = append(jsonscan.Quote(dst, string(name)), ':')
		dst = append(appendValue(dst, value), ',')
	}
	return append(bytes.TrimSuffix(dst, []byte{','}), '}'), wkt
}

func appendValue(dst, value []byte) []byte {
	if value[0] != '"' && bytes.ContainsAny(value, ".e") { // an integer may have more digits than a float holds
		if v, err := strconv.ParseFloat(string(value), 64); err == nil {
			return vector.AppendNumber(dst, v, 64)
		}
	}
	return append(dst, value...)
}
