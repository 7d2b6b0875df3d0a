//go:build unix

package e2e

import (
	"cmp"
	"path/filepath"
	"testing"
)

// TestExportedPages reads what fpklab run --html writes, in Chromium with no
// network; testdata/pages.py has the steps.
func TestExportedPages(t *testing.T) {
	slow(t)
	browser := findBrowser(t)
	python := installPlaywright(t)

	pages := t.TempDir()
	shell{checkout, []string{"CGO_ENABLED=0"}}.run(t, "go", "run", "-buildvcs=false", ".", "run", "--html", pages, must(filepath.Abs("testdata/page.ipynb")))
	shell{}.run(t, python, "testdata/pages.py", filepath.Join(pages, "page.html"), browser, cmp.Or(pathVariable("FPKLAB_SCREENSHOTS"), t.TempDir()))
}
