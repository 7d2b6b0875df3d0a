// Bench times fpk and its peers on the same problems, checks that their answers
// agree, and prints the comparison as Markdown. Run it in a checkout, on an
// otherwise idle machine:
//
//	go run ./internal/bench [-rows main,one-step] [-repeats 3]
//
// See docs/performance.md for the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"
)

func main() {
	var (
		names     = flag.String("rows", "all", "the `names` of the rows to run, with commas between: "+strings.Join(rowNames(), ", "))
		repeats   = flag.Int("repeats", 3, "runs of each program on each problem")
		patience  = flag.Duration("patience", 30*time.Second, "stop repeating a run once it has taken this long in all")
		peers     = flag.Bool("peers", true, "run DOLFINx and NGSolve; -peers=false times only fpk")
		solvers   = flag.Bool("every-solver", false, "try each peer with both of its solvers, and compare with the faster")
		setUpOnly = flag.Bool("setup", false, "install and build what the rows need, and time nothing")
		solve     = flag.String("solve", "", "solve one `problem` in this process and print JSON, such as \"grid 128 600 reduced\"")
		profile   = flag.String("cpuprofile", "", "with -solve, write a CPU profile to this new `file`")
	)
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	var err error
	switch {
	case flag.NArg() > 0:
		err = fmt.Errorf("unexpected argument %q; choose rows with -rows", flag.Arg(0))
	case *repeats < 1:
		err = errors.New("-repeats must be at least 1")
	case *solve != "":
		err = solveHere(ctx, *solve, *profile, os.Stdout)
	default:
		err = benchmark(ctx, options{*names, *repeats, *patience, *peers, *solvers, *setUpOnly})
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

type options struct {
	rows                          string
	repeats                       int
	patience                      time.Duration
	peers, everySolver, setUpOnly bool
}

// benchmark reports whatever it has measured, even when it is interrupted.
func benchmark(ctx context.Context, o options) error {
	chosen, err := chooseRows(o.rows)
	if err != nil {
		return err
	}
	jobs := jobsOf(chosen, o.peers, o.everySolver)
	r, err := newRunner(ctx, jobs)
	if err != nil {
		return err
	}
	defer r.close()
	if o.setUpOnly {
		return nil
	}

	measured := results{}
	processes := slices.DeleteFunc(slices.Clone(jobs), func(j job) bool { return j.program == kernel })
	measured.takeTurns(ctx, processes, o.repeats, o.patience, r.run, os.Stderr)
	inKernel := func(j job, measure func(context.Context, string, options, results) error) {
		if slices.Contains(jobs, j) && ctx.Err() == nil {
			if err := measure(ctx, r.checkout, o, measured); err != nil {
				measured[j] = result{err: err}
			}
		}
	}
	inKernel(tourCell, timeCells)
	inKernel(slowestCell, timeNotebooks)
	fmt.Print(hardware(), "\n\n", report(chosen, jobs, measured))
	return errors.Join(measured.faults(jobs), ctx.Err())
}
