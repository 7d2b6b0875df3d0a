//go:build unix

package e2e

import (
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/fpklab/fpklab/internal/lab"
	"github.com/fpklab/fpklab/internal/lab/kernel"
)

// user is a person with a home folder of an awkward name, and no checkout.
type user struct {
	shell
	root, home, cache string
}

func newUser(t *testing.T) user {
	root := must(filepath.EvalSymlinks(must(os.MkdirTemp("/tmp", "fpklab-e2e-"))))
	t.Cleanup(func() { os.RemoveAll(root) })
	u := user{root: root, home: filepath.Join(root, "Zoë 李, $x's")}
	u.cache = filepath.Join(u.home, "cache")
	u.dir = filepath.Join(u.home, "empty")
	if err := os.MkdirAll(u.dir, 0o777); err != nil {
		t.Fatal(err)
	}
	u.env = []string{"FPKLAB_CACHE=" + u.cache, "JUPYTER_DATA_DIR=" + filepath.Join(u.home, "jupyter"), "TMPDIR=" + root, "JUPYTER_TOKEN=", "CGO_ENABLED=0"}
	return u
}

func (u user) goEnv(t *testing.T, name string) string {
	return strings.TrimSpace(u.run(t, "go", "env", name))
}

// offline returns the user's shell with no network and with HOME set. Go keeps
// its real caches, so that the standard library need not be compiled again.
func (u user) offline(t *testing.T) shell {
	s := u.with("HOME="+u.home, "GOPROXY=off", "PIP_NO_INDEX=1", "XDG_CONFIG_HOME="+must(os.UserConfigDir()))
	for _, name := range []string{"GOCACHE", "GOMODCACHE"} {
		s = s.with(name + "=" + u.goEnv(t, name))
	}
	return s
}

// processes lists the user's processes: each has a path under root in its command line.
func (u user) processes(t *testing.T) string {
	var found []string
	for line := range strings.Lines(u.run(t, "ps", "-A", "-ww", "-o", "pid,args")) {
		if strings.Contains(line, u.root) {
			found = append(found, line)
		}
	}
	return strings.Join(found, "")
}

func (u user) wantNoProcesses(t *testing.T) {
	t.Helper()
	eventually(t, time.Minute, func() string {
		if left := u.processes(t); left != "" {
			return "left running:\n" + left
		}
		return ""
	})
}

func request(t *testing.T, method, address, body string) (int, string) {
	t.Helper()
	response, err := http.DefaultClient.Do(must(http.NewRequest(method, address, strings.NewReader(body))))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode, string(must(io.ReadAll(response.Body)))
}

// serve starts JupyterLab and a kernel in it, and checks who can reach them.
func (u user) serve(t *testing.T, s shell, program string) *process {
	t.Helper()
	p := s.start(t, program, "--no-browser")
	address := must(url.Parse(p.address(t)))
	if address.Hostname() != "127.0.0.1" || len(address.Query().Get("token")) < 20 {
		t.Fatalf("the address is %s", address)
	}
	// On Linux all of 127/8 reaches a server that listens on every address.
	if conn, err := net.DialTimeout("tcp", "127.0.0.2:"+address.Port(), time.Second); err == nil {
		conn.Close()
		t.Error("the server listens beyond 127.0.0.1")
	}
	api := "http://" + address.Host + "/api/"
	for query, want := range map[string]int{"": 403, "token=wrong": 403, address.RawQuery: 200} {
		if status, _ := request(t, "GET", api+"contents/01-tour.ipynb?"+query, ""); status != want {
			t.Errorf("with %q the status is %d, want %d", query, status, want)
		}
	}
	_, started := request(t, "POST", api+"kernels?"+address.RawQuery, "{}")
	wantAll(t, started, `"name": "fpk"`)
	p.until(t, "the kernel", func() bool { return strings.Contains(u.processes(t), "gopls -listen") })
	return p
}

