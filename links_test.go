//go:build unix

package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/internal/lab"
)

var (
	markdownLink  = regexp.MustCompile(`\]\(([\w./-]+\.\w+)(?:#([^)]*))?\)`)
	markdownTitle = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor   = regexp.MustCompile(`[^\pL\pN _-]`)
)

// checkLinks follows each relative link in the text of a file.
func checkLinks(t *testing.T, path, text string) {
	for _, link := range markdownLink.FindAllStringSubmatch(text, -1) {
		target, err := os.ReadFile(filepath.Join(filepath.Dir(path), link[1]))
		if err != nil {
			t.Errorf("%s: %v", path, err)
			continue
		}
		if link[2] != "" && !slices.ContainsFunc(markdownTitle.FindAllSubmatch(target, -1), func(title [][]byte) bool {
			return link[2] == strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(string(title[1])), ""), " ", "-")
		}) {
			t.Errorf("%s: %s has no heading for #%s", path, link[1], link[2])
		}
	}
}

// TestNotebookLinks follows the links in the repository, as a code host does,
// and in the folder that a binary copies the notebooks to.
func TestNotebookLinks(t *testing.T) {
	work := t.TempDir()
	if _, err := lab.CopyNotebooks(source, work); err != nil {
		t.Fatal(err)
	}
	eachNotebook(t, func(t *testing.T, path string) {
		for _, path := range []string{path, filepath.Join(work, filepath.Base(path))} {
			checkLinks(t, path, markdownOf(t, path))
		}
		if bare := regexp.MustCompile("[ `]docs/[\\w-]+\\.md").FindString(markdownOf(t, path)); bare != "" {
			t.Errorf("%s should be a link to ../%s", bare[1:], bare[1:])
		}
	})
	pages := must(fs.Glob(os.DirFS(work), "manual/*.md"))
	if want := must(filepath.Glob("docs/*.md")); len(pages) != len(want) {
		t.Errorf("the copy of the manual has %q, want %q", pages, want)
	}
	for _, page := range pages {
		checkLinks(t, filepath.Join(work, page), string(must(os.ReadFile(filepath.Join(work, page)))))
	}
}
