//go:build unix

package e2e

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

// playwright drives the browser. It brings no browser of its own.
const playwright = "playwright==1.65.2"

// TestBrowser drives JupyterLab in headless Chromium; testdata/browser.py has
// the steps. FPKLAB_SCREENSHOTS names a folder to keep its screenshots in.
func TestBrowser(t *testing.T) {
	slow(t)
	browser := findBrowser(t)
	python := installPlaywright(t)

	s := shell{checkout, []string{"CGO_ENABLED=0", "JUPYTER_DATA_DIR=" + t.TempDir()}}
	program, notebooks := filepath.Join(t.TempDir(), "fpklab"), t.TempDir()
	s.run(t, "go", "build", "-buildvcs=false", "-o", program, ".")
	server := s.start(t, program, "--no-browser", "--dir", notebooks)
	screenshots := cmp.Or(pathVariable("FPKLAB_SCREENSHOTS"), t.TempDir())
	t.Log(shell{}.run(t, python, "testdata/browser.py", server.address(t), browser, screenshots))
	server.signal(syscall.SIGINT)
	server.wait(t, 0)
}

// pathVariable takes a relative path from the checkout's root, since go test
// does not tell where it was started.
func pathVariable(name string) string {
	path := os.Getenv(name)
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(checkout, path)
}

// programVariable is pathVariable, but leaves a bare name to the PATH.
func programVariable(name string) string {
	if program := os.Getenv(name); filepath.Base(program) == program {
		return program
	}
	return pathVariable(name)
}

func findBrowser(t *testing.T) string {
	for _, name := range []string{programVariable("FPKLAB_BROWSER"), "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	const message = "no browser: install Chromium, or set FPKLAB_BROWSER to its path"
	if os.Getenv("FPKLAB_REQUIRE_BROWSER") != "" {
		t.Fatal(message)
	}
	t.Skip(message)
	return ""
}

// installPlaywright returns a Python that has it, in an environment that is kept for the next run.
func installPlaywright(t *testing.T) string {
	dir := filepath.Join(must(os.UserCacheDir()), "fpklab-ci", playwright)
	python := filepath.Join(dir, "bin", "python")
	if exec.Command(python, "-c", "import playwright.sync_api").Run() != nil {
		shell{}.run(t, cmp.Or(programVariable("FPKLAB_PYTHON"), "python3"), "-m", "venv", "--clear", dir)
		shell{}.run(t, python, "-m", "pip", "install", "--quiet", "--no-compile", playwright)
	}
	return python
}