// TestOutsideTheCheckout follows one user from a first start to an upgrade.
func TestOutsideTheCheckout(t *testing.T) {
	slow(t)
	u := newUser(t)
	offline := u.offline(t)
	notebooks := filepath.Join(u.home, lab.DefaultFolder)
	spec := filepath.Join(u.home, "jupyter", "kernels", "fpk", "kernel.json")
	stage := func(name string, f func(t *testing.T)) {
		if !t.Run(name, f) {
			t.FailNow()
		}
	}

	clone := filepath.Join(u.home, "clone")
	copyCheckout(t, clone, "01-")
	first := filepath.Join(u.dir, "fpklab")
	u.in(clone).run(t, "go", "build", "-buildvcs=false", "-o", first, ".")
	os.RemoveAll(clone)

	stage("doctor before the set-up", func(t *testing.T) {
		wantAll(t, u.start(t, first, "doctor").wait(t, 1), "ok    Go ", "FAULT gonb ", "FAULT JupyterLab ", "run fpklab setup")
		if _, err := os.Stat(u.cache); err == nil {
			t.Error("doctor made the cache")
		}
	})

	stage("a set-up that is interrupted, then killed, then done twice at once", func(t *testing.T) {
		p := u.start(t, first, "setup")
		p.until(t, "Python", func() bool { return strings.Contains(u.processes(t), "-m venv") })
		p.signal(syscall.SIGINT)
		wantAll(t, p.wait(t, 130), "interrupted")
		u.wantNoProcesses(t)

		p = u.start(t, first, "setup")
		p.until(t, "Python", func() bool { return strings.Contains(u.processes(t), "-m venv") })
		p.signal(syscall.SIGKILL)
		p.wait(t, -1)

		a, b := u.start(t, first, "setup"), u.start(t, first, "setup")
		both := a.wait(t, 0) + b.wait(t, 0)
		wantAll(t, both, "waiting for another fpklab")
		if n := strings.Count(both, "Installing JupyterLab: done"); n != 1 {
			t.Errorf("JupyterLab was installed %d times:\n%s", n, both)
		}
	})

	stage("offline, it serves and leaves no process behind", func(t *testing.T) {
		for signal, status := range map[syscall.Signal]int{syscall.SIGINT: 0, syscall.SIGKILL: -1} {
			p := u.serve(t, offline, first)
			p.signal(signal)
			p.wait(t, status)
			u.wantNoProcesses(t)
		}
		if len(must(fs.Glob(os.DirFS(notebooks), "*.msh"))) == 0 {
			t.Error("the notebooks' data files were not copied")
		}
	})

	stage("Ctrl-C stops a cell that ignores it", func(t *testing.T) {
		path := filepath.Join(u.home, "endless.ipynb")
		if err := lab.WriteNotebook(path, "%%\nsignal.Ignore(os.Interrupt)\nos.Create(\"running\")\ntime.Sleep(time.Hour)"); err != nil {
			t.Fatal(err)
		}
		p := offline.start(t, first, "run", path)
		p.until(t, "the cell", func() bool { return os.Remove(filepath.Join(u.home, "running")) == nil })
		p.signal(syscall.SIGINT)
		p.wait(t, 130)
		u.wantNoProcesses(t)
	})

	stage("run and install", func(t *testing.T) {
		wantAll(t, offline.run(t, first, "run"), "ok    01-tour.ipynb")
		offline.run(t, first, "install")
		wantAll(t, read(t, spec), `"Go (fpk)"`)
	})

	stage("paper needs no Go and no Python", func(t *testing.T) {
		wantAll(t, u.with("PATH=").run(t, first, "paper"), "Table 1", "Table 5", "Theorem")
	})

	stage("doctor finds a damaged tool, and setup mends it", func(t *testing.T) {
		write(t, filepath.Join(u.cache, must(fs.Glob(os.DirFS(u.cache), "tools/*/goimports"))[0]), "")
		wantAll(t, offline.start(t, first, "doctor").wait(t, 1), "FAULT goimports ")
		offline.run(t, first, "setup")
		wantAll(t, offline.run(t, first, "doctor"), "ok    a trial cell", "has the kernel")
	})

	stage("an upgrade from a git URL", func(t *testing.T) {
		tour := filepath.Join(notebooks, "01-tour.ipynb")
		if err := lab.WriteNotebook(tour, "%%\nfmt.Println(mesh.UnitSquare(1))"); err != nil {
			t.Fatal(err)
		}
		edited, oldSpec := read(t, tour), read(t, spec)

		copyCheckout(t, clone)
		write(t, filepath.Join(clone, "fpk", "walk", "upgraded.go"), "package walk\n\nconst Upgraded = true\n")
		if err := lab.WriteNotebook(filepath.Join(clone, "notebooks", "01-tour.ipynb"), "%%\nfmt.Println(walk.Upgraded)"); err != nil {
			t.Fatal(err)
		}
		second := u.installFromGit(t, clone)
		os.RemoveAll(clone)

		wantAll(t, offline.run(t, second, "--version"), "fpklab v0.2.0,")
		p := u.serve(t, offline, second)
		p.signal(syscall.SIGINT)
		wantAll(t, p.wait(t, 0), "Kept your 01-tour.ipynb", "now uses this version")
		if read(t, tour) != edited || read(t, spec) == oldSpec {
			t.Error("the edited notebook should stay as it is, and the installed kernel should change")
		}
		wantAll(t, offline.run(t, second, "run", notebooks), "ok    01-tour.ipynb", "ok    01-tour.new-")
		offline.run(t, second, "install")

		// The whole report was checked above.
		p = offline.start(t, second, "paper")
		p.until(t, "a table", func() bool { return strings.Contains(p.output(), "Table 1") })
		p.signal(syscall.SIGINT)
		p.wait(t, 130)
	})

	stage("uninstall", func(t *testing.T) {
		u.wantNoProcesses(t)
		offline.run(t, first, "uninstall", "--all")
		for _, path := range []string{spec, u.cache} {
			if _, err := os.Stat(path); err == nil {
				t.Errorf("%s is still there", path)
			}
		}
		wantAll(t, read(t, filepath.Join(notebooks, "01-tour.ipynb")), "UnitSquare(1)")
	})
}

