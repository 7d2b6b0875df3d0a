//go:build unix

package lab

import (
	"errors"
	"os"
	"os/exec"
	"syscall"
)

// errPlatform is nil where GoNB runs.
var errPlatform error

// isolate gives cmd a process group of its own, and makes cancelling it end
// the whole group: go and pip leave their children running otherwise.
func isolate(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGTERM) }
}

// tryLock takes the lock on f unless another process holds it. The system
// releases it when the last process that has f open ends, however it ends.
func tryLock(f *os.File) (bool, error) {
	err := syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if errors.Is(err, syscall.EWOULDBLOCK) || errors.Is(err, syscall.EINTR) {
		return false, nil
	}
	return err == nil, err
}
