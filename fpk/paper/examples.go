package paper

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/paper/internal/exact"
	"github.com/fpklab/fpklab/fpk/study"
)

// exampleT is the final time of all three examples.
const exampleT = 0.5

// Example1 returns the paper's first example, to be solved on the unit square:
// u₀ = x(1-x) y(1-y), F = (x, y), κ = 1, T = 1/2, absorbing walls and no source.
// Its exact solution is not known.
func Example1(alpha float64) fpk.Problem { return exampleProblem(exact.Smooth(), alpha) }

// Example2 returns the paper's second example and its exact solution. It is
// [Example1] with the hat u₀ = min(x, 1-x) min(y, 1-y) and a source that cancels
// the drift, so that the exact solution is that of pure subdiffusion,
//
//	u = 16 Σ (-1)^(m+n) (λm λn)⁻² sin(λm x) sin(λn y) E_α(-(λm² + λn²) tᵅ),
//
// summed over m, n ≥ 0 with λm = (2m+1)π. The paper prints the sign as (-1)^(mn),
// which does not give a hat. The source is in Caputo form, div(F u); that is the
// fractional integral of order 1-α of the paper's g. It is not smooth at t = 0,
// so BDF2 need not reach second order here.
//
// The problem's T may be changed. The exact solution is good to about 1e-8 at
// any time. The source is a short sum of products; the error that this leaves
// in u is a few parts in 10⁷ at T = 1/2, and up to a few in 10⁴ at T = 1e-4. Both
// belong to this α: call Example2 again for another. It panics unless
// 0 < alpha ≤ 1.
func Example2(alpha float64) (fpk.Problem, study.Exact) { return exampleAtAllTimes(exampleHat, alpha) }

// Example3 returns the paper's third example and its exact solution. It is
// [Example2] with the discontinuous u₀ = 1 on [1/4, 3/4]², and 0 elsewhere:
//
//	u = 8 Σ (-1)^(⌈m/2⌉+⌈n/2⌉) (λm λn)⁻¹ sin(λm x) sin(λn y) E_α(-(λm² + λn²) tᵅ).
//
// The paper prints a product in the exponent of the sign, which does not give
// the box.
func Example3(alpha float64) (fpk.Problem, study.Exact) { return exampleAtAllTimes(exampleBox, alpha) }

// Example3Cut is [Example3] with the box [1/3, 2/3]². The paper's box has its
// sides on edges of all the paper's meshes; this one cuts triangles of them all.
func Example3Cut(alpha float64) (fpk.Problem, study.Exact) {
	return exampleAtAllTimes(exampleCutBox, alpha)
}

// The data keep the tables that their exact solutions share.
var (
	exampleHat    = exact.Hat()
	exampleBox    = exact.Box(1.0/4, 1.0/4, 3.0/4, 3.0/4)
	exampleCutBox = exact.Box(1.0/3, 1.0/3, 2.0/3, 2.0/3)
)

func exampleProblem(data exact.Data, alpha float64) fpk.Problem {
	return fpk.Problem{
		Alpha:   alpha,
		T:       exampleT,
		Force:   func(x, y float64) (fx, fy float64) { return x, y },
		Initial: data.At,
	}
}

func exampleAtAllTimes(data exact.Data, alpha float64) (fpk.Problem, study.Exact) {
	return exampleWithSource(data, alpha, func(s *exact.Solution) []exact.Term { return s.TermsAtAllTimes(exampleT, 1e-5) })
}

// exampleWithSource builds the source from the given expansion of the solution.
// Each term costs the solver about as much as the initial data does.
func exampleWithSource(data exact.Data, alpha float64, expand func(*exact.Solution) []exact.Term) (fpk.Problem, study.Exact) {
	solution, err := exact.New(data, alpha, 0, 0)
	if err != nil {
		panic(fmt.Errorf("paper: %w", err))
	}
	var terms []fpk.SourceTerm
	for _, term := range expand(solution) {
		terms = append(terms, fpk.SourceTerm{Space: term.Space.Dilated().U, Time: term.Time})
	}
	problem := exampleProblem(data, alpha)
	problem.Source = fpk.SeparableSource(terms...)
	fields := &exampleFields{solution: solution}
	return problem, study.Exact{
		U: func(x, y, t float64) float64 { return fields.at(t).U(x, y) },
		Flux: func(x, y, t float64) (qx, qy float64) {
			u, ux, uy := fields.at(t).Jet(x, y)
			return x*u - ux, y*u - uy
		},
	}
}

// exampleFields keeps the exact solution at the last few times asked for.
type exampleFields struct {
	solution *exact.Solution
	recent   [8]atomic.Pointer[exampleField]
	mu       sync.Mutex
	oldest   int
}

type exampleField struct {
	t     float64
	field *exact.Field
}

func (f *exampleFields) at(t float64) *exact.Field {
	for i := range f.recent {
		if r := f.recent[i].Load(); r != nil && r.t == t {
			return r.field
		}
	}
	field := f.solution.At(t)
	f.mu.Lock()
	defer f.mu.Unlock()
	f.recent[f.oldest].Store(&exampleField{t, field})
	f.oldest = (f.oldest + 1) % len(f.recent)
	return field
}
