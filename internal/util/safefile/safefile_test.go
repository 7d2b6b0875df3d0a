package safefile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

// wantTree compares everything under the working folder, as "name=content".
func wantTree(t *testing.T, want string) {
	t.Helper()
	var got []string
	err := filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		if content, _ := os.ReadFile(path); path != "." {
			got = append(got, fmt.Sprintf("%s=%s", filepath.ToSlash(path), content))
		}
		return err
	})
	if err != nil || strings.Join(got, " ") != want {
		t.Fatalf("the folder holds %q (%v), want %q", got, err, want)
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestWrite(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, Write("new/a", false, text("1")))
	check(t, Write("new/a", false, text("1")))
	if err := Write("new/a", false, text("2")); !errors.Is(err, fs.ErrExist) || !strings.Contains(err.Error(), "export.Overwrite") {
		t.Errorf("replacing unasked gave %v", err)
	}
	wantTree(t, "new= new/a=1")
	check(t, Write("new/a", true, text("2")))
	for _, path := range []string{"", "new", "other/", "new/a/b"} {
		if Write(path, true, text("3")) == nil {
			t.Errorf("wrote to %q", path)
		}
	}
	wantTree(t, "new= new/a=2")
}

func TestFailureChangesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, Write("a", false, text("1")))
	for _, path := range []string{"a", "deep/down/b"} {
		err := Write(path, true, func(w io.Writer) error {
			fmt.Fprint(w, strings.Repeat("x", 1<<17))
			return io.ErrUnexpectedEOF
		})
		if !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("got %v", err)
		}
		func() {
			defer func() { _ = recover() }()
			t.Errorf("no panic, but %v", Write(path, true, func(io.Writer) error { panic("stop") }))
		}()
	}
	wantTree(t, "a=1")
}

func TestBatchYieldsToAFileThatAppears(t *testing.T) {
	t.Chdir(t.TempDir())
	var b Batch
	check(t, b.Add("steps/0", text("0")))
	check(t, b.Add("index", text("ours")))
	check(t, os.WriteFile("index", []byte("theirs"), 0o666))
	if err := b.Commit(); !errors.Is(err, fs.ErrExist) {
		t.Errorf("got %v", err)
	}
	b.Discard()
	wantTree(t, "index=theirs")
}

// Each rename of a commit fails in turn. Until then the folder is what a crash
// would leave, so the index must be absent if anything else has changed.
func TestCommitIsAllOrNothing(t *testing.T) {
	defer func() { rename = os.Rename }()
	for _, index := range []string{"old", "new"} {
		for failing, done := 1, false; !done; failing++ {
			t.Chdir(t.TempDir())
			for _, name := range []string{"a", "c", "d", "index"} {
				check(t, os.WriteFile(name, []byte("old"), 0o666))
			}
			b, calls := Batch{Overwrite: true}, 0
			for _, name := range []string{"a", "b", "c"} {
				check(t, b.Add(name, text("new")))
			}
			b.Remove("d")
			b.Remove("absent")
			check(t, b.Add("index", text(index)))
			rename = func(from, to string) error {
				if _, err := os.Stat("index"); err == nil && from != "index" {
					t.Errorf("%s moves to %s while there is an index", from, to)
				}
				if calls++; calls == failing {
					return fs.ErrPermission
				}
				return os.Rename(from, to)
			}
			err := b.Commit()
			b.Discard()
			if done = calls < failing; done {
				check(t, err)
				wantTree(t, "a=new b=new c=new index="+index)
			} else if wantTree(t, "a=old c=old d=old index=old"); !errors.Is(err, fs.ErrPermission) {
				t.Errorf("got %v", err)
			}
		}
	}
}

func TestLinksAndPermissionsSurvive(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has neither by default")
	}
	t.Chdir(t.TempDir())
	check(t, os.WriteFile("private", []byte("1"), 0o600))
	check(t, os.Symlink("private", "link"))
	check(t, Write("link", true, text("2")))
	wantTree(t, "link=2 private=2")
	if info, err := os.Stat("private"); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("got %v, %v", info, err)
	}
}
