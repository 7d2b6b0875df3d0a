package reduced

import (
	"context"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
	"github.com/fpklab/fpklab/fpk/internal/vectors"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// sharedRun is the scheme on one basis. Its path has a column for each image.
type sharedRun struct {
	Path
	errors []float64 // the norms of the rests
	blown  bool      // the levels end early
}

// march takes all the steps, or those until the small system blows up.
func (d *shared) march(ctx context.Context) (*sharedRun, error) {
	c, m, terms, each := d.clock, len(d.basis), len(d.Terms), 1+len(d.shapes)
	run := &sharedRun{Path: Path{Width: len(d.images)}, errors: make([]float64, c.Count+1)}
	run.Levels = dense.Make((c.Count + 1) * run.Width)

	// The matrices are transposed: row j holds the coordinates of an image of v_j.
	maps := make([][]float64, each)
	for k := range maps {
		for j := range m {
			maps[k] = append(maps[k], d.images[terms+j*each+k].along...)
		}
	}
	pull := d.solver.shift - c.First - c.Constant // on the present step, in the load
	fixed := make([]float64, m*m)
	dense.Axpy(-pull, maps[0], fixed)
	for j := range m {
		fixed[j*m+j]++
	}

	solve := d.stepSolver(fixed, maps[1:])

	past, sizes := c.Kernel.Start(m), make([]float64, c.Count+1)
	y, change, load := make([]float64, m), make([]float64, m), make([]float64, m)
	for n := 1; n <= c.Count; n++ {
		if n%64 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		row := run.Levels[n*run.Width:][:run.Width]
		clear(load)
		dense.Axpy(c.First, y, load)
		past.AddTo(-1, load)
		copy(change, y)
		clear(y)
		dense.MulVecAddT(m, m, 1, maps[0], m, load, y)
		for i, t := range d.Terms {
			row[i] = t.Values[n]
			dense.Axpy(row[i], d.images[i].along, y)
		}
		solve(n, y)
		if sizes[n] = dense.Norm(y); !(sizes[n] < 1e200) {
			clear(row)
			run.blown = true
			break
		}
		for j, v := range y {
			row[terms+j*each], change[j] = load[j]+pull*v, v-change[j]
			for k, shape := range d.shapes {
				row[terms+j*each+1+k] = shape.Values[n] * v
			}
		}
		past.Push(change)
	}
	d.measure(run, sizes)
	return run, nil
}

// stepSolver returns a function that solves with fixed - Σ c_k maps[k] for step n.
// The matrices are transposed.
func (d *shared) stepSolver(fixed []float64, maps [][]float64) func(n int, x []float64) {
	system := dense.NewLU(len(d.basis))
	if len(maps) == 1 {
		copy(system.A, fixed)
		system.Factor(nil)
		family := newFamily(system, maps[0])
		return func(n int, x []float64) { family.solve(d.shapes[0].Values[n], x) }
	}
	return func(n int, x []float64) {
		if n == 1 || slices.ContainsFunc(d.shapes, func(s sampling.Term) bool { return s.Values[n] != s.Values[n-1] }) {
			copy(system.A, fixed)
			for k, shape := range d.shapes {
				dense.Axpy(-shape.Values[n], maps[k], system.A)
			}
			system.Factor(nil)
		}
		system.Solve(x)
	}
}

// measure finds the residual of each step, relative to the size of the solution.
func (d *shared) measure(run *sharedRun, sizes []float64) {
	// A solution below this fraction of its peak so far is held to that fraction.
	const faded = 1e-5
	var rests []float64
	for _, image := range d.images {
		rests = append(rests, image.rest...)
	}
	if d.rests == nil {
		d.rests = dense.Raw(len(sizes) * sketchSize)
	}
	clear(d.rests)
	parallel.Do(len(sizes), 512, func(lo, hi int) {
		dense.MulAdd(hi-lo, sketchSize, len(d.images), 1, run.Levels[lo*run.Width:], run.Width, rests, sketchSize, d.rests[lo*sketchSize:], sketchSize)
	})
	peak := 0.0
	for n, size := range sizes {
		rest := d.rests[n*sketchSize:][:sketchSize]
		if norm := dense.Norm(rest); norm > 0 {
			size = math.Hypot(size, norm)
			peak = max(peak, size)
			size = max(size, faded*peak)
			vectors.Divide(rest, size)
			run.errors[n] = norm / size
		}
	}
}
