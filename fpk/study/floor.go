package study

import (
	"context"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk"
)

// A study refines one discretisation and holds the other fixed, so the other's
// error is a floor under the true error. It is measured, not inferred from
// falling orders: those fall for a rough solution too.

// floorShare is the share of the last row's error from which the other
// discretisation's error is reported. Added in quadrature, it lowers the last
// order by 0.07.
const floorShare = 0.3

// A probe estimates the error of the other discretisation as factor times the
// distance from one of the study's runs to a run that is finer in that one.
type probe struct {
	base, finer *run
	factor      float64
	costly      bool // so it is solved only if suspected says that it may matter
}

// probeTime doubles the steps. The error of time stepping hardly depends on
// the mesh, so any mesh that is not very coarse will do.
func (s *sequence) probeTime() *probe {
	scheme := s.method.Time
	if scheme.Steps() <= 0 || scheme.Steps() > fpk.MaxSteps/2 {
		return nil
	}
	base := s.runs[len(s.runs)-1]
	if i := slices.IndexFunc(s.runs, func(r *run) bool { return r.method.Mesh.NumTriangles() >= 400 }); i >= 0 {
		base = s.runs[i]
	}
	method := base.method
	method.Time = scheme.WithSteps(2 * scheme.Steps())
	return &probe{base: base, finer: s.run(method), factor: 1 / (1 - math.Exp2(-float64(scheme.Order())))}
}

// probeSpace raises the element, or refines the mesh of one that cannot be
// raised. Either leaves a far smaller error in space.
func (s *sequence) probeSpace() *probe {
	base := s.runs[len(s.runs)-1]
	method := base.method
	if _, order := method.Element.Orders(); order >= 3 {
		if refinedSize(method.Mesh, 1) > maxTriangles {
			return nil
		}
		method.Mesh = method.Mesh.Refine()
	}
	method.Element = higher(method.Element)
	return &probe{base: base, finer: s.run(method), factor: 1, costly: true}
}

// floorShows reports whether the other discretisation's error is part of the
// table's errors. It is not if the reference solution shares it.
func (s *sequence) floorShows() bool {
	switch {
	case s.target == nil:
		return true
	case s.refinesTime:
		return s.target.method.Mesh.NumTriangles() != s.method.Mesh.NumTriangles() || s.target.method.Element != s.method.Element
	default:
		return s.target.method.Time != s.method.Time
	}
}

// suspected reports whether a study in time may have met the error in space.
// Where that error shows, it is what remains once the last two runs have been
// extrapolated to a step of zero.
func (s *sequence) suspected(errorOf meter) (bool, error) {
	if !s.floorShows() {
		return true, nil
	}
	n, c := len(s.runs), 1/(math.Exp2(s.expected[0])-1)
	before, last := s.runs[n-2].final, s.runs[n-1].final
	rest, err := errorOf(fpk.State{
		T:    last.T,
		U:    last.U.Add(last.U.Sub(before.U).Scale(c)),
		Flux: last.Flux.Add(last.Flux.Sub(before.Flux).Scale(c)),
	})
	e := s.errors[n-1]
	return rest[0] > floorShare/2*e[0] || rest[1] > floorShare/2*e[1], err
}

// measureOther fills in the error of the other discretisation.
func measureOther(ctx context.Context, all []*sequence) error {
	var runs []*run
	for _, s := range all {
		if s.probe != nil {
			runs = append(runs, s.probe.finer)
		}
	}
	// A probe may be past the solver's limits. The table stands without it.
	failure := solveAll(ctx, runs, func(float64) {})
	if failure != nil && ctx.Err() != nil {
		return failure
	}
	for _, s := range all {
		if p := s.probe; p != nil && !p.finer.solved {
			s.unmeasured = failure
		} else if p != nil {
			d, err := distance(p.base.final, p.finer.final)
			if err != nil {
				return err
			}
			s.other = pair{p.factor * d[0], p.factor * d[1]}
		}
	}
	return nil
}

// limited reports whether the other discretisation limits quantity q.
func (s *sequence) limited(q int) bool {
	share := floorShare
	if !s.floorShows() {
		share = 1 // the orders are unharmed; speak up once it is the larger error
	}
	return s.resolved(q, s.other[q]) && s.other[q] > share*s.errors[len(s.errors)-1][q]
}
