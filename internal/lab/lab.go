// Package lab sets up the kernel "Go (fpk)" and a private JupyterLab, serves
// notebooks, and runs them with no browser.
//
// All that it makes lies in one cache folder. Each part is named after a hash
// of what it is made from, so that versions and checkouts share what they can
// and disturb nothing of each other's:
//
//	tools/HASH/     gonb, goimports and gopls
//	python/HASH/    a virtual environment with JupyterLab
//	library/HASH/   the source that a binary carries
//	kernels/HASH/   the kernel for one library folder
//	fpklab-state/   JupyterLab's settings and its last log
package lab

import (
	"crypto/sha256"
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/fpklab/fpklab/internal/lab/kernel"
	"github.com/fpklab/fpklab/internal/util/safefile"
)

//go:embed assets/tools.mod assets/tools.sum assets/*.txt assets/*.py assets/*.json
var assets embed.FS

func asset(name string) []byte {
	data, err := assets.ReadFile("assets/" + name)
	if err != nil {
		panic(err)
	}
	return data
}

// Environment variables that change where things are found.
const (
	cacheEnv  = "FPKLAB_CACHE"
	pythonEnv = "FPKLAB_PYTHON"
)

// Lab is the library at hand together with the user's cache.
type Lab struct {
	cache   string
	library string // folder of the module that cells use
	source  fs.FS  // what to unpack there; nil in a checkout

	mu  sync.Mutex
	log io.Writer
}

// New returns the lab for the checkout that holds the working directory or,
// outside a checkout, for source, a copy of the module that may be nil. It
// creates nothing. Progress is reported to log.
func New(source fs.FS, log io.Writer) (*Lab, error) {
	cache, err := cacheDir()
	if err != nil {
		return nil, err
	}
	l := &Lab{cache: cache, log: log}
	if l.library = findCheckout(); l.library != "" {
		return l, nil
	}
	if source == nil {
		return nil, errors.New("this must run inside a checkout of fpklab")
	}
	id, err := Fingerprint(source)
	l.source, l.library = source, filepath.Join(cache, "library", id)
	return l, err
}

func cacheDir() (string, error) {
	dir := os.Getenv(cacheEnv)
	if dir == "" {
		user, err := os.UserCacheDir()
		if err != nil {
			return "", fmt.Errorf("no cache folder: %w; set %s to a folder that you can write to", err, cacheEnv)
		}
		dir = filepath.Join(user, "fpklab")
	}
	dir, err := filepath.Abs(dir)
	if err == nil && strings.ContainsRune(dir, os.PathListSeparator) {
		err = fmt.Errorf("the cache folder %s has %q in its path, so it cannot go on a PATH; set %s to another", dir, os.PathListSeparator, cacheEnv)
	}
	return dir, err
}

var ourModule = regexp.MustCompile(`(?m)^module\s+` + regexp.QuoteMeta(kernel.Module) + `\s*$`)

// findCheckout returns the root of the checkout around the working directory, or "".
func findCheckout() string {
	dir, err := os.Getwd()
	for err == nil {
		if mod, err := os.ReadFile(filepath.Join(dir, "go.mod")); err == nil && ourModule.Match(mod) {
			return dir
		}
		if dir == filepath.Dir(dir) {
			break
		}
		dir = filepath.Dir(dir)
	}
	return ""
}

// Fingerprint returns a short hash of the names and contents of the files.
func Fingerprint(files fs.FS) (string, error) {
	var parts [][]byte
	err := eachFile(files, func(name string, data []byte) error {
		parts = append(parts, []byte(name), data)
		return nil
	})
	return digest(parts...), err
}

func digest(parts ...[]byte) string {
	h := sha256.New()
	for _, p := range parts {
		fmt.Fprintf(h, "%d:", len(p))
		h.Write(p)
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:6])
}

// eachFile visits the files in lexical order.
func eachFile(files fs.FS, visit func(name string, data []byte) error) error {
	return fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := fs.ReadFile(files, name)
		if err != nil {
			return err
		}
		return visit(name, data)
	})
}

func (l *Lab) printf(format string, args ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	fmt.Fprintf(l.log, format+"\n", args...)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// writeFile gives a file that content in one step, making its folder if need
// be. It does not touch a file that has the content already.
func writeFile(path string, data []byte) error {
	if old, err := os.ReadFile(path); err == nil && string(old) == string(data) {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return safefile.Write(path, true, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}
