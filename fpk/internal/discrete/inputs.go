package discrete

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
	"github.com/fpklab/fpklab/fpk/internal/scan"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// input is data that depend on time, with the means to look through them.
type input struct {
	sampling.Input
	tracks scan.Tracks                   // nil if there is nothing to look for
	points int                           // the calls of the user's function for one sample
	terms  int                           // the number of tracks, if that is fixed
	shapes bool                          // the quadrature in space depends on what the scan finds
	edges  []int                         // of a wall,
	data   func(x, y, t float64) float64 // and its function
	rough  bool                          // that quadrature may cross a jump
}

func tracksAt(f func(x, y, t float64) float64, spread func(count int) []mesh.Point) scan.Tracks {
	return func(count int) (int, func(int, float64) float64) {
		points := spread(count)
		return len(points), func(i int, t float64) float64 { return f(points[i].X, points[i].Y, t) }
	}
}

// Scans keeps what was found in each input, by its name.
type Scans struct {
	mu    sync.Mutex
	found map[string]scan.Findings
}

// thoroughScan takes about three million calls of the user's function. On a fine mesh
// it takes more, so as to see what all the points of a sample would at a few times.
var thoroughScan = scan.Effort{Reads: 1 << 19, Levels: 1 << 16, Shapes: 16}

const fullLooks, mostReads = 16, 1 << 24

func (d *System) ends() []float64 {
	if d.Care.Ends != nil {
		return d.Care.Ends
	}
	return []float64{d.Problem.T}
}

// scan looks through an input. A plain run spends about a tenth of what it will
// on sampling it.
func (d *System) scan(ctx context.Context, in input) (found scan.Findings, effort scan.Effort, err error) {
	const exactSamples = 900
	effort = thoroughScan
	effort.Reads = max(effort.Reads, min(fullLooks*in.points, mostReads))
	if !d.Care.Thorough {
		samples := exactSamples
		effort.Levels, effort.Shapes = effort.Levels/8, 4
		if steps := d.Method.Time.Steps; steps > 0 {
			samples, effort.Levels = steps, min(2*steps, 1024)
			if in.Kind == clock.Current { // whose jumps are wanted, and which has few points
				effort.Levels = min(max(8*steps, 1024), 8192)
			}
		}
		effort.Reads = min(thoroughScan.Reads, max(samples*in.points/24, 4*in.points))
	}
	if !in.shapes {
		effort.Shapes = 1
	}
	effort.Levels /= max(in.terms, 1)
	d.scans.mu.Lock()
	defer d.scans.mu.Unlock()
	found, known := d.scans.found[in.Name]
	if !known {
		if found, err = scan.Run(ctx, in.tracks, d.ends(), effort); err != nil {
			return found, effort, err
		}
		if d.scans.found == nil {
			d.scans.found = make(map[string]scan.Findings)
		}
		d.scans.found[in.Name] = found
	}
	return found, effort, nil
}

// findEvents tells a run that is exact in time where its data change suddenly, and
// one with steps where an influx jumps.
func (d *System) findEvents(ctx context.Context) error {
	if d.driving != nil && d.Care.Thorough { // for Scans.FinestSteps
		if _, _, err := d.scan(ctx, drivingTracks(d.Problem, d.Method.Mesh)); err != nil {
			return err
		}
	}
	for i, in := range d.inputs {
		if in.tracks != nil && (d.Method.Time.Exact || in.Kind == clock.Current) {
			found, _, err := d.scan(ctx, in)
			if err != nil {
				return err
			}
			d.inputs[i].Events, d.inputs[i].Jumps = found.Events, nil
			for _, e := range found.Events {
				if e.Scale == 0 && in.Kind == clock.Current {
					d.inputs[i].Jumps = append(d.inputs[i].Jumps, e.Time)
				}
			}
		}
	}
	return nil
}

// FinestSteps returns the number of steps up to end that puts one between any two
// of the events that were found.
func (s *Scans) FinestSteps(end float64) (steps float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, found := range s.found {
		for i, e := range found.Events {
			if e.Scale > 0 {
				steps = max(steps, end/(8*e.Scale))
			} else if i > 0 {
				steps = max(steps, end/(e.Time-found.Events[i-1].Time))
			}
		}
	}
	return steps
}

func (d *System) frozenInput(w func(t float64) (space.Function, error)) sampling.Input {
	d.signed.Store(true) // the drift is a source of either sign
	return sampling.Input{
		Name: "w", Kind: clock.Constraint, Size: d.Operator.Mesh.NumTriangles() * element.MaxScalar,
		Sample: func(_ context.Context, t float64, dst []float64) error {
			f, err := w(t)
			if err != nil {
				return fmt.Errorf("w at t = %.6g: %w", t, err)
			}
			if f.Mesh != d.Operator.Mesh {
				return errors.New("w must return fields on Method.Mesh itself")
			}
			clear(dst)
			for k := range f.Mesh.NumTriangles() {
				copy(dst[k*element.MaxScalar:][:element.MaxScalar], f.On(k))
			}
			return nil
		},
		Embed: d.Operator.SetFrozen,
	}
}
