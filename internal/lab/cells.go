package lab

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// TimeCells executes the cells in order in one new kernel, and returns the time
// from the request for each to its last output. It must be called in a checkout.
// The cells run beside a copy of the notebooks' data.
//
// A cell that is the same as the one before it is neither compiled nor linked
// again, so change a number or a comment in a cell that is repeated.
func TimeCells(ctx context.Context, cells []string, log io.Writer) ([]time.Duration, error) {
	l, err := New(nil, log)
	if err != nil {
		return nil, err
	}
	if err := l.setUp(ctx, needs{python: true}); err != nil {
		return nil, err
	}
	return l.executeCells(ctx, 0, cells...)
}

func (l *Lab) executeCells(ctx context.Context, timeout time.Duration, cells ...string) ([]time.Duration, error) {
	dir, err := os.MkdirTemp("", "fpklab-cells-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	if _, err := CopyNotebooks(l.files(), dir); err != nil {
		return nil, err
	}
	path := filepath.Join(dir, "cells.ipynb")
	if err := WriteNotebook(path, cells...); err != nil {
		return nil, err
	}
	return l.execute(ctx, path, RunOptions{Timeout: timeout})
}

// WriteNotebook writes a notebook of code cells.
func WriteNotebook(path string, cells ...string) error {
	list := make([]string, len(cells))
	for i, source := range cells {
		text, err := json.Marshal(source)
		if err != nil {
			return err
		}
		list[i] = fmt.Sprintf(`{"cell_type": "code", "id": "c%d", "metadata": {}, "execution_count": null, "outputs": [], "source": %s}`, i, text)
	}
	return writeFile(path, fmt.Appendf(nil, `{"nbformat": 4, "nbformat_minor": 5,
"metadata": {"kernelspec": {"name": "fpk", "display_name": "Go (fpk)", "language": "go"}},
"cells": [%s]}`, strings.Join(list, ",\n")))
}
