//go:build unix

// Fpkkernel is the program that Jupyter starts for the kernel "Go (fpk)".
// fpklab builds it; see package kernel.
package main

import (
	"os"

	"github.com/fpklab/fpklab/internal/lab/kernel"
)

func main() { os.Exit(kernel.Main(os.Args)) }
