package check

import (
	"errors"
	"math"

	"github.com/fpklab/fpklab/fpk"
)

// errorPair holds the L² errors of u and of the flux, over the norm of the data.
type errorPair [2]float64

// The indices of errorPair, and their names.
const (
	quantityU = iota
	quantityFlux
)

var quantityNames = [2]string{"u", "flux"}

// errorSample names the errors of one run at one time.
type errorSample struct {
	run  runKey
	s    float64
	kind int
}

// The kinds of error.
const (
	totalError = iota // against the exact solution
	timeError         // against the semidiscrete solution on the same mesh
	rateError         // t times the time derivative of the total error; of u only
)

// measure returns the errors of the given kind for run r at t^α = s.
func (d *dataCase) measure(kind int, r runKey, s float64) (e errorPair, err error) {
	key := errorSample{r, s, kind}
	if e, ok := d.errors[key]; ok {
		return e, nil
	}
	if err := d.ctx.Err(); err != nil {
		return e, err
	}
	switch kind {
	case totalError:
		e, err = d.totalErrors(r, s)
	case timeError:
		e, err = d.timeErrors(r, s)
	case rateError:
		e[quantityU], err = d.rateError(r, s)
	}
	if err != nil {
		return e, err
	}
	e = errorPair{e[quantityU] / d.norm, e[quantityFlux] / d.norm}
	d.errors[key] = e
	return e, nil
}

func (d *dataCase) totalErrors(r runKey, s float64) (errorPair, error) {
	state, err := d.state(r, s)
	if err != nil {
		return errorPair{}, err
	}
	if d.independent != nil {
		if d.truths[s] == nil {
			d.truths[s] = newTruth(d.independent(s))
		}
		return d.truths[s].distances(d.ctx, state)
	}
	fine, err := d.state(referenceRun(r), s)
	if err != nil {
		return errorPair{}, err
	}
	u, err1 := state.U.DistanceToField(fine.U)
	flux, err2 := state.Flux.DistanceToFlux(fine.Flux)
	return errorPair{u, flux}, errors.Join(err1, err2)
}

func (d *dataCase) timeErrors(r runKey, s float64) (errorPair, error) {
	state, err := d.state(r, s)
	if err != nil {
		return errorPair{}, err
	}
	semi, err := d.state(semidiscreteRun(r.cells, r.element), s)
	if err != nil {
		return errorPair{}, err
	}
	return errorPair{state.U.Sub(semi.U).Norm(), state.Flux.Sub(semi.Flux).Norm()}, nil
}

// rateLag is the step in log s of the backward difference that gives t ∂/∂t.
const rateLag = 0.02

// rate returns t times the time derivative of the solution for r.
func (d *dataCase) rate(r runKey, s float64) (fpk.State, error) {
	now, err := d.state(r, s)
	if err != nil {
		return now, err
	}
	before, err := d.state(r, s*math.Exp(-rateLag))
	if err != nil {
		return now, err
	}
	scale := d.alpha / rateLag
	return fpk.State{T: now.T, U: now.U.Sub(before.U).Scale(scale), Flux: now.Flux.Sub(before.Flux).Scale(scale)}, nil
}

func (d *dataCase) rateError(r runKey, s float64) (float64, error) {
	rate, err := d.rate(r, s)
	if err != nil {
		return 0, err
	}
	fine, err := d.rate(referenceRun(r), s)
	if err != nil {
		return 0, err
	}
	return rate.U.DistanceToField(fine.U)
}
