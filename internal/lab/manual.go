package lab

import (
	"bytes"
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
)

// manualFolder holds the copy of docs/ beside copied notebooks and exported pages.
const manualFolder = "manual"

// files returns the module that l works with.
func (l *Lab) files() fs.FS {
	if l.source == nil {
		return os.DirFS(l.library)
	}
	return l.source
}

// linkedToManual points a notebook's links to docs/ at the copy beside it.
func linkedToManual(notebook []byte) []byte {
	return bytes.ReplaceAll(notebook, []byte("](../docs/"), []byte("]("+manualFolder+"/"))
}

// relativeLink matches a link in markdown up to the end of its file's name.
var relativeLink = regexp.MustCompile(`\]\([\w./-]+\.\w+`)

// manual returns the pages of docs/ and the files that they link to, by their
// paths in a folder of notebooks, with their links changed to suit.
func manual(module fs.FS) (map[string][]byte, error) {
	pages, err := fs.Glob(module, "docs/*.md")
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{}
	for _, page := range pages {
		text, err := fs.ReadFile(module, page)
		if err != nil {
			return nil, err
		}
		files[path.Join(manualFolder, path.Base(page))] = relativeLink.ReplaceAllFunc(text, func(link []byte) []byte {
			target := path.Join("docs", string(link[len("]("):]))
			if name, ok := strings.CutPrefix(target, "notebooks/"); ok {
				return []byte("](../" + name)
			}
			data, err := fs.ReadFile(module, target)
			if err != nil || path.Ext(target) == ".md" {
				return link
			}
			files[path.Join(manualFolder, path.Base(target))] = data
			return []byte("](" + path.Base(target))
		})
	}
	return files, nil
}
