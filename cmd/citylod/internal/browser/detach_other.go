//go:build !unix

package browser

import "os/exec"

// On Windows, the browser is started by the shell and not by this process.
func detach(*exec.Cmd) {}
