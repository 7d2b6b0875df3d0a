//go:build unix

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

// TestContainerStartScript checks what docker/start asks of a mock engine.
func TestContainerStartScript(t *testing.T) {
	dir := must(filepath.EvalSymlinks(t.TempDir()))
	bin := filepath.Join(dir, "bin")
	for _, name := range []string{"docker", "podman", "podman-compose"} {
		write(t, filepath.Join(bin, name), `#!/bin/sh
if [ "$1" = info ]; then echo "$ABOUT"; else echo "${0##*/} $* as $FPKLAB_USER in $FPKLAB_WORK."; fi
`)
		if err := os.Chmod(filepath.Join(bin, name), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	owned := filepath.Join(dir, "owned")
	write(t, filepath.Join(owned, "a.ipynb"), "")
	os.Chown(owned, 4321, 8765) // only root can, whose own number would prove nothing
	stat := must(os.Stat(owned)).Sys().(*syscall.Stat_t)
	owner := fmt.Sprintf("%d:%d", stat.Uid, stat.Gid)

	s := shell{dir, []string{"PATH=" + bin + ":" + os.Getenv("PATH")}}
	up := " -f " + filepath.Join(checkout, "docker", "compose.yaml") + " up --build -d"
	for _, tc := range []struct{ engine, about, work, user, want string }{
		{"docker", " Security Options:\n  seccomp", "owned", "", "docker compose" + up + " as " + owner + " in " + owned},
		{"docker", " Security Options:\n  rootless\n  cgroupns", owned, "", "docker compose" + up + " as 0:0 in " + owned},
		{"podman", "  security:\n    rootless: false", "./owned", "", "podman-compose" + up + " as " + owner + " in " + owned},
		{"podman", "  security:\n    rootless: true", "new one/a", "", "podman-compose" + up + " as 0:0 in " + filepath.Join(dir, "new one", "a")},
		{"docker", "  rootless", "", "7:8", "docker compose" + up + " as 7:8 in " + filepath.Join(checkout, "docker", "work")},
	} {
		got := s.with("ABOUT="+tc.about, "FPKLAB_WORK="+tc.work, "FPKLAB_USER="+tc.user).run(t, filepath.Join(checkout, "docker", "start"), tc.engine, "-d")
		wantAll(t, got, tc.want+".\n")
	}
}
