// Package safefile writes files whole or not at all, and never replaces a
// user's file unasked.
package safefile

import (
	"bufio"
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Option changes how a file is written. Users know it as export.Option.
type Option int

// Overwrite allows an existing file with other content to be replaced.
const Overwrite Option = 1

// Write makes path hold what write produces, and makes any missing folders.
// A file that has that content already is left as it is. One with other
// content is replaced if overwrite is set; if not, the error matches
// [fs.ErrExist]. A replaced file keeps its permissions, and a symbolic link is
// followed. After an error or a panic in write, nothing has changed.
//
// The writer is buffered and remembers its first error, so write need not
// check each call.
func Write(path string, overwrite bool, write func(io.Writer) error) error {
	b := Batch{Overwrite: overwrite}
	defer b.Discard()
	if err := b.Add(path, write); err != nil {
		return err
	}
	return b.Commit()
}

// Batch is [Write] for files that belong together: none appears until all have
// been produced and accepted. Defer Discard, Add each file, then Commit.
type Batch struct {
	Overwrite bool
	staged    []staged
	last      string   // the target of the latest Add
	obsolete  []string // to be removed
	folders   []string // those made here, outermost first
}

// staged is a complete temporary file beside the place that it is meant for.
type staged struct {
	temporary, target string
	replaces          bool
}

// Add produces one file under a temporary name.
func (b *Batch) Add(path string, write func(io.Writer) error) error {
	if path == "" {
		return errors.New("cannot write a file with an empty name")
	}
	err := b.add(path, write)
	if cause, ok := err.(*fs.PathError); ok {
		err = cause.Err // its path may be the temporary one
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

func (b *Batch) add(path string, write func(io.Writer) error) error {
	target := followLinks(path)
	b.last = target
	old, err := os.Stat(target)
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return err
	case os.IsPathSeparator(path[len(path)-1]) || old != nil && !old.Mode().IsRegular():
		return errors.New("it is a folder or a device; give the name of a file")
	}
	if err := b.makeFolder(filepath.Dir(target)); err != nil {
		return err
	}
	s := staged{temporaryBeside(target), target, old != nil}
	f, err := os.OpenFile(s.temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	keep := false
	defer func() {
		if !keep {
			_ = f.Close()
			_ = os.Remove(s.temporary)
		}
	}()
	if old != nil {
		_ = f.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	w := bufio.NewWriterSize(f, 1<<16)
	if err := write(w); err != nil {
		return err
	}
	if err := w.Flush(); err != nil {
		return err
	}
	if old != nil {
		if same(s.temporary, target) {
			return nil
		}
		if !b.Overwrite {
			return existsError{}
		}
	}
	if err := errors.Join(f.Sync(), f.Close()); err != nil {
		return err
	}
	keep = true
	b.staged = append(b.staged, s)
	return nil
}

// Remove has Commit delete a file, if it is there.
func (b *Batch) Remove(path string) { b.obsolete = append(b.obsolete, path) }

// Commit moves the files into place, in the order in which they were added. If
// it fails, the old files are put back.
//
// The file added last may be an index of the others. It is absent while they
// change, so not even a crash leaves it listing a mixture of old and new.
func (b *Batch) Commit() (err error) {
	var undo []func() error
	defer func() {
		for i := len(undo) - 1; err != nil && i >= 0; i-- {
			if failure := undo[i](); failure != nil {
				err = fmt.Errorf("%w; not all of the old files could be put back: %w", err, failure)
				return // and leave the index out
			}
		}
	}()
	aside := map[string]string{}
	for _, path := range b.inTheWay() {
		if info, err := os.Lstat(path); err != nil || info.IsDir() || aside[path] != "" {
			continue
		}
		hidden := temporaryBeside(path)
		if err := rename(path, hidden); err != nil {
			return fmt.Errorf("cannot replace %s: %w", path, err)
		}
		aside[path], undo = hidden, append(undo, func() error { return rename(hidden, path) })
	}
	for _, s := range b.staged {
		if err := s.place(b.Overwrite); err != nil {
			return fmt.Errorf("cannot write %s: %w", s.target, err)
		}
		if !s.replaces {
			undo = append(undo, func() error { return os.Remove(s.target) })
		}
	}
	if hidden := aside[b.last]; hidden != "" && !slices.ContainsFunc(b.staged, func(s staged) bool { return s.target == b.last }) {
		if err := rename(hidden, b.last); err != nil { // it has the right content already
			return fmt.Errorf("cannot write %s: %w", b.last, err)
		}
	}
	for _, hidden := range aside {
		_ = os.Remove(hidden)
	}
	b.staged, b.obsolete, b.folders = nil, nil, nil
	return nil
}

// inTheWay returns the old files that Commit moves aside, the index first. A
// change to that file alone takes one rename, and needs none of this.
func (b *Batch) inTheWay() []string {
	paths := slices.Clone(b.obsolete)
	for _, s := range b.staged {
		if s.replaces && s.target != b.last {
			paths = append(paths, s.target)
		}
	}
	if len(paths) == 0 {
		return nil
	}
	return append([]string{b.last}, paths...)
}

// rename is a variable so that tests can make it fail.
var rename = os.Rename

func temporaryBeside(path string) string {
	return filepath.Join(filepath.Dir(path), "."+rand.Text()+".tmp")
}

func (s staged) place(overwrite bool) error {
	if !overwrite {
		// Unlike a rename, a link fails if the file has appeared meanwhile.
		err := os.Link(s.temporary, s.target)
		if err == nil || same(s.temporary, s.target) {
			return os.Remove(s.temporary)
		}
		if errors.Is(err, fs.ErrExist) {
			return existsError{}
		}
	}
	return rename(s.temporary, s.target)
}

// Discard removes whatever has not been committed.
func (b *Batch) Discard() {
	for _, s := range b.staged {
		_ = os.Remove(s.temporary)
	}
	for _, folder := range slices.Backward(b.folders) {
		_ = os.Remove(folder)
	}
	b.staged, b.obsolete, b.folders = nil, nil, nil
}

func (b *Batch) makeFolder(folder string) error {
	if _, err := os.Stat(folder); !errors.Is(err, fs.ErrNotExist) || folder == filepath.Dir(folder) {
		return err
	}
	if err := b.makeFolder(filepath.Dir(folder)); err != nil {
		return err
	}
	err := os.Mkdir(folder, 0o777)
	if err == nil {
		b.folders = append(b.folders, folder)
	} else if !errors.Is(err, fs.ErrExist) {
		return err
	}
	return nil
}

// followLinks returns the file that path leads to, which need not exist.
func followLinks(path string) string {
	for range 40 {
		folder, name := filepath.Split(path)
		if resolved, err := filepath.EvalSymlinks(folder); err == nil && folder != "" {
			path = filepath.Join(resolved, name)
		}
		to, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(to) {
			to = filepath.Join(filepath.Dir(path), to)
		}
		path = to
	}
	return path
}

// same reports whether two files can be read and have the same content.
func same(a, b string) bool {
	sum := digest(a)
	return sum != nil && bytes.Equal(sum, digest(b))
}

func digest(path string) []byte {
	f, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer f.Close()
	h := sha256.New()
	if _, err := io.Copy(h, f); err != nil {
		return nil
	}
	return h.Sum(nil)
}

type existsError struct{}

func (existsError) Unwrap() error { return fs.ErrExist }
func (existsError) Error() string {
	return "it exists with other content; choose another name, or pass export.Overwrite to replace it"
}
