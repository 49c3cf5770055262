//go:build unix

package browser

import (
	"os/exec"
	"syscall"
)

// detach keeps the terminal's Ctrl-C from reaching the browser, and with it the user's other tabs.
func detach(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true} }
