package paper

import (
	"errors"
	"math"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/paper/internal/exact"
)

// chkErrors holds the L² errors of u and of the flux, over the norm of the data.
type chkErrors [2]float64

// The indices of chkErrors, and their names.
const (
	chkU = iota
	chkFlux
)

var chkNames = [2]string{"u", "flux"}

// chkSample names the errors of one run at one time.
type chkSample struct {
	run  chkRun
	s    float64
	kind int
}

// The kinds of error.
const (
	chkTotal  = iota // against the exact solution
	chkInTime        // against the semidiscrete solution on the same mesh
	chkRate          // t times the time derivative of the total error; of u only
)

// measure returns the errors of the given kind for run r at t^α = s.
func (d *chkCase) measure(kind int, r chkRun, s float64) (e chkErrors, err error) {
	key := chkSample{r, s, kind}
	if e, ok := d.errors[key]; ok {
		return e, nil
	}
	if err := d.ctx.Err(); err != nil {
		return e, err
	}
	switch kind {
	case chkTotal:
		e, err = d.totalErrors(r, s)
	case chkInTime:
		e, err = d.timeErrors(r, s)
	case chkRate:
		e[chkU], err = d.rateError(r, s)
	}
	if err != nil {
		return e, err
	}
	e = chkErrors{e[chkU] / d.norm, e[chkFlux] / d.norm}
	d.errors[key] = e
	return e, nil
}

func (d *chkCase) truth(s float64) *exact.Field {
	if d.truths[s] == nil {
		d.truths[s] = d.exact.At(d.time(s))
	}
	return d.truths[s]
}

// chkReference returns the run that stands for an unknown exact solution, when
// the errors of r are measured.
func chkReference(r chkRun) chkRun { return chkSemidiscrete(2*r.cells, fpk.RT2) }

func (d *chkCase) totalErrors(r chkRun, s float64) (chkErrors, error) {
	state, err := d.state(r, s)
	if err != nil {
		return chkErrors{}, err
	}
	if d.exact != nil {
		u, err1 := state.U.DistanceTo(d.truth(s).U)
		flux, err2 := state.Flux.DistanceTo(d.truth(s).Flux)
		return chkErrors{u, flux}, errors.Join(err1, err2)
	}
	fine, err := d.state(chkReference(r), s)
	if err != nil {
		return chkErrors{}, err
	}
	u, err1 := state.U.DistanceToField(fine.U)
	flux, err2 := state.Flux.DistanceToFlux(fine.Flux)
	return chkErrors{u, flux}, errors.Join(err1, err2)
}

func (d *chkCase) timeErrors(r chkRun, s float64) (chkErrors, error) {
	state, err := d.state(r, s)
	if err != nil {
		return chkErrors{}, err
	}
	semi, err := d.state(chkSemidiscrete(r.cells, r.element), s)
	if err != nil {
		return chkErrors{}, err
	}
	return chkErrors{state.U.Sub(semi.U).Norm(), state.Flux.Sub(semi.Flux).Norm()}, nil
}

// chkLag is the step in log s of the backward difference that gives t ∂/∂t.
const chkLag = 0.02

// rate returns t times the time derivative of the solution for r.
func (d *chkCase) rate(r chkRun, s float64) (fpk.State, error) {
	now, err := d.state(r, s)
	if err != nil {
		return now, err
	}
	before, err := d.state(r, s*math.Exp(-chkLag))
	if err != nil {
		return now, err
	}
	scale := d.alpha / chkLag
	return fpk.State{T: now.T, U: now.U.Sub(before.U).Scale(scale), Flux: now.Flux.Sub(before.Flux).Scale(scale)}, nil
}

func (d *chkCase) rateError(r chkRun, s float64) (float64, error) {
	rate, err := d.rate(r, s)
	if err != nil {
		return 0, err
	}
	fine, err := d.rate(chkReference(r), s)
	if err != nil {
		return 0, err
	}
	return rate.U.DistanceToField(fine.U)
}
