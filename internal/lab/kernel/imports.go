package kernel

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// fixImports returns src with the imports that it lacks added from c.Packages
// and its unused imports of those packages removed. foreign reports that src
// imports other packages too, which are left as they are.
func (c *Config) fixImports(src []byte) (fixed []byte, foreign bool, err error) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "main.go", src, 0)
	if err != nil {
		return nil, false, err
	}
	kept, added, foreign := c.imports(file)
	if slices.Contains(kept, `"C"`) {
		return src, true, nil // the comment above this import is code
	}
	lines := append(kept, added...)
	head := files.Position(file.Name.End()).Offset
	tail := head
	for _, decl := range file.Decls {
		if d, ok := decl.(*ast.GenDecl); ok && d.Tok == token.IMPORT {
			tail = files.Position(d.End()).Offset
		}
	}
	return fmt.Appendf(nil, "%s\n\nimport (\n%s\n)%s", src[:head], strings.Join(lines, "\n"), src[tail:]), foreign, nil
}

// imports returns the import specs of file that should stay and those that it lacks.
func (c *Config) imports(file *ast.File) (kept, added []string, foreign bool) {
	wanted := selections(file)
	for _, spec := range file.Imports {
		path, _ := strconv.Unquote(spec.Path.Value)
		name := c.nameOf(path)
		known := name != ""
		if !known {
			foreign = true
			name = assumedName(path)
		}
		line := spec.Path.Value
		if spec.Name != nil {
			name = spec.Name.Name
			line = name + " " + line
		}
		if !known || wanted[name] != nil || name == "_" || name == "." {
			kept = append(kept, line)
		}
		delete(wanted, name)
	}
	for _, name := range slices.Sorted(maps.Keys(wanted)) {
		if path := c.choose(name, wanted[name]); path != "" {
			added = append(added, strconv.Quote(path))
		}
	}
	return kept, added, foreign
}

// selections maps each x of an expression x.Y, where the file does not declare
// x, to its Ys.
func selections(file *ast.File) map[string][]string {
	found := map[string][]string{}
	ast.Inspect(file, func(n ast.Node) bool {
		if s, ok := n.(*ast.SelectorExpr); ok {
			// The parser's own resolution is exact for the left side of a selector.
			if x, ok := s.X.(*ast.Ident); ok && x.Obj == nil {
				found[x.Name] = append(found[x.Name], s.Sel.Name)
			}
		}
		return true
	})
	return found
}

// nameOf returns the name of a listed package, or "".
func (c *Config) nameOf(path string) string {
	for _, p := range c.Packages {
		if p.ImportPath == path {
			return p.Name
		}
	}
	return ""
}

// assumedName guesses a package's name from its path, as in "yaml" for
// gopkg.in/yaml.v3 and "mesh" for example.com/go-mesh/v2.
func assumedName(path string) string {
	parts := strings.Split(path, "/")
	name := parts[len(parts)-1]
	if _, err := strconv.Atoi(strings.TrimPrefix(name, "v")); err == nil && len(parts) > 1 {
		name = parts[len(parts)-2]
	}
	name = strings.TrimPrefix(name, "go-")
	if i := strings.IndexAny(name, ".-"); i >= 0 {
		name = name[:i]
	}
	return name
}

// choose returns the path of the first package of that name that declares all
// the symbols. If none does it returns the first of that name, so that the
// compiler reports the misspelt symbol rather than the package.
func (c *Config) choose(name string, symbols []string) string {
	var candidates []Package
	for _, p := range c.Packages {
		if p.Name == name {
			candidates = append(candidates, p)
		}
	}
	if len(candidates) == 0 {
		return ""
	}
	if len(candidates) > 1 {
		for _, p := range candidates {
			if declaresAll(p.Dir, symbols) {
				return p.ImportPath
			}
		}
	}
	return candidates[0].ImportPath
}

func declaresAll(dir string, symbols []string) bool {
	missing := slices.Clone(symbols)
	entries, _ := os.ReadDir(dir) // an unreadable package declares nothing
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), ".go") || strings.HasSuffix(entry.Name(), "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(dir, entry.Name()), nil, 0)
		if err != nil {
			continue
		}
		missing = slices.DeleteFunc(missing, func(s string) bool { return file.Scope.Lookup(s) != nil })
		if len(missing) == 0 {
			return true
		}
	}
	return false
}
