package lab

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// ServeOptions say where JupyterLab listens and what it shows.
type ServeOptions struct {
	Dir       string // the folder of notebooks, as for notebookDir
	IP        string // "": 127.0.0.1
	Port      int    // 0: 8888, or a free port after it
	NoBrowser bool
}

// firstNotebook is the one that JupyterLab opens with.
const firstNotebook = "01-tour.ipynb"

// Serve runs JupyterLab until ctx ends or the user shuts it down. It writes the
// address to w once the server answers.
func (l *Lab) Serve(ctx context.Context, w io.Writer, o ServeOptions) error {
	ip := cmp.Or(o.IP, "127.0.0.1")
	if err := checkAddress(ip, o.Port); err != nil {
		return err
	}
	if err := l.SetUp(ctx); err != nil {
		return err
	}
	dir, err := l.notebookDir(o.Dir)
	if err != nil {
		return err
	}
	scratch, err := scratchDir()
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if err := writeFile(filepath.Join(scratch, "overrides.json"), asset("overrides.json")); err != nil {
		return err
	}
	log, err := l.newLog()
	if err != nil {
		return err
	}
	defer log.Close()

	// A checkout's own notebooks link to its docs/, which the server must reach too.
	root, folder := dir, ""
	if dir == filepath.Join(l.library, "notebooks") {
		root, folder = l.library, "notebooks"
	}
	page := "/lab"
	if exists(filepath.Join(dir, firstNotebook)) {
		page = path.Join(page, "tree", folder, firstNotebook)
	}
	args := []string{
		"--ServerApp.ip=" + ip,
		"--ServerApp.root_dir=" + root,
		"--FileContentsManager.preferred_dir=" + dir,
		"--ServerApp.allow_root=True",
		"--ServerApp.jpserver_extensions=jupyter_lsp=False", // it would search the disk for language servers
		"--MappingKernelManager.default_kernel_name=fpk",
		// By default the status that comes with kernel_info is ignored, and GoNB
		// sends no other before the first cell: the kernel would show as "Unknown".
		"--MappingKernelManager.untracked_message_types=comm_info_request",
		// Past its limits the server drops output: a few thousand lines, and the figure after them.
		"--ZMQChannelsWebsocketConnection.limit_rate=False",
		"--LabApp.default_url=" + page,
		"--LabApp.app_settings_dir=" + scratch,
		"--LabApp.workspaces_dir=" + filepath.Join(l.stateDir(), "workspaces", digest([]byte(root))),
		"--LabApp.extension_manager=readonly",
		"--LabApp.expose_app_in_browser=True",
	}
	if o.Port != 0 {
		args = append(args, "--ServerApp.port="+strconv.Itoa(o.Port), "--ServerApp.port_retries=0")
	}
	if o.NoBrowser {
		args = append(args, "--no-browser")
	}
	cmd, err := l.script(ctx, "serve.py", args...)
	if err != nil {
		return err
	}
	// Cancelling signals the server alone, which stops its kernels itself: a
	// browser that it opened is in the same process group.
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	token := cmp.Or(os.Getenv("JUPYTER_TOKEN"), rand.Text())
	cmd.Env = append(cmd.Env, "JUPYTER_TOKEN="+token, "JUPYTER_RUNTIME_DIR="+scratch)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, log, log
	if err := cmd.Start(); err != nil {
		return err
	}
	running, stopped := context.WithCancel(context.Background())
	go func() {
		err = cmd.Wait()
		stopped()
	}()

	info := filepath.Join(scratch, fmt.Sprintf("jpserver-%d.json", cmd.Process.Pid))
	if address := awaitServer(running, info, ip); address != "" {
		fmt.Fprintf(w, "JupyterLab is showing %s at\n\n    http://%s%s?token=%s\n\nPress Ctrl-C to stop it.\n", dir, address, page, url.QueryEscape(token))
	}
	<-running.Done()
	if err != nil && ctx.Err() == nil {
		text, _ := os.ReadFile(log.Name())
		return fmt.Errorf("JupyterLab stopped: %w\n%s\nthe whole log is %s; try fpklab doctor", err, tail(string(text)), log.Name())
	}
	l.printf("JupyterLab has stopped.")
	return nil
}

// checkAddress finds out before any set-up whether a server could listen there.
func checkAddress(ip string, port int) error {
	if port < 0 || port > 65535 {
		return fmt.Errorf("--port is %d; it must be from 1 to 65535", port)
	}
	if net.ParseIP(ip) == nil && ip != "localhost" {
		return fmt.Errorf("--ip is %q; it must be an address such as 127.0.0.1", ip)
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(ip, strconv.Itoa(port)))
	if err != nil {
		return fmt.Errorf("%w; choose another --port or --ip, or leave them out", err)
	}
	return listener.Close()
}

// newLog starts the log of JupyterLab and its kernels. It shows the token, so
// it is private. A server that is still running keeps the file that it has open.
func (l *Lab) newLog() (*os.File, error) {
	if err := os.MkdirAll(l.stateDir(), 0o777); err != nil {
		return nil, err
	}
	os.Remove(l.logPath())
	return os.OpenFile(l.logPath(), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
}

func (l *Lab) logPath() string { return filepath.Join(l.stateDir(), "jupyterlab.log") }

// awaitServer returns the address of the server that describes itself in the
// file info, once it accepts connections, or "" if ctx ends first.
func awaitServer(ctx context.Context, info, ip string) string {
	if net.ParseIP(ip).IsUnspecified() {
		ip = "127.0.0.1"
	}
	for sleep(ctx, 50*time.Millisecond) == nil {
		var server struct {
			Port    int
			BaseURL string `json:"base_url"`
		}
		if data, err := os.ReadFile(info); err != nil || json.Unmarshal(data, &server) != nil {
			continue
		}
		address := net.JoinHostPort(ip, strconv.Itoa(server.Port))
		if conn, err := net.DialTimeout("tcp", address, time.Second); err == nil {
			conn.Close()
			return address + strings.TrimSuffix(server.BaseURL, "/")
		}
	}
	return ""
}
