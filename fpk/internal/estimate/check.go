// Package estimate measures the error of a run against better ones, turns that into
// warnings, and refines a method until a tolerance is met.
package estimate

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/fpklab/fpklab/fpk/internal/adapt"
	"github.com/fpklab/fpklab/fpk/internal/discrete"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/model"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/progress"
)

// Check holds the runs against which one run is measured. Each is solved when it
// is first needed, and searches the data thoroughly, since two runs that sample
// them alike miss the same feature.
type Check struct {
	base       *discrete.Run
	solve      discrete.Solver
	scans      *discrete.Scans
	earliest   float64     // the fraction of T from which other runs must be right, if steps ask no less
	needsSteps atomic.Bool // ExactInTime has failed on this problem

	trouble func() (adapt.Trouble, error)
	lower   func() (*reference, error) // a cheaper element; nil if that cannot vouch for base
	exact   func() (*reference, error) // the same space with no error in time
	better  func() (*reference, error) // a better space; with no error in time, or else with the base's

	finalDoubts func() []string // of u

	mu      sync.Mutex
	known   *Errors // once it has been measured
	adapted bool    // base has met a tolerance
}

// reference is a run, and for each of its triangles the one of the checked run
// that it lies in. Those are nil if the mesh is the same.
type reference struct {
	*discrete.Run
	parents []int
}

const (
	// The precision in time of the run that is taken for the truth, which must show
	// an error of 1e-8, and of the one that may only agree to a few percent.
	finePrecision, roughPrecision = 1e-9, 1e-6

	// Past a basis of this size, as with strong drift, steps are quicker than ExactInTime.
	patientBasis = 120

	fewTriangles = 512  // the least for the better run
	worthScreen  = 4096 // the least for which the lower element is tried
)

var errChanged = errors.New("the problem's functions no longer return what they did in the solve; has a variable that they use been changed?")

// New returns the check of a run that the solver made. It does no work yet.
func New(base *discrete.Run, solve discrete.Solver) *Check {
	c, ctx := &Check{base: base, solve: solve, scans: base.Care.Scans, earliest: 1}, context.Background()
	if c.scans == nil {
		c.scans = new(discrete.Scans)
	}
	c.trouble = lazily(func() (adapt.Trouble, error) { return findTrouble(ctx, base.Problem, base.Method.Mesh, c.scans) })
	c.lower = lazily(func() (*reference, error) { return c.solveLower(ctx) })
	c.exact = lazily(func() (*reference, error) {
		r, err := c.solveExact(ctx)
		if err == nil && r.Run != base && base.Forced() {
			err = c.verify(ctx)
		}
		return r, err
	})
	c.better = lazily(func() (*reference, error) {
		if err := c.verify(ctx); err != nil {
			return nil, err
		}
		trouble, err := c.trouble()
		if err != nil {
			return nil, err
		}
		return c.solveBetter(ctx, trouble, finePrecision)
	})
	c.finalDoubts = c.fieldDoubts("u", compareU, base.End())
	return c
}

// Run returns the run that is checked.
func (c *Check) Run() *discrete.Run { return c.base }

// lazily returns a function that does the work once.
func lazily[T any](work func() (T, error)) func() (T, error) {
	return sync.OnceValues(func() (T, error) {
		defer progress.Start("Estimating the error").Done()
		return discrete.Guarded(work)
	})
}

// findTrouble searches for the places that need more than a higher degree.
func findTrouble(ctx context.Context, p model.Problem, m *mesh.Mesh, scans *discrete.Scans) (trouble adapt.Trouble, err error) {
	parts, err := p.Walls.Parts(m)
	if err != nil {
		return trouble, err
	}
	grips := make(map[int]adapt.Grip)
	for _, part := range parts {
		for _, edge := range part.Edges {
			if part.Kind == model.Fixed {
				grips[edge] = adapt.Firm
			} else if part.Rate > 0 {
				grips[edge] = adapt.Partial
			}
		}
	}
	coefficients, err := discrete.Medium(ctx, p, m, scans)
	if err != nil {
		return trouble, err
	}
	var resistance func(x, y float64) [3]float64
	if coefficients.Varies() {
		resistance = coefficients.Resistance
	}
	trouble.Corners = adapt.Corners(m, func(edge int) adapt.Grip { return cmp.Or(grips[edge], adapt.Free) }, resistance)
	for _, point := range p.PointMasses {
		trouble.Masses = append(trouble.Masses, mesh.Point{X: point.X, Y: point.Y})
	}
	trouble.Channel = coefficients.Channel
	trouble.Rough, err = coefficients.Find(ctx, space.Thorough)
	return trouble, err
}

