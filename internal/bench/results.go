package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"
)

// tolerance is the relative difference allowed between two answers to one problem.
const tolerance = 1e-8

// errMissing is wrapped by the error for a peer that is not installed.
var errMissing = errors.New("not available")

// sample is one run. A solver prints it as JSON, but for the memory.
type sample struct {
	Seconds   float64 `json:"seconds"`
	Norm      float64 `json:"norm"`  // of the final solution
	Value     float64 `json:"value"` // of the final solution at (0.3, 0.62)
	Triangles int     `json:"triangles"`
	Version   string  `json:"version,omitempty"`
	peakMB    float64 // 0 if unknown
}

// result is all runs of one job, or why there are none.
type result struct {
	samples []sample
	err     error
	which   string // what the job turned out to be, if it is the worst of many
}

func (r *result) add(t time.Duration) { r.samples = append(r.samples, sample{Seconds: t.Seconds()}) }

type results map[job]result

// takeTurns runs the jobs in rounds, so that a drift in the machine's speed falls on all alike.
func (rs results) takeTurns(ctx context.Context, jobs []job, repeats int, patience time.Duration,
	run func(context.Context, job) (sample, error), log io.Writer,
) {
	spent := map[job]float64{}
	for round := range repeats {
		for _, j := range jobs {
			if rs[j].err != nil || round > 0 && spent[j] >= patience.Seconds() {
				continue
			}
			fmt.Fprintf(log, "round %d: %v: ", round+1, j)
			s, err := run(ctx, j)
			switch {
			case ctx.Err() != nil:
				fmt.Fprintln(log, "interrupted")
				return
			case err != nil:
				fmt.Fprintln(log, err)
				rs[j] = result{err: err}
			default:
				fmt.Fprintln(log, digits(s.Seconds), "s")
				rs[j] = result{samples: append(rs[j].samples, s)}
				spent[j] += s.Seconds
			}
		}
	}
}

// seconds returns the least, median and greatest time, or NaN with no runs.
func (r result) seconds() (least, median, greatest float64) {
	n := len(r.samples)
	if n == 0 {
		return math.NaN(), math.NaN(), math.NaN()
	}
	var times []float64
	for _, s := range r.samples {
		times = append(times, s.Seconds)
	}
	slices.Sort(times)
	return times[0], (times[(n-1)/2] + times[n/2]) / 2, times[n-1]
}

// peakMB returns the most memory that any run took, or NaN if that is unknown.
func (r result) peakMB() float64 {
	peak := 0.0
	for _, s := range r.samples {
		peak = max(peak, s.peakMB)
	}
	if peak == 0 {
		return math.NaN()
	}
	return peak
}

// time returns the median time of j, and for a peer that of its fastest solver.
func (rs results) time(j job) float64 {
	_, best, _ := rs[j].seconds()
	for _, solver := range peerSolvers[j.program] {
		if _, t, _ := rs[j.by(j.program, solver)].seconds(); t < best || math.IsNaN(best) {
			best = t
		}
	}
	return best
}

// difference returns how far, at worst, the answers of j are from fpk's usual
// one, relative to it. It returns false if there is nothing to compare.
func (rs results) difference(j job) (float64, bool) {
	usual := j.by(ours, reduced)
	if j == usual || len(rs[usual].samples) == 0 || len(rs[j].samples) == 0 {
		return 0, false
	}
	want, worst := rs[usual].samples[0], 0.0
	for _, s := range rs[j].samples {
		worst = max(worst, math.Abs(s.Norm/want.Norm-1), math.Abs(s.Value/want.Value-1))
	}
	return worst, true
}

// faults returns an error for each job that failed or disagrees. A missed
// target is not a fault, nor is a peer that is not installed.
func (rs results) faults(jobs []job) error {
	var faults []error
	for _, j := range jobs {
		if err := rs[j].err; err != nil && !errors.Is(err, errMissing) {
			faults = append(faults, fmt.Errorf("%v: %w", j, err))
		}
		if d, ok := rs.difference(j); ok && !(d <= tolerance) {
			faults = append(faults, fmt.Errorf("%v: the answer differs from fpk's by %.1e, over %.0e", j, d, tolerance))
		}
	}
	return errors.Join(faults...)
}