// installFromGit commits the module in dir and installs it as docs/install.md
// says. The other modules are read from the real module cache where it has them.
func (u user) installFromGit(t *testing.T, dir string) string {
	git := u.in(dir).with("GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1")
	for _, args := range []string{"init -q", "add .", "-c user.name=test -c user.email=test@example.com commit -q -m test", "tag v0.2.0"} {
		git.run(t, "git", strings.Fields(args)...)
	}
	fileURL := func(path string) string { return (&url.URL{Scheme: "file", Path: path}).String() }
	proxies := fileURL(filepath.Join(u.goEnv(t, "GOMODCACHE"), "cache", "download")) + "," + u.goEnv(t, "GOPROXY")
	bin := filepath.Join(u.home, "bin")
	git.in(u.dir).with(
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url."+fileURL(dir)+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+kernel.Module,
		"GOPRIVATE="+kernel.Module, "GOBIN="+bin,
		"GOMODCACHE="+filepath.Join(u.root, "modules"), "GOFLAGS=-modcacherw", "GOPROXY="+proxies, "GONOSUMDB=*",
	).run(t, "go", "install", kernel.Module+"@v0.2.0")
	return filepath.Join(bin, "fpklab")
}

// TestASeparateModule carries out the commands and builds the program that docs/install.md gives.
func TestASeparateModule(t *testing.T) {
	slow(t)
	_, section, _ := strings.Cut(read(t, filepath.Join(checkout, "docs", "install.md")), "## Using the library in your own Go module")
	block := func(language string) string {
		m := regexp.MustCompile(fmt.Sprintf("(?s)```%s\n(.*?)```", language)).FindStringSubmatch(section)
		if m == nil {
			t.Fatalf("the section has no %s block", language)
		}
		return m[1]
	}
	s := shell{t.TempDir(), []string{"CLONE=" + checkout, "CGO_ENABLED=0"}}
	write(t, filepath.Join(s.dir, "main.go"), block("go"))
	wantAll(t, s.run(t, "sh", "-e", "-c", block("sh")), "mass")
	if !strings.HasPrefix(read(t, filepath.Join(s.dir, "u.png")), "\x89PNG") {
		t.Error("u.png is no picture")
	}
}
