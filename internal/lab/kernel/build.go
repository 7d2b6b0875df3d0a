package kernel

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"go/importer"
	"go/parser"
	"go/token"
	"io"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fpklab/fpklab/internal/lab/cell"
	"github.com/fpklab/fpklab/internal/lab/forgive"
)

const (
	// strictEnv names a variable that, if it is 1, has cells compiled as they are.
	strictEnv = "FPKLAB_STRICT"

	// ExportsFile, beside ConfigFile, holds what go prints for ListExports on
	// the packages that the set-up compiled.
	ExportsFile = "exports.txt"

	// stateEnv names a folder that lasts as long as one running kernel.
	stateEnv    = "FPKLAB_KERNEL_STATE"
	historyFile = "cells.json"
)

// ListExports are arguments for go that compile packages, and list the files with their types.
var ListExports = []string{"list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}"}

// builder builds the program that GoNB has composed for a cell.
type builder struct {
	*Config
	dir, state string
	flags      []string

	// exports maps a package to its types, in Go's build cache. Asking go for
	// them would take a quarter of a cell's time, so that waits until they fail.
	exports map[string]string
}

// build builds the cell in dir as package forgive rewrites it, and returns what
// the compiler says, with hints. The folder state keeps what the next cell needs.
func (c *Config) build(dir, state string, flags []string) ([]byte, error) {
	b := &builder{Config: c, dir: dir, state: state, flags: flags, exports: map[string]string{}}
	src, err := os.ReadFile(filepath.Join(dir, "main.go"))
	if err != nil || state == "" || os.Getenv(strictEnv) == "1" {
		return b.compile()
	}
	b.readExports(filepath.Join(c.dir, ExportsFile))
	b.readExports(filepath.Join(state, ExportsFile))
	history := cell.Load(filepath.Join(state, historyFile))
	for fresh := false; ; fresh = true {
		unknown := false
		p, err := forgive.Check(string(src), history, func(path string) (io.ReadCloser, error) {
			file, err := os.Open(b.exports[path])
			unknown = unknown || err != nil
			return file, err
		})
		if err != nil {
			return b.compile()
		}
		if unknown && !fresh {
			b.listExports()
			continue
		}
		output, err := b.compileInstead(p.Rewritten())
		switch agree := p.Valid() == (err == nil); {
		case !agree && !fresh: // the library has changed
			b.listExports()
		case err == nil:
			return output, nil
		case p.Valid():
			return b.compile() // the compiler has the last word, on the user's own text
		default:
			for _, hint := range p.Hints(b.names()) {
				output = fmt.Appendf(output, "Hint: %s\n", hint)
			}
			return output, err
		}
	}
}

func (b *builder) goCommand(args ...string) *exec.Cmd {
	cmd := exec.Command("go", args...)
	cmd.Dir = b.dir
	return cmd
}

// compile runs go build. Flags from %goflags come later and so take precedence.
func (b *builder) compile(flags ...string) ([]byte, error) {
	// Symbol tables and DWARF data would be half of the linker's work, and a
	// panic's stack trace needs neither.
	cmd := b.goCommand(slices.Concat([]string{"build", "-buildvcs=false", "-ldflags=-s"}, flags, b.flags)...)
	// The linker keeps nearly all that it allocates. A GOGC of the user's comes later, and wins.
	cmd.Env = append([]string{"GOGC=400"}, cmd.Environ()...)
	return cmd.CombinedOutput()
}

// compileInstead compiles src in place of main.go, which GoNB quotes in its reports.
func (b *builder) compileInstead(src string) ([]byte, error) {
	main, overlay := filepath.Join(b.state, "main.go"), filepath.Join(b.state, "overlay.json")
	data, err := json.Marshal(map[string]map[string]string{"Replace": {
		"main.go": main,
		filepath.Join(b.Library, path.Base(forgive.Support), "incell.go"): filepath.Join(b.Library, "internal", "lab", "incell", "incell.go"),
	}})
	if err = errors.Join(err, os.WriteFile(main, []byte(src), 0o600), os.WriteFile(overlay, data, 0o600)); err != nil {
		return []byte(err.Error() + "\n"), err
	}
	output, err := b.compile("-overlay", overlay)
	if relative, err := filepath.Rel(b.dir, main); err == nil {
		output = bytes.ReplaceAll(output, []byte(relative), []byte("./main.go"))
	}
	return bytes.ReplaceAll(output, []byte(main), []byte("./main.go")), err
}

func (b *builder) readExports(file string) {
	data, _ := os.ReadFile(file) // if there is none, go is asked
	b.addExports(data)
}

func (b *builder) addExports(list []byte) {
	for line := range strings.Lines(string(list)) {
		if path, file, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " "); file != "" {
			b.exports[path] = file
		}
	}
}

// listExports asks go for the types of the cell's imports. Whatever goes wrong
// here goes wrong in the build too, and is reported there.
func (b *builder) listExports() {
	file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(b.dir, "main.go"), nil, parser.ImportsOnly)
	if err != nil {
		return
	}
	args := append(slices.Clone(ListExports), "-e", "-buildvcs=false", "--")
	for _, spec := range file.Imports {
		args = append(args, strings.Trim(spec.Path.Value, "\"`"))
	}
	list, _ := b.goCommand(args...).Output()
	b.addExports(list)
	var all []byte
	for _, path := range slices.Sorted(maps.Keys(b.exports)) {
		all = fmt.Appendf(all, "%s %s\n", path, b.exports[path])
	}
	os.WriteFile(filepath.Join(b.state, ExportsFile), all, 0o600)
}

// names returns what hints may offer.
func (b *builder) names() (known forgive.Names) {
	for _, p := range b.Packages {
		known.Packages = append(known.Packages, p.Name)
	}
	from := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(b.exports[path]) })
	known.Members = func(name string) []string {
		pkg, err := from.Import(b.choose(name, nil))
		if err != nil {
			return nil
		}
		return slices.DeleteFunc(pkg.Scope().Names(), func(name string) bool { return !token.IsExported(name) })
	}
	return known
}
