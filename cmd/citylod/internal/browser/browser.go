// Package browser opens an address in the user's web browser.
package browser

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

// failsWithin is how long a program is watched for failure. One that lasts longer is the browser itself.
const failsWithin = 3 * time.Second

// Open shows an http address with the first program in $BROWSER, or else the desktop's. It may outlive this process.
func Open(ctx context.Context, address string) error {
	line, err := commandLine(runtime.GOOS, address)
	if err != nil {
		return err
	}
	cmd := exec.Command(line[0], line[1:]...)
	detach(cmd)
	if err := cmd.Start(); err != nil {
		return err
	}
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	select {
	case err := <-ended:
		if err != nil {
			return fmt.Errorf("%s failed with %w", line[0], err)
		}
	case <-time.After(failsWithin):
	case <-ctx.Done():
	}
	return nil
}

func commandLine(system, address string) ([]string, error) {
	if chosen := filepath.SplitList(os.Getenv("BROWSER")); len(chosen) > 0 && strings.TrimSpace(chosen[0]) != "" {
		return withAddress(chosen[0], address), nil
	}
	switch {
	case system == "windows":
		return []string{"rundll32", "url.dll,FileProtocolHandler", address}, nil
	case system == "darwin":
		return []string{"open", address}, nil
	case os.Getenv("DISPLAY") == "" && os.Getenv("WAYLAND_DISPLAY") == "":
		return nil, errors.New("there is no display") // xdg-open would start a text browser
	}
	return []string{"xdg-open", address}, nil
}

// withAddress follows the convention of $BROWSER: a program, perhaps with arguments, in which %s is the address.
func withAddress(command, address string) []string {
	if _, err := exec.LookPath(command); err == nil { // its path may have spaces
		return []string{command, address}
	}
	words := strings.Fields(command)
	i := slices.IndexFunc(words, func(word string) bool { return strings.Contains(word, "%s") })
	if i < 0 {
		return append(words, address)
	}
	words[i] = strings.Replace(words[i], "%s", address, 1)
	return words
}
