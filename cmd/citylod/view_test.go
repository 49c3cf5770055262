//go:build cgo

package main

import (
	"bufio"
	"encoding/binary"
	"image"
	"image/color"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"citylod/internal/testenv"
	"citylod/internal/testscene"
	"citylod/viewer"
)

// virtualDisplay is an X server whose screen is a file.
type virtualDisplay struct {
	t      *testing.T
	screen string
}

func startVirtualDisplay(t *testing.T) virtualDisplay {
	testenv.Program(t, "xdotool")
	dir := t.TempDir()
	server := exec.Command(testenv.Program(t, "Xvfb"), "-displayfd", "1", "-screen", "0", "640x480x24", "-fbdir", dir, "-nolisten", "tcp", "-noreset", "-nocursor")
	out, err := server.StdoutPipe()
	if err == nil {
		err = server.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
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

// do runs xdotool on the viewer's window, once its title ends in state.
func (d virtualDisplay) do(state string, args ...string) {
	d.t.Helper()
	search := []string{"search", "--onlyvisible", "--name", "citylod.*" + state + "$"}
	d.await("a window that is "+state, func() bool { return exec.Command("xdotool", append(search, args...)...).Run() == nil })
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
	data, err := os.ReadFile(d.screen)
	if err != nil {
		d.t.Fatal(err)
	}
	field := func(i int) int { return int(binary.BigEndian.Uint32(data[4*i:])) }
	pixels, stride := data[field(0)+12*field(19):], field(12)
	picture := image.NewRGBA(image.Rect(0, 0, width, height))
	for i := range width * height {
		p := pixels[i/width*stride+i%width*4:]
		picture.SetRGBA(i%width, i/width, color.RGBA{p[2], p[1], p[0], 255})
	}
	return picture
}

func TestTheWindowFollowsKeysMouseAndResizing(t *testing.T) {
	archive, d := drawableTown(t), startVirtualDisplay(t)
	small, _ := renderView(t, archive, "--size", "320x240", "--pixel-error", "0")
	large, _ := renderView(t, archive, "--size", "600x400", "--pixel-error", "0")
	shows := func(want *image.RGBA) func() bool {
		return func() bool { return testscene.Differing(d.shot(want.Rect.Dx(), want.Rect.Dy()), want) < 0.001 }
	}

	var got outcome
	closed := make(chan struct{})
	t.Cleanup(func() {
		<-closed
		t.Log(got.stderr)
	})
	go func() {
		defer close(closed)
		got = citylod(t, "view", archive, "--size", "320x240", "--pixel-error", "0", "--validate")
	}()
	d.do("ready", "windowfocus", "mousemove", "160", "120")
	d.await("the picture that render draws", shows(small))

	for _, action := range [][2]string{
		{"keydown w", "keyup w"},
		{"keydown Right", "keyup Right"},
		{"mousedown 1 sleep 0.1 mousemove 220 100", "mouseup 1"},
		{"mousedown 3 sleep 0.1 mousemove 160 120", "mouseup 3"},
		{"click 4 click 4", "sleep 0"},
	} {
		d.do("", strings.Fields(action[0])...)
		d.await(action[0]+" to change the picture", func() bool { return testscene.Differing(d.shot(320, 240), small) > 0.1 })
		d.do("", strings.Fields(action[1])...)
		d.do("", "key", "Home")
		d.await("Home to bring the overview back", shows(small))
	}

	d.do("ready", "windowsize", "600", "400")
	d.await("the larger window to be filled", func() bool { return testscene.Covered(d.shot(600, 400)) == 1 })
	d.do("", "key", "Home")
	d.await("the overview at the new size", shows(large))

	d.do("", "keydown", "Escape")
	<-closed
	if got.code != exitOK || !strings.HasPrefix(got.stdout, "--eye ") {
		t.Errorf("%+v", got)
	}
}

// The renderer is not told of the new size, so only the driver can say that the swapchain is outdated.
func TestAnOutdatedSwapchainIsReplaced(t *testing.T) {
	archive, d := drawableTown(t), startVirtualDisplay(t)
	o := viewer.DefaultOptions()
	o.Width, o.Height = 160, 120
	o.GPU.Validate, o.GPU.Log = true, func(message string) { t.Error(message) }
	w, err := viewer.OpenWindow(t.Context(), archive, o)
	if err != nil {
		t.Fatal(err)
	}
	defer w.Close()
	for _, side := range []int{200, 400} {
		d.do("", "windowsize", strconv.Itoa(side), strconv.Itoa(side))
		d.await("the picture to fill the window", func() bool {
			if _, err := w.Frame(w.Overview()); err != nil {
				t.Fatal(err)
			}
			return testscene.Covered(d.shot(side, side)) == 1
		})
	}
}
