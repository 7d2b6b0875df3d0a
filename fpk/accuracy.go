package fpk

import (
	"fmt"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/estimate"
)

// Accuracy holds the estimated L² errors of u at T, relative to its norm: 0.01
// is one percent.
type Accuracy struct {
	// Space is the error that the mesh and the element would leave with no error
	// in time.
	Space float64
	// Time is the error that the steps add.
	Time float64
}

// String gives both errors in one line.
func (a Accuracy) String() string { return estimate.Errors(a).String() }

// Accuracy estimates the error of u at T. It solves the problem again, exactly in
// time, on the same mesh and with a higher element on a mesh that is refined at
// corners and wherever the coefficients are rough. That takes several times as
// long as the solve did, and is done once for all the solution's warnings.
//
// It calls the problem's functions again, at new points and times. If they no
// longer return what they did, or memory is short, the error says so.
func (s *Solution) Accuracy() (Accuracy, error) {
	a, err := s.check.Accuracy()
	if err != nil {
		return Accuracy(a), fmt.Errorf("fpk: the error cannot be estimated: %w", err)
	}
	return Accuracy(a), nil
}

// Warnings returns those of the final state, each with its remedy, and then the
// notes of the mesh. Earlier states, fluxes and series have their own.
func (s *Solution) Warnings() []string {
	u, _ := s.check.Doubts(s.run.End())
	return slices.Concat(u(), s.run.Notes)
}

// doubts finds the warnings of a field. It is nil if there are none.
type doubts func() []string

func (d doubts) list() []string {
	if d == nil {
		return nil
	}
	return slices.Clone(d())
}
