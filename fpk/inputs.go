package fpk

import (
	"context"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/scan"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// input is data that depend on time, with the means to look through them.
type input struct {
	evolve.Input
	tracks scan.Tracks // nil if there is nothing to look for
	points int         // the calls of the user's function for one sample
	terms  int         // the number of tracks, if that is fixed
	shapes bool        // the quadrature in space depends on what the scan finds
	rough  bool        // that quadrature may cross a jump
}

func tracksAt(f func(x, y, t float64) float64, spread func(count int) []mesh.Point) scan.Tracks {
	return func(count int) (int, func(int, float64) float64) {
		points := spread(count)
		return len(points), func(i int, t float64) float64 { return f(points[i].X, points[i].Y, t) }
	}
}

// scans keeps what was found in each input, by its name.
type scans struct {
	mu    sync.Mutex
	found map[string]scan.Findings
}

// thoroughScan takes about three million calls of the user's function.
var thoroughScan = scan.Effort{Reads: 1 << 19, Levels: 1 << 16, Shapes: 16}

func (d *discrete) ends() []float64 {
	if d.care.ends != nil {
		return d.care.ends
	}
	return []float64{d.problem.T}
}

// scan looks through an input. A plain run spends about a tenth of what it will
// on sampling it.
func (d *discrete) scan(ctx context.Context, in input) (found scan.Findings, effort scan.Effort, err error) {
	const exactSamples = 900
	effort = thoroughScan
	if !d.care.thorough {
		samples := exactSamples
		effort.Levels, effort.Shapes = effort.Levels/8, 4
		if steps := d.method.Time.steps; steps > 0 {
			samples, effort.Levels = steps, min(2*steps, 1024)
		}
		effort.Reads = min(effort.Reads, max(samples*in.points/24, 4*in.points))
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

// findEvents tells a run that is exact in time where its data change suddenly.
func (d *discrete) findEvents(ctx context.Context) error {
	for i, in := range d.inputs {
		if in.tracks != nil && d.method.Time.order == 0 {
			found, _, err := d.scan(ctx, in)
			if err != nil {
				return err
			}
			d.inputs[i].Events = found.Events
		}
	}
	return nil
}

// finestSteps returns the number of steps up to end that puts one between any two
// of the events that were found.
func (s *scans) finestSteps(end float64) (steps float64) {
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
