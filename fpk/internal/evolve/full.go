package evolve

import (
	"context"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/internal/parallel"
)

// steppingBytes returns the memory that stepFull needs.
func steppingBytes(p Problem) float64 {
	rows := p.Steps + block
	if !p.Plain {
		rows = fastKernel(p.Alpha, p.Order, p.Steps).rows()
	}
	return 8 * (float64(p.Steps)*float64(p.StateSize+3) + float64(rows+4)*float64(p.Size))
}

// stepFull takes each step on the full system, with one solve a step.
func (c *steps) stepFull(ctx context.Context, p Problem) (*Result, error) {
	if need := steppingBytes(p); need > p.Memory {
		return nil, &MemoryError{need, "keeping every step of the full system"}
	}
	k := c.kernel
	if p.Plain {
		k = directKernel(c.alpha, c.order, c.count)
	}
	z := c.scale * k.first
	s, err := newSolver(ctx, p.System, z)
	if err != nil {
		return nil, err
	}
	const width = 1024 // a history this wide stays in the cache
	pasts := make([]*history, parallel.Pieces(p.Size, width))
	parallel.Do(p.Size, width, func(lo, hi int) { pasts[lo/width] = k.start(hi - lo) })
	samples := make([][]float64, len(p.Inputs))
	for i, in := range p.Inputs {
		samples[i] = make([]float64, in.Size)
	}

	r := &Result{clock: c}
	load, dG, previous := make([]float64, p.Size), make([]float64, p.Size), make([]float64, p.Size)
	// The conserved quantity obeys the scheme with L = 0, and so needs no solve.
	mass, massPast, massStep := 0.0, k.start(1), make([]float64, 1)
	for n := 1; n <= c.count; n++ {
		x, preset := dense.Make(p.StateSize), false
		clear(load)
		clear(dG)
		dense.Axpy(c.initialIncrement(n), p.Initial, dG)
		for i, in := range p.Inputs {
			if err := c.datum(ctx, in, n, samples[i]); err != nil {
				return nil, err
			}
			in.embed(samples[i], [...][]float64{Source: load, Rate: dG, Constraint: x}[in.Kind])
			preset = preset || in.Kind == Constraint
		}
		if p.Conserved != nil {
			massStep[0] = s.mass(load) / z
			massPast.addTo(-1/k.first, massStep)
			massPast.push(massStep)
			mass += massStep[0] + s.mass(dG)
		}
		err := parallel.For(ctx, p.Size, width, func(lo, hi int) error {
			dense.Axpy(1, previous[lo:hi], dG[lo:hi])
			dense.Axpy(z, dG[lo:hi], load[lo:hi])
			pasts[lo/width].addTo(-c.scale, load[lo:hi])
			return nil
		})
		if err != nil {
			return nil, err
		}
		if !(dense.Norm(load) < 1e300) {
			return nil, ErrOverflow
		}
		if err := s.solve(ctx, [][]float64{x}, [][]float64{load}, preset); err != nil {
			return nil, err
		}
		s.setMass(x, mass)
		parallel.Do(p.Size, width, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				dG[i] = x[i] - dG[i]
			}
			pasts[lo/width].push(dG[lo:hi])
		})
		r.states, previous = append(r.states, x), x
		p.Progress(float64(n) / float64(c.count))
	}
	r.Solves = s.solves
	r.RoundOff, err = s.sensitivity(ctx, math.Pow(p.T, -p.Alpha))
	return r, err
}
