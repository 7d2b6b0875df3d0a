package lab

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// recordFile, in the user's folder, maps each file that we copied there to the
// digest of what we copied. That tells an edited file from an outdated one.
const recordFile = ".fpklab-copies.json"

// ours tells our notebooks and their data from what a user saves beside them
// in a checkout. main.go embeds the same names.
var ours = regexp.MustCompile(`^\d\d-.*\.ipynb$|\.msh$`)

// DefaultFolder is the folder in the user's home that the notebooks are copied to.
const DefaultFolder = "fpklab-notebooks"

// notebookDir copies our notebooks and their data files to dir, or to the
// default folder if dir is "", and returns the folder. In a checkout the default
// is the checkout's own folder of notebooks.
func (l *Lab) notebookDir(dir string) (string, error) {
	own := filepath.Join(l.library, "notebooks")
	if dir == "" && l.source == nil {
		return own, nil
	}
	if dir == "" {
		home, err := os.UserHomeDir()
		if err != nil {
			return "", fmt.Errorf("%w; name a folder for the notebooks with --dir", err)
		}
		dir = filepath.Join(home, DefaultFolder)
	}
	dir, err := filepath.Abs(dir)
	if err != nil || dir == own {
		return dir, err
	}
	notes, err := l.copyNotebooks(dir)
	for _, note := range notes {
		l.printf("%s", note)
	}
	if err != nil {
		return "", fmt.Errorf("cannot copy the notebooks: %w; name a folder that you can write to with --dir", err)
	}
	return dir, nil
}

// copyNotebooks brings the copies in dir up to date, and says what it did. A
// file that the user edited stays, and its new version is put beside it. One
// that they deleted comes back, which is the way to undo their edits.
func (l *Lab) copyNotebooks(dir string) (notes []string, err error) {
	source := l.source
	if source == nil {
		source = os.DirFS(l.library)
	}
	entries, err := fs.ReadDir(source, "notebooks")
	if err != nil {
		return nil, err
	}
	record := map[string]string{}
	if data, err := os.ReadFile(filepath.Join(dir, recordFile)); err == nil && (json.Unmarshal(data, &record) != nil || record == nil) {
		record = map[string]string{} // then all that differs counts as edited
	}
	copied := 0
	for _, entry := range entries {
		name := entry.Name()
		if l.source == nil && !ours.MatchString(name) {
			continue
		}
		data, err := fs.ReadFile(source, "notebooks/"+name)
		if err != nil {
			return notes, err
		}
		path, version := filepath.Join(dir, name), digest(data)
		theirs, err := os.ReadFile(path)
		missing := errors.Is(err, fs.ErrNotExist)
		switch {
		case err != nil && !missing:
			return notes, err
		case !missing && (digest(theirs) == version || record[name] == version):
			err = nil
		case missing || digest(theirs) == record[name]:
			err = writeFile(path, data)
			copied++
		default:
			beside := strings.TrimSuffix(name, filepath.Ext(name)) + ".new-" + version[:6] + filepath.Ext(name)
			if !exists(filepath.Join(dir, beside)) {
				err = writeFile(filepath.Join(dir, beside), data)
			}
			notes = append(notes, fmt.Sprintf("Kept your %s; the new version is %s.", name, beside))
		}
		if err != nil {
			return notes, err
		}
		record[name] = version
	}
	if copied > 0 {
		notes = append(notes, fmt.Sprintf("Copied %d files to %s.", copied, dir))
	}
	data, err := json.MarshalIndent(record, "", " ")
	if err != nil {
		return notes, err
	}
	return notes, writeFile(filepath.Join(dir, recordFile), data)
}
