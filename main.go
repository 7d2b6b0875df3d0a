// Fpklab opens JupyterLab on notebooks that solve the time-fractional
// Fokker-Planck equation in Go. Run "fpklab --help" for its commands, and see
// docs/install.md.
package main

import (
	"context"
	"embed"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/fpklab/fpklab/fpk/paper"
	"github.com/fpklab/fpklab/internal/lab"
)

// source is what a binary needs outside a checkout: the library, the kernel's
// program, the notebooks with their data, and the manual.
//
//go:embed go.mod go.sum LICENSE fpk plotting internal
//go:embed notebooks/[0-9][0-9]-*.ipynb notebooks/*.msh notebooks/tritium.csv docs/*.md docs/*.png
var source embed.FS

const usage = `fpklab: Go notebooks for the time-fractional Fokker-Planck equation

Usage:
  fpklab [flags]                    open JupyterLab on the notebooks
      --dir DIR                     copy the notebooks to DIR and open that
                                    (default: notebooks/ in a checkout, else ~/` + lab.DefaultFolder + `)
      --port N                      listen on this port (default: 8888 or the next free one)
      --ip ADDRESS                  listen on this address (default: 127.0.0.1)
      --no-browser                  only print the address

  fpklab run [flags] [notebook...]  execute notebooks, or folders of them (default: ours)
      --refresh                     save the new outputs in the notebooks
      --html DIR                    write each as a web page to DIR
      --timeout DURATION            fail a cell that takes longer, such as 90s or 5m
      --allow-stderr                do not fail a cell for writing to standard error
      --times                       print the time of every cell

  fpklab paper                      print the paper's tables and checks; needs no Python
  fpklab install [--dir DIR]        add the kernel "Go (fpk)" to your own Jupyter,
                                    and copy the notebooks
  fpklab uninstall [--all]          remove that kernel; with --all, fpklab's cache too
  fpklab setup                      download and build everything now, to work offline later
  fpklab doctor                     say what is missing or broken, and how to mend it
  fpklab --version, --help

Environment:
  FPKLAB_CACHE    where the tools and JupyterLab are kept (default: fpklab in your cache folder)
  FPKLAB_PYTHON   the Python, 3.9 or later, to install JupyterLab with (default: python3)
  FPK_MEMORY_GB   the memory that a solve may take (default: three quarters of the machine's)
  JUPYTER_TOKEN   the token that JupyterLab asks for (default: a new random one)
`

func main() {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// run carries out a command line and returns the exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	action, err := parse(ctx, args, stdout, stderr)
	if errors.Is(err, flag.ErrHelp) {
		fmt.Fprint(stdout, usage)
		return 0
	}
	if err != nil {
		fmt.Fprintf(stderr, "fpklab: %v\nRun \"fpklab --help\" for the commands and their flags.\n", err)
		return 2
	}
	switch err := action(); {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "fpklab: interrupted")
		return 130
	default:
		fmt.Fprintln(stderr, "fpklab:", err)
		return 1
	}
}

// parse returns what a command line asks for.
func parse(ctx context.Context, args []string, stdout, stderr io.Writer) (func() error, error) {
	command := ""
	if len(args) > 0 && !strings.HasPrefix(args[0], "-") {
		command, args = args[0], args[1:]
	}
	flags := flag.NewFlagSet(command, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	withLab := func(do func(*lab.Lab) error) func() error {
		return func() error {
			l, err := lab.New(source, stderr)
			if err != nil {
				return err
			}
			return do(l)
		}
	}

	var action func() error
	var operands []string
	showVersion := command == "version"
	switch command {
	case "", "version":
		var o lab.ServeOptions
		flags.BoolVar(&showVersion, "version", showVersion, "")
		flags.StringVar(&o.Dir, "dir", "", "")
		flags.IntVar(&o.Port, "port", 0, "")
		flags.StringVar(&o.IP, "ip", "", "")
		flags.BoolVar(&o.NoBrowser, "no-browser", false, "")
		action = withLab(func(l *lab.Lab) error { return l.Serve(ctx, stdout, o) })
	case "run":
		var o lab.RunOptions
		flags.BoolVar(&o.Refresh, "refresh", false, "")
		flags.StringVar(&o.HTML, "html", "", "")
		flags.DurationVar(&o.Timeout, "timeout", 0, "")
		flags.BoolVar(&o.AllowStderr, "allow-stderr", false, "")
		flags.BoolVar(&o.Times, "times", false, "")
		action = withLab(func(l *lab.Lab) error { return l.Run(ctx, stdout, operands, o) })
	case "paper":
		action = func() error {
			if os.Getenv("GOGC") == "" { // the checks keep much, and fresh memory costs more than collecting
				defer debug.SetGCPercent(debug.SetGCPercent(50))
			}
			return paper.Report(ctx, stdout)
		}
	case "install":
		dir := flags.String("dir", "", "")
		action = withLab(func(l *lab.Lab) error { return l.Install(ctx, *dir) })
	case "uninstall":
		all := flags.Bool("all", false, "")
		action = withLab(func(l *lab.Lab) error { return l.Uninstall(*all) })
	case "setup":
		action = withLab(func(l *lab.Lab) error { return l.SetUp(ctx) })
	case "doctor":
		action = withLab(func(l *lab.Lab) error { return l.Doctor(ctx, stdout) })
	case "help":
		return nil, flag.ErrHelp
	default:
		if strings.HasSuffix(command, ".ipynb") {
			return nil, fmt.Errorf("to execute a notebook use \"fpklab run %s\", and to open its folder \"fpklab --dir FOLDER\"", command)
		}
		return nil, fmt.Errorf("unknown command %q", command)
	}

	// Flags may follow the notebooks, up to a "--".
	var literal []string
	if i := slices.Index(args, "--"); i >= 0 {
		args, literal = args[:i], args[i+1:]
	}
	for len(args) > 0 {
		if err := flags.Parse(args); err != nil {
			return nil, err
		}
		if args = flags.Args(); len(args) > 0 {
			operands, args = append(operands, args[0]), args[1:]
		}
	}
	if operands = append(operands, literal...); len(operands) > 0 && command != "run" {
		return nil, fmt.Errorf("unexpected argument %q", operands[0])
	}
	if showVersion {
		return func() error { return printVersion(stdout) }, nil
	}
	return action, nil
}

// printVersion prints the module's version, where go recorded one, and the
// fingerprint of the source, which tells any two builds apart.
func printVersion(w io.Writer) error {
	version := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		version = info.Main.Version
	}
	id, err := lab.Fingerprint(source)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "fpklab %s, source %s, %s %s/%s\n", version, id, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}
