//go:build unix

package e2e

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/fpklab/fpklab/internal/lab"
)

// playwright drives the browser. It brings no browser of its own.
const playwright = "playwright==1.65.2"

// TestBrowser drives JupyterLab in headless Chromium; the scripts in testdata have
// the steps. FPKLAB_SCREENSHOTS names a folder to keep their screenshots in.
func TestBrowser(t *testing.T) {
	slow(t)
	browser := findBrowser(t)
	python := installPlaywright(t)

	s := shell{checkout, []string{"CGO_ENABLED=0", "JUPYTER_DATA_DIR=" + t.TempDir()}}
	program := filepath.Join(t.TempDir(), "fpklab")
	s.run(t, "go", "build", "-buildvcs=false", "-o", program, ".")
	screenshots := cmp.Or(pathVariable("FPKLAB_SCREENSHOTS"), t.TempDir())
	drive := func(t *testing.T, server *process, script string, more ...string) {
		t.Log(shell{}.run(t, python, append([]string{"-B", script, server.address(t), browser, screenshots}, more...)...))
		server.signal(syscall.SIGINT)
		server.wait(t, 0)
	}

	t.Run("tour", func(t *testing.T) {
		drive(t, s.start(t, program, "--no-browser", "--dir", t.TempDir()), "testdata/browser.py")
	})
	t.Run("an exported page, offline", func(t *testing.T) {
		pages := t.TempDir()
		s.run(t, program, "run", "--html", pages, must(filepath.Abs("testdata/page.ipynb")))
		shell{}.run(t, python, "-B", "testdata/pages.py", filepath.Join(pages, "page.html"), browser, screenshots)
	})
	t.Run("controls behind a base URL", func(t *testing.T) {
		notebooks, config, pages := t.TempDir(), t.TempDir(), t.TempDir()
		for name, cell := range map[string]string{"sliders": slidersCell, "explore-a": exploreCell, "explore-b": exploreCell} {
			if err := lab.WriteNotebook(filepath.Join(notebooks, name+".ipynb"), cell); err != nil {
				t.Fatal(err)
			}
		}
		s.run(t, program, "run", "--refresh", "--html", pages, filepath.Join(notebooks, "sliders.ipynb"))
		write(t, filepath.Join(config, "jupyter_server_config.json"), `{"ServerApp": {"base_url": "/user/ada/"}}`)
		server := s.with("JUPYTER_CONFIG_PATH="+config).start(t, program, "--no-browser", "--dir", notebooks)
		wantAll(t, server.address(t), "/user/ada/lab")
		drive(t, server, "testdata/controls.py", filepath.Join(pages, "sliders.html"))
	})
}

const slidersCell = `type folded string

func (f folded) String() string { return string(f) }
func (f folded) HTML() string {
	text := html.EscapeString(string(f))
	return "lead " + text + "<details><summary>more</summary><p>folded " + text + "</p></details>"
}

%%
plotting.Vary2(plotting.Slider("α", 0.25, 0.5, 1).Start(0.5), plotting.Choice("element", fpk.RT1, fpk.RT0), func(alpha float64, e fpk.Element) {
	u := fpk.Must(fpk.Project(mesh.UnitSquare(4), e, func(x, y float64) float64 { return y * math.Pow(x, alpha) }))
	plotting.Show(plotting.Field(u).Size(120, 120))
	fmt.Println("shown:", alpha, e)
})
plotting.Vary(plotting.Slider("</script><i>", "<b>one</b>", "bad", "two \"words\""), func(s string) {
	if s == "bad" {
		fpk.Must(0, errors.New("no <i>good"))
	}
	plotting.Show(folded(s))
})`

const exploreCell = `%%
plotting.Explore(func(c *plotting.Controls) {
	n := c.IntSlider("cells", 1, 9, 2)
	plotting.Show(plotting.Mesh(mesh.UnitSquare(n)).Size(120, 120))
	fmt.Println("n is", n)
})`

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
	t.Fatal("no browser: install Chromium, or set FPKLAB_BROWSER to its path")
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
