package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// findDolfinx returns a Python that can import DOLFINx.
func findDolfinx(ctx context.Context) (string, error) {
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.CommandContext(ctx, python, "-I", "-c", "import dolfinx").Run() == nil {
			return python, nil
		}
	}
	return "", errors.New("on Debian 12, run `apt-get install python3-dolfinx libopenblas0-pthread`")
}

// installNgsolve returns the Python of a private environment with NGSolve,
// which it makes if the one in the user's cache is not whole and up to date.
func (r *runner) installNgsolve(ctx context.Context) (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	requirements := r.peerFile("requirements.txt")
	wanted, err := os.ReadFile(requirements)
	if err != nil {
		return "", err
	}
	dir := filepath.Join(cache, "fpklab-bench", "ngsolve")
	python, receipt := filepath.Join(dir, "bin", "python"), filepath.Join(dir, "installed.txt")
	if installed, _ := os.ReadFile(receipt); bytes.Equal(installed, wanted) &&
		exec.CommandContext(ctx, python, "-I", "-c", "import ngsolve").Run() == nil {
		return python, nil
	}
	if err := ctx.Err(); err != nil {
		return "", err
	}
	fmt.Fprintln(os.Stderr, "Installing NGSolve in", dir)
	for _, args := range [][]string{
		{"python3", "-I", "-m", "venv", "--clear", dir},
		{python, "-I", "-m", "pip", "install", "--quiet", "--no-input", "--requirement", requirements},
	} {
		if _, _, err := output(exec.CommandContext(ctx, args[0], args[1:]...)); err != nil {
			return "", fmt.Errorf("it would not install: %w", err)
		}
	}
	return python, os.WriteFile(receipt, wanted, 0o644)
}

// peerEnvironment drops the settings that tie OpenBLAS to slower kernels.
func peerEnvironment(environment []string) []string {
	return slices.DeleteFunc(environment, func(setting string) bool {
		name, _, _ := strings.Cut(setting, "=")
		return name == "OPENBLAS_CORETYPE" || name == "OPENBLAS_L2_SIZE"
	})
}
