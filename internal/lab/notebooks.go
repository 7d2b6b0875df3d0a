package lab

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// recordFile, in the user's folder, maps each file that we copied there to the
// digest of what we copied. That tells an edited file from an outdated one.
const recordFile = ".fpklab-copies.json"

// ours tells our notebooks and their data from what a user saves beside them
// in a checkout. main.go embeds the same names.
var ours = regexp.MustCompile(`^\d\d-.*\.ipynb$|\.msh$|^tritium\.csv$`)

// DefaultFolder is the folder in the user's home that the notebooks are copied to.
const DefaultFolder = "fpklab-notebooks"

// notebookDir copies our notebooks, their data files and the manual to dir, or to
// the default folder if dir is "", and returns the folder. In a checkout the
// default is the checkout's own folder of notebooks.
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
	notes, err := CopyNotebooks(l.files(), dir)
	for _, note := range notes {
		l.printf("%s", note)
	}
	if err != nil {
		return "", fmt.Errorf("cannot copy the notebooks: %w; name a folder that you can write to with --dir", err)
	}
	return dir, nil
}

// workFiles returns what a folder of notebooks holds, by path.
func workFiles(module fs.FS) (map[string][]byte, error) {
	files, err := manual(module)
	if err != nil {
		return nil, err
	}
	entries, err := fs.ReadDir(module, "notebooks")
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		if !ours.MatchString(entry.Name()) {
			continue
		}
		data, err := fs.ReadFile(module, "notebooks/"+entry.Name())
		if err != nil {
			return nil, err
		}
		files[entry.Name()] = linkedToManual(data)
	}
	return files, nil
}

// CopyNotebooks brings the copies in dir up to date with the module, and says what
// it did. A file that the user edited stays, and its new version is put beside it.
// One that they deleted comes back, which is the way to undo their edits.
func CopyNotebooks(module fs.FS, dir string) (notes []string, err error) {
	files, err := workFiles(module)
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(filepath.Join(dir, manualFolder)); err == nil && !info.IsDir() {
		maps.DeleteFunc(files, func(name string, _ []byte) bool { return strings.HasPrefix(name, manualFolder+"/") })
		notes = append(notes, fmt.Sprintf("Kept your file %s; links to the manual need a folder of that name.", manualFolder))
	}
	record := map[string]string{}
	if data, err := os.ReadFile(filepath.Join(dir, recordFile)); err == nil && (json.Unmarshal(data, &record) != nil || record == nil) {
		record = map[string]string{} // then all that differs counts as edited
	}
	copied := 0
	for _, name := range slices.Sorted(maps.Keys(files)) {
		data := files[name]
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
