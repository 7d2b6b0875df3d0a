package discrete

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// Trace is a quantity of a run that is exact in time, at every time from Earliest
// to End. It holds nothing else of the run.
type Trace struct {
	Earliest, End float64
	pieces        clock.Piecewise
}

// At returns the value at t.
func (tr *Trace) At(t float64) float64 {
	var value [1]float64
	if len(tr.pieces.Spans) > 0 {
		tr.pieces.At(t/tr.End, value[:])
	}
	return value[0]
}

// Traced reads a series and, if the run is exact in time, its trace.
func (r *Run) Traced(read func(*Run) (Series, error)) (Series, *Trace, error) {
	const degree = clock.Degree
	if !r.ExactInTime() {
		s, err := read(r)
		return s, nil, err
	}
	view, spans := r.Result.WithNodes()
	s, err := read(&Run{System: r.System, Result: view})
	if err != nil {
		return s, nil, err
	}
	levels, coefficients := len(s.T)-len(spans)*degree, make([]float64, len(spans)*degree)
	for i := range spans {
		dense.MulVecAdd(degree, degree, 1, clock.Interpolation().Matrix, degree, s.Values[levels+i*degree:][:degree], coefficients[i*degree:][:degree])
	}
	s.T, s.Values = slices.Clone(s.T[:levels]), slices.Clone(s.Values[:levels])
	return s, &Trace{r.Earliest(), r.Problem.T, clock.Piecewise{Width: 1, Spans: spans, Coefficients: coefficients}}, nil
}

// InitialSize returns a bound on the integral of |u0|.
func (r *Run) InitialSize() float64 { return dense.Norm(r.Initial) * math.Sqrt(r.Operator.Mesh.Area()) }
