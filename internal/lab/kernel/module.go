package kernel

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

var moduleLine = regexp.MustCompile(`(?m)^module\s.*$`)

// writeModule makes dir a module of that name that requires the library and
// pins all that the library pins.
func (c *Config) writeModule(dir, name string) error {
	mod, err := os.ReadFile(filepath.Join(c.Library, "go.mod"))
	if err != nil {
		return err
	}
	sum, err := os.ReadFile(filepath.Join(c.Library, "go.sum"))
	if err != nil {
		return err
	}
	mod = moduleLine.ReplaceAllLiteral(mod, []byte("module "+name))
	// GoNB watches every file behind a one-line replace directive and opens
	// them all in gopls. The block form spares that.
	mod = fmt.Appendf(mod, "\nrequire %s v0.0.0\n\nreplace (\n\t// The library.\n\t%s => %q\n)\n", Module, Module, c.Library)

	// No cell imports this package. It makes gopls load the library, and so
	// complete "fpk." with our package and no other of that name.
	known := []byte("package known\n\n")
	for _, p := range c.Packages {
		if strings.HasPrefix(p.ImportPath, Module+"/") {
			known = fmt.Appendf(known, "import _ %q\n", p.ImportPath)
		}
	}
	if err := os.MkdirAll(filepath.Join(dir, "known"), 0o777); err != nil {
		return err
	}
	for file, data := range map[string][]byte{"go.mod": mod, "go.sum": sum, "known/known.go": known} {
		if err := os.WriteFile(filepath.Join(dir, file), data, 0o666); err != nil {
			return err
		}
	}
	return nil
}
