package server

import (
	"net/http"
	"strconv"
	"strings"
	"time"
)

// maxPlainRange covers a streaming client's requests, and is little enough to
// be sent within one write time-out.
const maxPlainRange = 1 << 20

// part is a range of an archive, which its holder must release.
type part struct {
	*archive
	offset, length int64
}

// plainRange returns what r asks for if it is an authorised, unconditional GET
// of one short range, with no header that could call for anything more.
func (s *Server) plainRange(r *http.Request) (part, bool) {
	for name, values := range r.Header {
		switch name {
		case "Accept", "Accept-Encoding", "Authorization", "Cache-Control", "Range", "User-Agent",
			"Via", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Real-Ip":
		case "Connection":
			if !strings.EqualFold(values[0], "keep-alive") {
				return part{}, false
			}
		default:
			return part{}, false
		}
	}
	span, ranged := strings.CutPrefix(r.Header.Get("Range"), "bytes=")
	from, to, _ := strings.Cut(span, "-")
	first, badFirst := strconv.ParseUint(from, 10, 62)
	last, badLast := strconv.ParseUint(to, 10, 62)
	name, rooted := strings.CutPrefix(r.URL.Path, "/")
	if r.Method != http.MethodGet || r.Proto != "HTTP/1.1" || r.Host == "" || r.Close || r.Body != http.NoBody || !rooted ||
		!ranged || badFirst != nil || badLast != nil || first > last || last-first >= maxPlainRange || !authorised(r, s.options.Token) {
		return part{}, false
	}
	a, err := s.folder.acquire(name)
	if err != nil {
		return part{}, false
	}
	p := part{a, int64(first), min(int64(last)+1, a.info.Size()) - int64(first)}
	if p.length <= 0 {
		a.release()
		return part{}, false
	}
	return p, true
}

// appendHeader appends the header that serveArchive would send for p.
func (s *Server) appendHeader(h []byte, p part, now time.Time) []byte {
	h = append(h, "HTTP/1.1 206 Partial Content\r\nAccept-Ranges: bytes\r\nContent-Type: "+contentType...)
	h = append(append(h, "\r\nCache-Control: "...), s.cacheControl...)
	h = append(append(h, "\r\nEtag: "...), p.etag...)
	h = append(append(h, "\r\nLast-Modified: "...), p.modified...)
	h = now.UTC().AppendFormat(append(h, "\r\nDate: "...), http.TimeFormat)
	h = strconv.AppendInt(append(h, "\r\nContent-Length: "...), p.length, 10)
	h = strconv.AppendInt(append(h, "\r\nContent-Range: bytes "...), p.offset, 10)
	h = strconv.AppendInt(append(h, '-'), p.offset+p.length-1, 10)
	h = strconv.AppendInt(append(h, '/'), p.info.Size(), 10)
	if len(s.options.Origins) > 0 {
		h = append(h, "\r\nVary: Origin"...)
	}
	return append(h, "\r\n\r\n"...)
}
