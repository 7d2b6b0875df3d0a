//go:build unix

package kernel

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

// Main runs the kernel's program in the part that its name, args[0], gives it,
// and returns its exit status.
func Main(args []string) int {
	err := dispatch(filepath.Base(args[0]), args[1:])
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return max(exit.ExitCode(), 1)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "Go (fpk):", err)
		return 1
	}
	return 0
}

func dispatch(name string, args []string) error {
	self, err := os.Executable()
	if err == nil {
		self, err = filepath.EvalSymlinks(self)
	}
	if err != nil {
		return err
	}
	bin := filepath.Dir(self)
	c, err := ReadConfig(filepath.Dir(bin))
	if err != nil {
		return fmt.Errorf("%w; run fpklab doctor", err)
	}
	if name == Program {
		return c.launch(bin, args)
	}
	// Whatever a stand-in starts must find the real go command.
	path := slices.DeleteFunc(filepath.SplitList(os.Getenv("PATH")), func(dir string) bool { return dir == bin })
	os.Setenv("PATH", strings.Join(path, ":"))
	switch name {
	case "go":
		return c.goCommand(args)
	case "goimports":
		return c.goimports(args)
	case "gopls":
		return c.gopls(args)
	}
	return fmt.Errorf("started under the unknown name %q", name)
}

func (c *Config) tool(name string) string { return filepath.Join(c.Tools, name) }

