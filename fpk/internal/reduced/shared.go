package reduced

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
	"github.com/fpklab/fpklab/fpk/internal/vectors"
	"github.com/fpklab/fpklab/internal/util/float"
	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Coupling is how a change of L acts: as a constraint, which is linear in a part of
// the state. That part is called a point here, and starts with u.
type Coupling struct {
	PointSize int
	Point     func(state, dst []float64)
	// Act adds to a state the constraints that stand for the change acting on a point.
	Act func(change, point, state []float64)
}

// shared solves ψ(∂τ) w + (L + Σ c_k(t) B_k) w = f with one factorisation and one
// space for all terms. There may be no B_k at all. With
// R = (s + L)⁻¹ and T_k = -R B_k, each step is the fixed point
//
//	w = R (s - ψ(∂τ)) w + Σ c_k T_k w + R f.
//
// On an orthonormal basis V of points, the right side is a combination of images:
// the states R V, T_k V and R f. Galerkin's condition makes the part of it in V equal
// to w. The rest is the residual, and the basis grows by the residuals of the worst
// steps until all are small.
type shared struct {
	Problem
	Coupling
	clock  *clock.Steps
	shapes []sampling.Term
	solver *Solver

	basis    [][]float64
	sketches [][]float64 // of the basis
	spare    [][]float64 // room for points
	rests    []float64   // for each level of the last run, the sketch of the residual, relative to the solution
	images   []image     // those of the terms, and then for each basis vector R v and every T_k v
}

// image is a state, with what the small system needs to know of it.
type image struct {
	state, point []float64
	along        []float64 // the point's coordinates in the basis
	rest         []float64 // the sketch of what the basis leaves of it
}

// sharingPays reports whether one space for all terms is as quick as one for each. It
// takes about half the solves and less memory, but its steps and its orthogonalisation
// cost the square of its size, which grows with the root of the range of rates. The
// constants were found by trial.
func (p Problem) sharingPays() bool {
	const leastTerms, termsPerRoot, unknownsPerStep = 8, 4, 16
	r, terms := p.Time.rates(), float64(len(p.Terms))
	span := (r.fastest + p.SlowRate) / (r.undecayed + p.SlowRate)
	return terms >= max(leastTerms, termsPerRoot*math.Sqrt(span)) && p.Size >= unknownsPerStep*p.Time.cost()
}

// sharedShift is lower than a single term's where the slow modes have time to relax,
// since data that keep changing then leave most to those.
func (d *shared) sharedShift() float64 {
	if len(d.shapes) > 0 {
		return d.shift()
	}
	r := d.Time.rates()
	relaxed := d.SlowRate / (d.SlowRate + math.Sqrt(r.fastest)*math.Sqrt(r.undecayed))
	return max(d.shift()/(1+3*relaxed), d.SlowRate/slowBelow)
}

// sketchSize is the length of a sketch, which keeps norms to about a fifth.
const sketchSize = 96

// sketch adds the entries of x, with pseudo-random signs, into buckets.
func sketch(x []float64) []float64 {
	s := make([]float64, sketchSize)
	for i, v := range x {
		hash := (uint64(i) + 1) * 0x9e3779b97f4a7c15
		hash = (hash ^ hash>>29) * 0xbf58476d1ce4e5b9
		s[(hash>>32&0xffff)*sketchSize>>16] += math.Float64frombits(math.Float64bits(v) ^ hash&(1<<63))
	}
	return s
}

// SolveShared solves for w. The signals of the terms are the factors of their
// loads or constraints in each step, and the shapes those of the changes of L.
func SolveShared(ctx context.Context, c *clock.Steps, p Problem, coupling Coupling, shapes []sampling.Term) (*Solution, error) {
	d := &shared{Problem: p, Coupling: coupling, clock: c, shapes: shapes}
	fresh, err := d.start(ctx)
	if err != nil || len(d.Terms) == 0 {
		return new(Solution), err
	}
	for done, before := 0.0, 1.0; ; {
		size := len(d.basis)
		if err := d.extend(ctx, fresh); err != nil {
			return nil, err
		}
		run, err := d.march(ctx)
		if err != nil {
			return nil, err
		}
		worst := slices.Max(run.errors)
		if worst <= d.Tolerance && run.blown {
			return nil, sampling.ErrOverflow
		} else if worst <= d.Tolerance {
			return d.solution(ctx, run.Path, worst)
		}
		done = max(done, math.Log(min(worst, 1))/math.Log(d.Tolerance))
		d.Progress(done * done)
		// The basis grows by a quarter, unless the last round's gain promises that less will do.
		most := float64(min(4+(len(d.basis)+len(d.Terms))/4, sketchSize/4))
		if worst < before {
			most = min(most, 2+float64(len(d.basis)-size)*math.Log(worst/d.Tolerance)/math.Log(before/worst))
		}
		if before, fresh = worst, d.residuals(run, int(most)); len(fresh) == 0 {
			return nil, sampling.ErrIrreducible
		}
	}
}

