package fpk

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/model"
)

// Source is the right-hand side of the equation.
type Source interface {
	validate() error
	model() *model.Source
}

// CaputoSource returns the source f in ∂^α u + div σ = f. It is evaluated on the
// whole mesh at every step, so a [SeparableSource] is faster where one will do.
func CaputoSource(f func(x, y, t float64) float64) Source { return sampledSource{f, clock.Source} }

// RLSource returns the source g in the paper's Riemann-Liouville form of the
// equation, ∂u/∂t + div ∂^(1-α) σ = g. So g is the rate at which mass is added,
// and the Caputo source is its fractional integral of order 1-α. It may grow
// like t^(α-1) as t goes to 0, and is never evaluated at 0. BackwardEuler keeps
// its order for such a g, and BDF2 has order 1+α. Each step integrates g by a
// few points, so a pulse must last at least a step.
func RLSource(g func(x, y, t float64) float64) Source { return sampledSource{g, clock.Rate} }

type sampledSource struct {
	f    func(x, y, t float64) float64
	kind clock.Kind
}

func (s sampledSource) validate() error {
	if s.f == nil {
		return errors.New("Problem.Source was made from a nil function; for no source, leave the field unset")
	}
	return nil
}

func (s sampledSource) model() *model.Source { return &model.Source{Kind: s.kind, F: s.f} }

// SourceTerm is the product Space(x, y) Time(t).
type SourceTerm struct {
	Space func(x, y float64) float64
	Time  func(t float64) float64
}

// SeparableSource returns the Caputo source that is the sum of the terms. Each
// Space is projected once, as carefully as the initial data, so it may jump.
func SeparableSource(terms ...SourceTerm) Source { return separableSource(slices.Clone(terms)) }

type separableSource []SourceTerm

func (s separableSource) validate() error {
	if len(s) == 0 {
		return errors.New("Problem.Source has no terms; for no source, leave the field unset")
	}
	for i, term := range s {
		if term.Space == nil || term.Time == nil {
			return fmt.Errorf("Problem.Source needs both Space and Time in term %d", i)
		}
	}
	return nil
}

func (s separableSource) model() *model.Source {
	source := &model.Source{Kind: clock.Source}
	for _, term := range s {
		source.Terms = append(source.Terms, model.Term(term))
	}
	return source
}