// launch runs GoNB with the stand-ins in bin.
func (c *Config) launch(bin string, args []string) error {
	if _, err := os.Stat(filepath.Join(c.Library, "go.mod")); err != nil {
		return fmt.Errorf("the library is no longer in %s; run fpklab install again", c.Library)
	}
	// If Go has moved since set-up, the rest of the PATH still finds it.
	os.Setenv("PATH", bin+":"+filepath.Dir(c.Go)+":"+os.Getenv("PATH"))
	os.Setenv("TMPDIR", ShortTempDir())
	if err := overrideGoSettings(); err != nil {
		return err
	}
	if os.Getenv(HeadlessEnv) != "" {
		args = append(args, "-raw_error")
	}
	if i := slices.Index(args, "--kernel") + 1; 0 < i && i < len(args) {
		state, err := os.MkdirTemp("", "fpklab-kernel-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(state)
		file, listener, err := interpose(args[i], state)
		if err != nil {
			return err
		}
		defer listener.Close()
		args[i] = file
		os.Setenv(stateEnv, state)
	}
	return supervise(attached(c.tool("gonb"), args...))
}

// overrideGoSettings makes go build as it did in the set-up. A cell can undo that with %env.
func overrideGoSettings() error {
	os.Unsetenv("GOROOT")
	os.Unsetenv("GOWORK")
	ask := func(name string, env ...string) (string, error) {
		cmd := exec.Command("go", "env", name)
		cmd.Dir, cmd.Stderr = os.TempDir(), os.Stderr
		cmd.Env = append(cmd.Environ(), env...)
		out, err := cmd.Output()
		return strings.TrimSpace(string(out)), err
	}
	flags, err := ask("GOFLAGS", append(GoVariables(runtime.GOARCH), "GOWORK=off")...)
	if err != nil {
		return fmt.Errorf("go env: %v; run fpklab doctor", err)
	}
	for _, variable := range append(GoVariables(runtime.GOARCH), "GOFLAGS="+HarmlessFlags(flags)) {
		name, value, _ := strings.Cut(variable, "=")
		os.Setenv(name, value)
	}
	// A notebook may make a workspace of its own, unless another is in the way.
	if workspace, err := ask("GOWORK"); workspace != "" || err != nil {
		os.Setenv("GOWORK", "off")
	}
	return nil
}

// goCommand stands in for go. It changes only the three commands that GoNB
// itself gives in a notebook's module.
func (c *Config) goCommand(args []string) error {
	dir := os.Getenv("GONB_TMP_DIR")
	module := filepath.Base(dir)
	switch {
	case !isWorkingDir(dir):
	case slices.Equal(args, []string{"mod", "init", module}):
		return c.writeModule(dir, module)
	case slices.Equal(args, []string{"get"}):
		return c.fetch("main.go")
	case slices.Equal(args, []string{"get", "-t"}):
		return c.fetch("main_test.go")
	case len(args) >= 3 && slices.Equal(args[:3], []string{"build", "-o", filepath.Join(dir, module)}):
		output, err := c.build(dir, os.Getenv(stateEnv), args[1:])
		os.Stderr.Write(output)
		return err
	}
	return attached("go", args...).Run()
}

func isWorkingDir(dir string) bool {
	a, errA := os.Stat(dir)
	b, errB := os.Stat(".")
	return errA == nil && errB == nil && os.SameFile(a, b)
}

// fetch adds the modules that the cell needs to its go.mod. Unlike "go get",
// it asks the network nothing about those that are there already.
func (c *Config) fetch(file string) error {
	src, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	if _, foreign, err := c.fixImports(src); err == nil && !foreign {
		return nil
	}
	if _, err := os.Stat("go.work"); err == nil {
		return attached("go", "get", "-t").Run() // a workspace does not allow -mod=mod
	}
	list := attached("go", "list", "-buildvcs=false", "-mod=mod", "-deps", "-test")
	list.Stdout = nil
	return list.Run()
}

// goimports stands in for goimports, which it calls only for a cell that
// imports packages from outside the list.
func (c *Config) goimports(args []string) error {
	if len(args) == 2 && args[0] == "-w" && isWorkingDir(os.Getenv("GONB_TMP_DIR")) {
		src, err := os.ReadFile(args[1])
		if err != nil {
			return err
		}
		if fixed, foreign, err := c.fixImports(src); err == nil {
			if err := os.WriteFile(args[1], fixed, 0o666); err != nil || !foreign {
				return err
			}
		}
	}
	return attached(c.tool("goimports"), args...).Run()
}

// gopls stands in for gopls.
func (c *Config) gopls(args []string) error {
	server := attached(c.tool("gopls"), args...)
	if len(args) != 2 || args[0] != "-listen" || !strings.HasPrefix(args[1], "unix;") {
		return server.Run()
	}
	if os.Getenv(HeadlessEnv) != "" {
		return nil
	}
	// On its standard input, gopls ends when this process does, even by SIGKILL.
	listener, err := net.Listen("unix", strings.TrimPrefix(args[1], "unix;"))
	if err != nil {
		return err
	}
	go func() {
		<-orphaned()
		os.Exit(0)
	}()
	client, err := listener.Accept()
	if err != nil {
		return err
	}
	server.Args, server.Stdin, server.Stdout = server.Args[:1], nil, client
	requests, err := server.StdinPipe()
	if err != nil {
		return err
	}
	go func() {
		defer requests.Close()
		if err := c.relay(requests, client); err != io.EOF {
			fmt.Fprintln(os.Stderr, "Go (fpk): completion has stopped:", err)
		}
	}()
	return server.Run()
}

// orphaned returns a channel that is closed when the parent process has ended.
func orphaned() <-chan struct{} {
	parent, gone := os.Getppid(), make(chan struct{})
	go func() {
		for os.Getppid() == parent {
			time.Sleep(200 * time.Millisecond)
		}
		close(gone)
	}()
	return gone
}

func attached(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	return cmd
}

// supervise runs cmd until it ends, this process is told to end, or its parent
// dies. Nothing of this process's own group survives it.
func supervise(cmd *exec.Cmd) error {
	gone := orphaned()
	stop := make(chan os.Signal, 1)
	signal.Notify(stop, syscall.SIGTERM, syscall.SIGHUP)
	signal.Notify(make(chan os.Signal, 1), os.Interrupt) // meant for the running cell
	if err := cmd.Start(); err != nil {
		return fmt.Errorf("%w; run fpklab doctor", err)
	}
	done := make(chan error, 1)
	go func() { done <- cmd.Wait() }()
	if syscall.Getpgrp() == os.Getpid() {
		defer syscall.Kill(0, syscall.SIGTERM)
	}

	select {
	case err := <-done:
		return err
	case <-stop:
	case <-gone:
	}
	cmd.Process.Signal(syscall.SIGTERM)
	defer time.AfterFunc(2*time.Second, func() { cmd.Process.Kill() }).Stop()
	return <-done
}
