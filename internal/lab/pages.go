package lab

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// pageMark ends every page that we write, so that no other file is replaced.
const pageMark = "\n<!-- written by fpklab run -->\n"

func pagePath(dir, file string) string {
	return filepath.Join(dir, strings.TrimSuffix(strings.TrimSuffix(filepath.Base(file), ".ipynb"), ".md")+".html")
}

// checkPages finds out, before any work, whether the pages can be written to dir.
func (l *Lab) checkPages(notebooks []string, dir string) error {
	if dir == "" {
		return nil
	}
	from := map[string]string{}
	for _, notebook := range notebooks {
		page := pagePath(dir, notebook)
		if other, ok := from[page]; ok && other != notebook {
			return fmt.Errorf("%s and %s would both become %s; run them with different --html folders", other, notebook, page)
		}
		from[page] = notebook
	}
	docs, _ := fs.Glob(l.files(), "docs/*.md")
	for _, doc := range docs {
		from[pagePath(filepath.Join(dir, manualFolder), doc)] = doc
	}
	for page := range from {
		if old, err := os.ReadFile(page); err == nil && !bytes.HasSuffix(old, []byte(pageMark)) {
			return fmt.Errorf("%s exists and fpklab did not write it; remove it or choose another --html folder", page)
		}
	}
	return os.MkdirAll(dir, 0o777)
}

// writePages makes the executed notebook in scratch into a page, and puts the
// pages of the manual that it leads to in a folder beside that.
func (l *Lab) writePages(ctx context.Context, scratch, page string) error {
	files, err := manual(l.files())
	if err != nil {
		return err
	}
	for name, data := range files {
		if err := writeFile(filepath.Join(scratch, name), data); err != nil {
			return err
		}
	}
	cmd, err := l.script(ctx, "pages.py", scratch, strings.TrimSuffix(filepath.Base(page), ".html"))
	if err != nil {
		return err
	}
	if _, err := output(cmd); err != nil {
		return err
	}
	return eachFile(os.DirFS(filepath.Join(scratch, "pages")), func(name string, data []byte) error {
		return writeFile(filepath.Join(filepath.Dir(page), name), append(data, pageMark...))
	})
}
