package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// runner starts each job in a process of its own.
type runner struct {
	checkout string
	self     string // this program
	temp     string // holds the fpklab binary
	pythons  map[string]string
	missing  map[string]error // why a peer cannot run
}

// newRunner builds and installs what the jobs need, so that none of it is timed.
func newRunner(ctx context.Context, jobs []job) (*runner, error) {
	out, _, err := output(exec.CommandContext(ctx, "go", "env", "GOMOD"))
	r := &runner{checkout: filepath.Dir(strings.TrimSpace(out)), pythons: map[string]string{}, missing: map[string]error{}}
	if _, absent := os.Stat(r.peerFile("requirements.txt")); err != nil || absent != nil {
		return nil, errors.New("run this inside a checkout of fpklab, with go on the PATH")
	}
	if r.self, err = os.Executable(); err != nil {
		return nil, err
	}
	needs := func(program string) bool {
		return slices.ContainsFunc(jobs, func(j job) bool { return j.program == program })
	}
	for peer, find := range map[string]func(context.Context) (string, error){dolfinx: findDolfinx, ngsolve: r.installNgsolve} {
		if !needs(peer) {
			continue
		}
		if r.pythons[peer], err = find(ctx); err != nil {
			r.missing[peer] = fmt.Errorf("%w: %v", errMissing, err)
			fmt.Fprintf(os.Stderr, "%s is %v\n", peer, r.missing[peer])
		}
	}
	if r.temp, err = os.MkdirTemp("", "fpklab-bench-"); err != nil {
		return nil, err
	}
	if needs(command) {
		if _, _, err := output(exec.CommandContext(ctx, "go", "build", "-C", r.checkout, "-o", r.binary(), ".")); err != nil {
			r.close()
			return nil, fmt.Errorf("building fpklab: %w", err)
		}
	}
	return r, nil
}

func (r *runner) close() { os.RemoveAll(r.temp) }

// binary has the suffix that Windows needs, and other systems ignore.
func (r *runner) binary() string { return filepath.Join(r.temp, "fpklab.exe") }

func (r *runner) peerFile(name string) string {
	return filepath.Join(r.checkout, "internal", "bench", "peers", name)
}

func (r *runner) run(ctx context.Context, j job) (sample, error) {
	if err := r.missing[j.program]; err != nil {
		return sample{}, err
	}
	var cmd *exec.Cmd
	switch j.program {
	case command:
		start := time.Now()
		_, peak, err := output(exec.CommandContext(ctx, r.binary(), "paper"))
		return sample{Seconds: time.Since(start).Seconds(), peakMB: peak}, err
	case ours:
		cmd = exec.CommandContext(ctx, r.self, "-solve", fmt.Sprintf(solveFormat, j.kind, j.cells, j.steps, j.variant))
	default:
		cmd = exec.CommandContext(ctx, r.pythons[j.program], "-I", r.peerFile(strings.ToLower(j.program)+"_cq.py"),
			strconv.Itoa(j.cells), strconv.Itoa(j.steps), fmt.Sprint(alpha), j.variant)
		if j.kind == driven {
			cmd.Args = append(cmd.Args, driven)
		}
		cmd.Env = peerEnvironment(os.Environ())
		if j.program == ngsolve {
			// It has other threads too, which would share the cores with idle, spinning BLAS threads.
			cmd.Env = append(cmd.Env, "OPENBLAS_THREAD_TIMEOUT=4")
		}
	}
	out, peak, err := output(cmd)
	if err != nil {
		return sample{}, err
	}
	s, err := parseSample(out)
	s.peakMB = peak
	return s, err
}

// parseSample reads the last line, since a peer's libraries may print before it.
func parseSample(out string) (sample, error) {
	out = strings.TrimSpace(out)
	last := out[strings.LastIndexByte(out, '\n')+1:]
	var s sample
	if err := json.Unmarshal([]byte(last), &s); err != nil || s.Seconds <= 0 {
		return sample{}, fmt.Errorf("printed %q in place of a result", last)
	}
	return s, nil
}

// output runs cmd, and returns what it printed and its peak memory in MB.
func output(cmd *exec.Cmd) (string, float64, error) {
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	cmd.WaitDelay = time.Second
	if err := cmd.Run(); err != nil {
		return "", 0, fmt.Errorf("%w\n%s", err, bytes.TrimSpace(stderr.Bytes()))
	}
	return stdout.String(), peakBytes(cmd.ProcessState) / 1e6, nil
}
