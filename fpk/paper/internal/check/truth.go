package check

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/internal/gauge"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/fpk/paper/internal/spectral"
)

// trueState is the solution at one time, as known without the solver.
type trueState interface {
	U(x, y float64) float64
	Flux(x, y float64) (qx, qy float64)
}

// truthAt is the solution at one time, with a gauge for each mesh that has met it.
type truthAt struct {
	trueState
	gauges map[*mesh.Mesh]gauge.Gauge
}

func newTruth(state trueState) *truthAt { return &truthAt{state, map[*mesh.Mesh]gauge.Gauge{}} }

func (t *truthAt) distances(ctx context.Context, state fpk.State) (errorPair, error) {
	m := state.U.Mesh()
	g, known := t.gauges[m]
	if !known {
		g = gauge.New(m, t.U, t.Flux)
		t.gauges[m] = g
	}
	u, err1 := g.U(ctx, state.U)
	flux, err2 := g.Flux(ctx, state.Flux)
	return errorPair{u, flux}, errors.Join(err1, err2)
}

// referenceRun returns the run that stands for an unknown exact solution, when
// the errors of r are measured.
func referenceRun(r runKey) runKey { return semidiscreteRun(2*r.cells, fpk.RT2) }

const referenceWords = "RT2 on twice the cells, exact in time, from the same solver"

// chooseTruth settles what stands for the exact solution, if the case has none.
// A spectral solution does if its own error is far below RT1's on the finest
// mesh, at the first and the last time. Otherwise referenceRun does.
func (d *dataCase) chooseTruth() error {
	const fastest, share = 8, 0.2 // the greatest rate, and the greatest tail over RT1's error
	if d.truthWords != "" {
		return nil
	}
	d.truthWords = referenceWords
	if d.delta < 2 || d.doubt != "" || !d.medium.smooth() || d.medium.rate > fastest {
		return nil
	}
	solution := spectral.New(spectral.Problem{Diffusivity: d.medium.kappa, Force: d.medium.force, Initial: d.problem.Initial})
	r := semidiscreteRun(slices.Max(checkMeshes), fpk.RT1)
	measured, truths := map[errorSample]errorPair{}, map[float64]*truthAt{}
	for _, s := range []float64{latest, earliest(r.cells)} {
		state, err := d.state(r, s)
		if err != nil {
			return err
		}
		truth := solution.At(d.alpha, s)
		truths[s] = newTruth(truth)
		e, err := truths[s].distances(d.ctx, state)
		u, flux := truth.Tail()
		if err != nil || !(u <= share*e[quantityU] && flux <= share*e[quantityFlux]) {
			return err
		}
		measured[errorSample{r, s, totalError}] = errorPair{e[quantityU] / d.norm, e[quantityFlux] / d.norm}
	}
	maps.Copy(d.errors, measured)
	maps.Copy(d.truths, truths)
	d.independent = func(s float64) trueState { return solution.At(d.alpha, s) }
	d.truthWords = "a spectral solution, which shares no code with the solver"
	return nil
}

// againstTruth is eachCase for a check that measures errors. A main theorem also
// gets the case with varying coefficients.
func (c *Checker) againstTruth(check Check, meshes []int, main bool, body func(d *dataCase, part *Check) error) (Check, error) {
	if err := c.prepare(); err != nil {
		return Check{}, err
	}
	cases := c.cases
	if main {
		cases = slices.Concat(cases, c.varying)
	}
	check, err := c.overCases(cases, check, slices.Max(meshes), func(d *dataCase, part *Check) error {
		if err := d.chooseTruth(); err != nil {
			return err
		}
		return body(d, part)
	})
	var names []string
	for i, d := range cases {
		if names = append(names, d.name); i+1 == len(cases) || cases[i+1].truthWords != d.truthWords {
			check.Setting += " Errors for " + strings.Join(names, ", ") + " are measured against " + d.truthWords + "."
			names = nil
		}
	}
	return check, err
}
