//go:build !unix

package lab

import (
	"errors"
	"os"
	"os/exec"
)

var errPlatform = errors.New("the kernel, GoNB, does not run on Windows: use WSL or the container (see docs/install.md); fpklab paper and the library work here")

func isolate(*exec.Cmd) {}

func tryLock(*os.File) (bool, error) { return false, errPlatform }
