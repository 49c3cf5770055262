//go:build unix

package main

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"citylod/streaming"
	"citylod/streaming/server"
)

// startWeb runs a command with --web until the test ends, and returns the address that it prints and opens.
func startWeb(t *testing.T, args ...string) *url.URL {
	t.Helper()
	browser := filepath.Join(t.TempDir(), "my browser")
	script := "#!/bin/sh\necho \"$1\" >\"$0.new\" && mv \"$0.new\" \"$0.opened\"\n"
	orFatal(t, os.WriteFile(browser, []byte(script), 0o700))
	t.Setenv("BROWSER", browser)

	ctx, interrupt := context.WithCancel(context.Background())
	output, stdout := io.Pipe()
	var stderr bytes.Buffer
	code := make(chan int, 1)
	go func() {
		code <- run(ctx, args, stdout, &stderr)
		stdout.Close()
	}()
	t.Cleanup(func() {
		interrupt()
		if got := <-code; got != exitOK {
			t.Errorf("%v: exit %d\n%s", args, got, &stderr)
		}
	})
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if address, err := url.Parse(lines.Text()); err == nil && address.Scheme == "http" {
			if opened := strings.TrimSpace(awaitFile(t, browser+".opened")); opened != lines.Text() {
				t.Errorf("it printed %s, and opened %s", lines.Text(), opened)
			}
			return address
		}
	}
	t.Fatal("no address was printed")
	return nil
}

func awaitFile(t *testing.T, path string) string {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if data, err := os.ReadFile(path); err == nil {
			return string(data)
		}
	}
	t.Fatalf("%s did not appear", path)
	return ""
}

func fetchText(t *testing.T, address *url.URL, wantStatus int) string {
	t.Helper()
	reply, err := http.Get(address.String())
	orFatal(t, err)
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	if err != nil || reply.StatusCode != wantStatus {
		t.Fatalf("%s: %s, %v", address, reply.Status, err)
	}
	return string(body)
}

// checkViewer checks that a page has its script, and returns the URL of the archive that it names.
func checkViewer(t *testing.T, page *url.URL) string {
	t.Helper()
	_, named, _ := strings.Cut(fetchText(t, page, http.StatusOK), `name="citylod-archive" content="`)
	named, _, _ = strings.Cut(named, `"`)
	fetchText(t, page.ResolveReference(&url.URL{Path: "viewer.js"}), http.StatusOK)
	archive, err := page.Parse(named)
	orFatal(t, err)
	archive.Fragment = ""
	return archive.String()
}

func TestViewOnTheWebPassesItsFlagsOn(t *testing.T) {
	dir, archive := cityToServe(t)
	oddName := filepath.Join(dir, "my town #1?.clod")
	orFatal(t, os.Rename(archive, oddName))
	page := startWeb(t, "view", "--web", oddName, "--eye", "1km;2,5;300", "--fov", "45°", "--at", "52.5N 5.25W",
		"--filter", "height > 5 and roof == 'a&b'", "--budget", "64MiB", "--effects", "none,auto,sky",
		"--effects", "-haze")
	const want = "eye=1000,2.5,300&fov=45&at=52.5,-5.25&filter=height+%3E+5+and+roof+%3D%3D+%27a%26b%27" +
		"&effects=%2Bsky,-haze&budget=67108864"
	if page.EscapedFragment() != want {
		t.Errorf("got %s, want %s", page.EscapedFragment(), want)
	}
	streamWholeCity(t, checkViewer(t, page), streaming.Access{})

	fail(t, exitUsage, "--wireframe", "view", "--web", oddName, "--wireframe")
	fail(t, exitUsage, "--no-textures", "view", "--web", oddName, "--no-textures")
	fail(t, exitUsage, "three numbers", "view", "--web", oddName, "--eye", "1")
	fail(t, exitFailure, "missing.clod", "view", "--web", "missing.clod")
}

func TestViewOnTheWebRelaysAPrivateCity(t *testing.T) {
	_, archive := cityToServe(t)
	s, err := server.New(archive, server.Options{Token: "secret"})
	orFatal(t, err)
	defer s.Close()
	host := httptest.NewServer(s)
	defer host.Close()
	fail(t, exitFailure, "401", "view", "--web", host.URL+"/city.clod")

	page := startWeb(t, "view", "--web", host.URL+"/city.clod", "--header", "Authorization: Bearer secret")
	streamWholeCity(t, checkViewer(t, page), streaming.Access{})
	fetchText(t, page.ResolveReference(&url.URL{Path: "/city.clod"}), http.StatusNotFound)
}

func TestViewOnTheWebImports(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "shed.obj", "v 0 0 0\nv 4 0 0\nv 0 0 3\nf 1 2 3\n")
	page := startWeb(t, "view", "--web", "shed.obj", "--up", "z", "--no-textures", "--cache", "off")
	succeed(t, "verify", checkViewer(t, page))
}

func TestDemoOnTheWeb(t *testing.T) {
	page := startWeb(t, "demo", "--web", "--buildings", "20", "--", "--color-by", "roofType")
	if !strings.HasPrefix(page.Fragment, "eye=") || !strings.HasSuffix(page.Fragment, "&color-by=roofType") {
		t.Errorf("the address is %s", page)
	}
	succeed(t, "verify", checkViewer(t, page))
	fail(t, exitUsage, "not both", "demo", "--web", "--headless")
}
