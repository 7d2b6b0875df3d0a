// Package kernel turns an unmodified GoNB into the kernel "Go (fpk)".
//
// For each cell GoNB runs goimports, "go get" and "go build", which it finds
// on its PATH. The kernel's program starts GoNB with links to itself under
// those names at the front of the PATH. That lets it give every notebook a
// module that already requires the library, add imports from a list instead
// of by searching the module cache, and stay off the network unless a cell
// imports a new module.
//
// It also passes each cell through package cell on its way to GoNB, and each
// program through package forgive on its way to the compiler.
//
// These packages need only the standard library, since the program starts
// three times for each cell.
package kernel

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
)

const (
	// Module is the import path of the library's module.
	Module = "github.com/fpklab/fpklab"

	// Program is the file name of the kernel's program.
	Program = "fpkkernel"

	// ConfigFile holds a Config, in the folder above the program's.
	ConfigFile = "config.json"

	// HeadlessEnv names a variable that is set when nobody watches the kernel.
	// Errors are then plain text, and gopls does not start.
	HeadlessEnv = "FPKLAB_HEADLESS"
)

// StandIns are the names under which GoNB finds the kernel's program.
var StandIns = []string{"go", "goimports", "gopls"}

// Config tells the kernel's program where everything is.
type Config struct {
	Library string // folder of the library's module
	Go      string // the real go command
	Tools   string // folder of gonb, goimports and gopls

	// Packages are those that a cell can use with no import line. Among
	// packages of one name, the first is preferred.
	Packages []Package

	dir string // where this was read from
}

// Package is a package that builds with no download.
type Package struct{ Name, ImportPath, Dir string }

// ReadConfig reads the configuration of the kernel kept in dir.
func ReadConfig(dir string) (*Config, error) {
	data, err := os.ReadFile(filepath.Join(dir, ConfigFile))
	if err != nil {
		return nil, err
	}
	c := &Config{dir: dir}
	if err := json.Unmarshal(data, c); err != nil {
		return nil, fmt.Errorf("%s: %w", filepath.Join(dir, ConfigFile), err)
	}
	return c, nil
}

// ShortTempDir returns the folder for temporary files, or /tmp if its path
// would not leave room for a socket's name: those are limited to 104 bytes.
func ShortTempDir() string {
	if dir := os.TempDir(); len(dir) <= 70 && filepath.IsAbs(dir) {
		return dir
	}
	return "/tmp"
}