// start finds the images of the terms, and returns the first points for the basis.
func (d *shared) start(ctx context.Context) (first [][]float64, err error) {
	if d.solver, err = NewSolver(ctx, d.System, d.sharedShift()); err != nil {
		return nil, err
	}
	if d.Conserved != nil { // with which the small system conserves that quantity
		first = append(first, append(slices.Clone(d.Conserved), make([]float64, d.PointSize-d.Size)...))
	}
	var lifts, loads [][]float64
	for _, t := range d.Terms {
		if t.Kind.Constrains() {
			lifts = append(lifts, t.Vector)
		} else {
			loads = append(loads, t.Vector)
		}
	}
	resolved := d.solver.newStates(len(loads))
	if err := cmp.Or(d.solver.resolve(ctx, resolved, loads), d.solver.lift(ctx, lifts)); err != nil {
		return nil, err
	}
	if d.PointSize == d.Size {
		d.spare = loads
	}
	for _, t := range d.Terms {
		if t.Kind.Constrains() {
			d.add(t.Vector)
		} else {
			d.add(resolved[0])
			resolved = resolved[1:]
		}
	}
	copies := d.newPoints(min(len(d.images), 2))
	for i, point := range copies {
		copy(point, d.images[i].point)
	}
	return append(first, copies...), nil
}

// newPoints returns room for some, with any entries in it.
func (d *shared) newPoints(count int) (points [][]float64) {
	used := min(count, len(d.spare))
	points, d.spare = d.spare[:used], d.spare[used:]
	return slices.Concat(points, d.solver.resolvent.Memory().TakeMany(count-used, d.PointSize))
}

// add makes an image of a state.
func (d *shared) add(state []float64) {
	point := state[:d.Size]
	if d.PointSize > d.Size {
		point = make([]float64, d.PointSize)
		d.Point(state, point)
	}
	d.images = append(d.images, image{state: state, point: point})
}

// extend adds the points to the basis, as far as they are new.
func (d *shared) extend(ctx context.Context, points [][]float64) error {
	old := len(d.basis)
	if slices.ContainsFunc(points, func(v []float64) bool { return !float.Finite(dense.Norm(v)) }) {
		return sampling.ErrOverflow
	}
	d.basis = vectors.Extend(d.basis, points)
	fresh, each := d.basis[old:], 1+len(d.shapes)
	count := len(d.images) + each*len(fresh)
	if len(fresh) == 0 || len(d.basis) > d.MaxBasis || count > d.Budget || d.checkMemory(1, count) != nil {
		return sampling.ErrIrreducible
	}
	resolved, lifts, loads := d.solver.newStates(len(fresh)), d.solver.newStates(len(fresh)*len(d.shapes)), make([][]float64, len(fresh))
	parallel.Do(len(fresh), 1, func(i, _ int) {
		loads[i] = fresh[i][:d.Size]
		for k, shape := range d.shapes {
			x := lifts[i*len(d.shapes)+k]
			clear(x)
			d.Act(shape.Vector, fresh[i], x)
		}
	})
	if err := cmp.Or(d.solver.resolve(ctx, resolved, loads), d.solver.lift(ctx, lifts)); err != nil {
		return err
	}
	known := len(d.images)
	for i, x := range resolved {
		d.add(x)
		for _, x := range lifts[i*len(d.shapes):][:len(d.shapes)] {
			d.add(x)
		}
	}
	if old == 0 {
		known = 0
	}
	d.project(d.images[:known], old)
	d.project(d.images[known:], 0)
	return nil
}

// project takes the basis vectors from the given one on out of the images.
func (d *shared) project(images []image, from int) {
	points := make([][]float64, len(images))
	parallel.Do(len(images), 1, func(i, _ int) {
		if points[i] = images[i].point; from == 0 {
			images[i].rest = sketch(points[i])
		}
	})
	for len(d.sketches) < len(d.basis) {
		d.sketches = append(d.sketches, sketch(d.basis[len(d.sketches)]))
	}
	products, count := vectors.Products(points, d.basis[from:]), len(d.basis)-from
	for i := range images {
		along := products[i*count:][:count]
		images[i].along = append(images[i].along, along...)
		vectors.Combine(-1, along, d.sketches[from:], images[i].rest)
	}
}

// residuals returns those of some steps, chosen to span the worst of all.
func (d *shared) residuals(run *sharedRun, most int) (points [][]float64) {
	const weakest = 1e-3 // that joins the worst, relative to it
	steps := len(run.errors)
	var weights []float64
	count := 0
	for worst := slices.Max(run.errors); count < most; count++ {
		n := slices.Index(run.errors, slices.Max(run.errors))
		if n < 0 || run.errors[n] <= max(weakest*worst, d.Tolerance/4) {
			break
		}
		row, inside := run.Levels[n*run.Width:][:run.Width], make([]float64, len(d.basis))
		for i, image := range d.images {
			dense.Axpy(-row[i], image.along, inside)
		}
		weights = append(append(weights, row...), inside...)
		direction := slices.Clone(d.rests[n*sketchSize:][:sketchSize])
		vectors.Normalize(direction)
		parallel.Do(steps, 512, func(lo, hi int) {
			for n := lo; n < hi; n++ {
				rest := d.rests[n*sketchSize:][:sketchSize]
				dense.Axpy(-dense.Dot(direction, rest), direction, rest)
				run.errors[n] = dense.Norm(rest)
			}
		})
	}
	all := make([][]float64, len(d.images))
	for i, image := range d.images {
		all[i] = image.point
	}
	points = d.newPoints(count)
	vectors.Combinations(weights, append(all, d.basis...), points)
	return points
}

func (d *shared) solution(ctx context.Context, path Path, estimate float64) (s *Solution, err error) {
	part := Part{Path: path, States: make([][]float64, path.Width)}
	for i, image := range d.images {
		part.States[i] = image.state
	}
	s = &Solution{Parts: []Part{part}, Solves: d.solver.Solves, BasisSize: len(d.basis), Error: estimate}
	s.RoundOff, err = d.solver.Sensitivity(ctx, d.Time.rates().slowest)
	return s, err
}