// verify solves or assembles again as the user's run did, to see that the
// problem is still the same.
func (c *Check) verify(ctx context.Context) error {
	b := c.base
	how := b.Care
	how.Reserved = b.Bytes()
	if !b.Forced() && b.Problem.Source == nil {
		if p := b.Problem; p.Initial == nil && p.Force == nil && p.Potential == nil && p.Diffusivity == nil && p.Tensor == nil && p.Reaction == nil {
			return nil
		}
		d, err := discrete.New(ctx, b.Problem, b.Method, how)
		return sameOrChanged(err, func() bool { return d.Operator.Same(b.Operator) && slices.Equal(d.Initial, b.Initial) })
	}
	r, err := c.solve(ctx, b.Problem, b.Method, how)
	return sameOrChanged(err, func() bool {
		if b.Steady != nil {
			return slices.Equal(r.Steady, b.Steady)
		}
		x, _ := r.Vector(r.End())
		y, _ := b.Vector(b.End())
		return slices.Equal(x, y) && slices.Equal(r.Mass().Values, b.Mass().Values)
	})
}

func sameOrChanged(err error, same func() bool) error {
	if errors.As(err, new(discrete.MemoryError)) || err == nil && same() {
		return err
	}
	return errChanged
}

// careful returns the care of a run that is to check the base.
func (c *Check) careful(precision float64) discrete.Care {
	how := discrete.Care{Thorough: true, Scans: c.scans, Seed: 1, Precision: precision, Earliest: c.earliest, Reserved: c.base.Bytes()}
	if steps := c.base.Method.Time.Steps; steps > 0 {
		how.Earliest, how.Basis = min(c.earliest, 1/float64(steps)), max(patientBasis, c.base.Result.BasisSize*3/2)
	}
	return how
}

// solveLower is worth while on a large mesh: an element of lower order is further
// from the truth, so if even that agrees, nothing more is needed. That does not
// hold where all elements converge as slowly as each other.
func (c *Check) solveLower(ctx context.Context) (*reference, error) {
	m := c.base.Method
	if m.Element.Degree == 0 || m.Mesh.NumTriangles() < worthScreen {
		return nil, nil
	}
	trouble, err := c.trouble()
	if err != nil || len(trouble.Rough) > 0 || slices.ContainsFunc(trouble.Corners, func(c adapt.Corner) bool { return c.Exponent < 0.45 }) {
		return nil, err
	}
	lower := model.Method{Mesh: m.Mesh, Element: element.RT0()}
	if m.Element.Degree == 2 {
		lower.Element = element.RT1()
	}
	r, err := c.inTime(false, func(s model.Time) (*discrete.Run, error) {
		lower.Time = s
		return c.solve(ctx, c.base.Problem, lower, c.careful(roughPrecision))
	})
	return &reference{Run: r}, err
}

func (c *Check) solveBetter(ctx context.Context, trouble adapt.Trouble, precision float64) (*reference, error) {
	m, halvings := c.base.Method, 0
	better := model.Method{Element: element.RT2()}
	switch {
	case m.Element == element.RT2():
		halvings++
	case m.Element == element.RT0() && m.Mesh.NumTriangles() >= worthScreen:
		better.Element = element.RT1()
	}
	for m.Mesh.NumTriangles()<<(m.Mesh.Dimension()*halvings) < fewTriangles {
		halvings++
	}
	joined, err := c.base.Problem.Walls.Join(m.Mesh)
	if err != nil {
		return nil, err
	}
	var parents []int
	better.Mesh, parents = adapt.Finer(joined, halvings, trouble)
	how := c.careful(precision)
	how.Rough = trouble.RoughTriangles(parents)
	r, err := c.inTime(false, func(s model.Time) (*discrete.Run, error) {
		better.Time = s
		return c.solve(ctx, c.base.Problem, better, how)
	})
	return &reference{r, parents}, err
}

// solveExact keeps the base's operator and its quadrature in space.
func (c *Check) solveExact(ctx context.Context) (*reference, error) {
	if c.base.Steady != nil {
		return &reference{Run: c.base}, nil
	}
	r, err := c.inTime(true, func(s model.Time) (*discrete.Run, error) { return c.base.Again(ctx, s, c.careful(finePrecision)) })
	return &reference{Run: r}, err
}

// inTime solves exactly in time or, if the problem defeats that, with steps: many if
// the run is to show the error in time, and otherwise the base's own. Those are also
// taken if more let an unstable mode of a coarse mesh overflow.
func (c *Check) inTime(showsTime bool, solve func(model.Time) (*discrete.Run, error)) (r *discrete.Run, err error) {
	own := c.base.Method.Time
	if !c.needsSteps.Load() {
		if r, err = solve(model.Exactly); !errors.Is(err, sampling.ErrIrreducible) && !errors.Is(err, sampling.ErrOverflow) || c.base.Steady != nil {
			return r, err
		}
		c.needsSteps.Store(true)
	}
	if own.Steps > 0 && !showsTime {
		return solve(own)
	}
	if r, err = solve(c.moreSteps()); errors.Is(err, sampling.ErrOverflow) && own.Steps > 0 {
		return solve(own)
	}
	return r, err
}

// moreSteps returns a scheme with several steps for each of the base's, and between
// any two sudden changes of the data.
func (c *Check) moreSteps() model.Time {
	const several, least, most = 4, 200, 50_000
	steps := max(c.base.Method.Time.Steps, 1)
	wanted := max(least, several*min(c.scans.FinestSteps(c.base.Problem.T), most/several))
	return model.BDF2(min(steps*max(several, int(math.Ceil(wanted/float64(steps)))), model.MaxSteps))
}
