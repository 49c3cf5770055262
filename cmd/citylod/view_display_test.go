//go:build cgo

package main

import (
	"bufio"
	"context"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"citylod/internal/testenv"
	"citylod/internal/vec"
)

// virtualDisplay is an X server whose screen is a file.
type virtualDisplay struct {
	t      *testing.T
	screen string
}

func startVirtualDisplay(t *testing.T) virtualDisplay {
	needMeshShaders(t)
	testenv.Program(t, "xdotool")
	dir := t.TempDir()
	server := exec.Command(testenv.Program(t, "Xvfb"), "-displayfd", "1", "-screen", "0", "640x480x24", "-fbdir", dir,
		"-nolisten", "tcp", "-noreset", "-nocursor")
	out, err := server.StdoutPipe()
	if err == nil {
		err = server.Start()
	}
	orFatal(t, err)
	t.Cleanup(func() {
		_ = server.Process.Signal(syscall.SIGTERM) // it may have gone already
		_ = server.Wait()
	})
	number, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		t.Fatalf("Xvfb did not start: %v", err)
	}
	t.Setenv("DISPLAY", ":"+strings.TrimSpace(number))
	return virtualDisplay{t, filepath.Join(dir, "Xvfb_screen0")}
}

// onWindow runs xdotool on the viewer's window, once its title matches.
func (d virtualDisplay) onWindow(title string, args ...string) {
	d.t.Helper()
	search := append([]string{"search", "--onlyvisible", "--name", title}, args...)
	d.await("a window called "+title, func() bool { return exec.Command("xdotool", search...).Run() == nil })
}

// do runs a line of xdotool.
func (d virtualDisplay) do(format string, args ...any) {
	d.t.Helper()
	orFatal(d.t, exec.Command("xdotool", strings.Fields(fmt.Sprintf(format, args...))...).Run())
}

func (d virtualDisplay) await(what string, done func() bool) {
	d.t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			d.t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// shot reads the top left of the screen, which is in xwd's format.
func (d virtualDisplay) shot(width, height int) *image.RGBA {
	data := contents(d.t, d.screen)
	field := func(i int) int { return int(binary.BigEndian.Uint32(data[4*i:])) }
	pixels := data[field(0)+12*field(19):]
	stride := field(12)
	picture := image.NewRGBA(image.Rect(0, 0, width, height))
	for i := range width * height {
		p := pixels[i/width*stride+i%width*4:]
		picture.SetRGBA(i%width, i/width, color.RGBA{p[2], p[1], p[0], 255})
	}
	return picture
}

// sharedText may be written by one goroutine while another reads it.
type sharedText struct {
	mu   sync.Mutex
	text strings.Builder
}

func (s *sharedText) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.Write(p)
}

func (s *sharedText) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.String()
}

// The size of a visit's window.
const visitWidth, visitHeight = 480, 320

// A visit is citylod view, running on a display under validation.
type visit struct {
	virtualDisplay
	stdout, stderr sharedText
	heard          int // how much of stderr has been matched
	closed         chan struct{}
	code           int
}

func (d virtualDisplay) visit(args ...string) *visit {
	d.t.Helper()
	v := &visit{virtualDisplay: d, closed: make(chan struct{})}
	ctx, stop := context.WithCancel(d.t.Context())
	go func() {
		defer close(v.closed)
		v.code = run(ctx,
			append([]string{"view", "--validate", "--size", fmt.Sprintf("%dx%d", visitWidth, visitHeight)}, args...),
			&v.stdout, &v.stderr)
	}()
	d.t.Cleanup(func() {
		stop()
		<-v.closed
		if d.t.Failed() {
			d.t.Log(v.stderr.String())
		}
	})
	v.hear("Drawing with")
	d.onWindow("citylod - ready$", "windowfocus", "--sync")
	return v
}

// hear waits for a pattern on stderr, after the last one that was heard, and returns its last group.
func (v *visit) hear(pattern string) (group string) {
	v.t.Helper()
	expression := regexp.MustCompile(pattern)
	v.await(pattern, func() bool {
		select {
		case <-v.closed:
			v.t.Fatalf("the viewer has closed, with exit code %d", v.code)
		default:
		}
		text := v.stderr.String()[v.heard:]
		at := expression.FindStringSubmatchIndex(text)
		if at != nil {
			group = text[at[len(at)-2]:at[len(at)-1]]
			v.heard += at[1]
		}
		return at != nil
	})
	return group
}

// leave presses Escape until the viewer closes, and returns what it printed.
func (v *visit) leave() string {
	v.t.Helper()
	v.do("key Escape Escape Escape")
	<-v.closed
	if v.code != exitOK {
		v.t.Errorf("exit code %d", v.code)
	}
	return v.stdout.String()
}

func (v *visit) picture() *image.RGBA { return v.shot(visitWidth, visitHeight) }

// pose is a camera with a field of view of 60°.
type pose struct{ eye, target vec.V }

func (p pose) flags() []string {
	text := func(v vec.V) string { return fmt.Sprintf("%f,%f,%f", v.X, v.Y, v.Z) }
	return []string{"--eye", text(p.eye), "--target", text(p.target)}
}

// pixel returns where a visit's window shows a point.
func (p pose) pixel(point vec.V) image.Point {
	forward := p.target.Sub(p.eye).Unit()
	to := point.Sub(p.eye)
	right := forward.Cross(vec.V{Z: 1}).Unit()
	scale := visitHeight / 2 / math.Tan(math.Pi/6) / to.Dot(forward)
	return image.Pt(int(math.Floor(visitWidth/2+scale*to.Dot(right))),
		int(math.Floor(visitHeight/2-scale*to.Dot(right.Cross(forward)))))
}

// rest waits until the camera has stopped, and returns it as the key C gives it.
func (v *visit) rest() (p pose) {
	v.t.Helper()
	for last := ""; ; {
		v.do("key c")
		flags := v.hear(`(--eye .*)\n`)
		v.onWindow("citylod - ready$")
		if flags == last {
			break
		}
		last = flags
		_, err := fmt.Sscanf(flags, "--eye %f,%f,%f --target %f,%f,%f",
			&p.eye.X, &p.eye.Y, &p.eye.Z, &p.target.X, &p.target.Y, &p.target.Z)
		orFatal(v.t, err)
	}
	return p
}

func (v *visit) enter(key, text string) {
	v.t.Helper()
	v.do("key %s", key)
	orFatal(v.t, exec.Command("xdotool", "type", "--", text).Run())
	v.do("key Return")
}
