package server

import (
	"context"
	"net"
	"net/http"
)

// net/http sends a reply's first 4 KiB in a write of their own, which costs as
// much as the rest of a chunk. A gatherer joins the two into one system call.
type gatherer struct {
	*net.TCPConn
	held []byte // not nil while gathering
}

func (g *gatherer) Write(p []byte) (int, error) {
	if g.held == nil {
		return g.TCPConn.Write(p)
	}
	if len(p) <= cap(g.held)-len(g.held) {
		g.held = append(g.held, p...)
		return len(p), nil
	}
	both := net.Buffers{g.held, p}
	g.held = nil
	if _, err := both.WriteTo(g.TCPConn); err != nil {
		return 0, err
	}
	return len(p), nil
}

// sendBody writes a reply's whole body. It borrows scratch for the call.
func sendBody(w http.ResponseWriter, r *http.Request, body, scratch []byte) {
	// A client that has gone needs no answer, so errors only end the connection.
	g, ok := r.Context().Value(gathererKey{}).(*gatherer)
	if !ok {
		_, _ = w.Write(body)
		return
	}
	g.held = scratch[:0]
	_, _ = w.Write(body)
	_ = http.NewResponseController(w).Flush()
	if len(g.held) > 0 {
		if _, err := g.TCPConn.Write(g.held); err != nil {
			g.Close()
		}
	}
	g.held = nil
}

type gathererKey struct{}

func withGatherer(ctx context.Context, c net.Conn) context.Context {
	if g, ok := c.(*gatherer); ok {
		return context.WithValue(ctx, gathererKey{}, g)
	}
	return ctx
}

type gatheringListener struct{ net.Listener }

func (l gatheringListener) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	if tcp, ok := c.(*net.TCPConn); ok {
		return &gatherer{TCPConn: tcp}, err
	}
	return c, err
}
