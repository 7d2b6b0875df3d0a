package fpk

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/fpklab/fpklab/fpk/internal/adapt"
	"github.com/fpklab/fpklab/fpk/internal/evolve"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/progress"
)

// check holds the runs against which one run is measured. Each is solved when it
// is first needed, and searches the data thoroughly, since two runs that sample
// them alike miss the same feature.
type check struct {
	base  *run
	solve solver
	scans *scans
	// sameSteps makes the better run take the steps of the base, so that they differ in space alone.
	sameSteps  bool
	needsSteps atomic.Bool // ExactInTime has failed on this problem

	trouble func() (adapt.Trouble, error)
	lower   func() (*reference, error) // a cheaper element; nil if that cannot vouch for base
	exact   func() (*reference, error) // the same space with no error in time
	better  func() (*reference, error) // a better space with no error in time

	finalDoubts doubts // of u

	mu      sync.Mutex
	known   *Accuracy // once it has been measured
	adapted bool      // base has met a tolerance
}

// reference is a run, and for each of its triangles the one of the checked run
// that it lies in. Those are nil if the mesh is the same.
type reference struct {
	*run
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

func newCheck(base *run, solve solver) *check {
	c, ctx := &check{base: base, solve: solve, scans: base.care.scans}, context.Background()
	if c.scans == nil {
		c.scans = new(scans)
	}
	c.trouble = lazily(func() (adapt.Trouble, error) { return base.problem.trouble(ctx, base.method.Mesh) })
	c.lower = lazily(func() (*reference, error) { return c.solveLower(ctx) })
	c.exact = lazily(func() (*reference, error) {
		r, err := c.solveExact(ctx)
		if err == nil && r.run != base && len(base.inputs) > 0 {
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
	c.finalDoubts = c.fieldDoubts("u", compareU, base.end())
	return c
}

// lazily returns a function that does the work once. The work calls the user's
// functions where the solve did not, so a panic in one is only a failed check.
func lazily[T any](work func() (T, error)) func() (T, error) {
	return sync.OnceValues(func() (T, error) {
		defer progress.Start("Estimating the error").Done()
		return guarded(work)
	})
}

func guarded[T any](work func() (T, error)) (value T, err error) {
	defer func() {
		if v := recover(); v != nil {
			cause, _, _ := strings.Cut(fmt.Sprint(v), "\n")
			err = fmt.Errorf("one of the problem's functions panicked: %s", cause)
		}
	}()
	return work()
}

// trouble searches for the places that need more than a higher degree.
func (p Problem) trouble(ctx context.Context, m *mesh.Mesh) (trouble adapt.Trouble, err error) {
	conditions, err := p.Boundary.On(m)
	if err != nil {
		return trouble, err
	}
	trouble.Corners = adapt.Corners(m, func(edge int) bool { return conditions[edge] == Reflecting }, p.Diffusivity)
	for _, point := range p.PointMasses {
		trouble.Masses = append(trouble.Masses, mesh.Point{X: point.X, Y: point.Y})
	}
	coefficients := p.medium(m)
	trouble.Channel = coefficients.Channel
	trouble.Rough, err = coefficients.Find(ctx, space.Thorough)
	return trouble, err
}

// verify solves or assembles again as the user's run did, to see that the
// problem is still the same.
func (c *check) verify(ctx context.Context) error {
	b := c.base
	how := b.care
	how.reserved = b.bytes()
	if len(b.inputs) == 0 && b.problem.Source == nil {
		if p := b.problem; p.Initial == nil && p.Force == nil && p.Potential == nil && p.Diffusivity == nil {
			return nil
		}
		d, err := discretize(ctx, b.problem, b.method, how)
		return sameOrChanged(err, func() bool { return d.operator.Same(b.operator) && slices.Equal(d.initial, b.initial) })
	}
	r, err := c.solve(ctx, b.problem, b.method, how)
	return sameOrChanged(err, func() bool {
		if b.steady != nil {
			return slices.Equal(r.steady, b.steady)
		}
		x, _ := r.vector(r.end())
		y, _ := b.vector(b.end())
		return slices.Equal(x, y) && slices.Equal(r.mass().Values, b.mass().Values)
	})
}

func sameOrChanged(err error, same func() bool) error {
	if errors.As(err, new(memoryError)) || err == nil && same() {
		return err
	}
	return errChanged
}

// careful returns the care of a run that is to check the base.
func (c *check) careful(precision float64) care {
	how := care{thorough: true, scans: c.scans, seed: 1, precision: precision, reserved: c.base.bytes()}
	if steps := c.base.method.Time.steps; steps > 0 {
		how.earliest, how.basis = 1/float64(steps), max(patientBasis, c.base.result.BasisSize*3/2)
	}
	return how
}

// solveLower is worth while on a large mesh: an element of lower order is further
// from the truth, so if even that agrees, nothing more is needed. That does not
// hold where all elements converge as slowly as each other.
func (c *check) solveLower(ctx context.Context) (*reference, error) {
	m := c.base.method
	order, _ := m.Element.Orders()
	if order == 1 || m.Mesh.NumTriangles() < worthScreen {
		return nil, nil
	}
	trouble, err := c.trouble()
	if err != nil || len(trouble.Rough) > 0 || slices.ContainsFunc(trouble.Corners, func(c adapt.Corner) bool { return c.Exponent < 0.45 }) {
		return nil, err
	}
	lower := Method{Mesh: m.Mesh, Element: []Element{2: RT0, 3: RT1}[order]}
	lower.Time = ExactInTime()
	r, err := c.solve(ctx, c.base.problem, lower, c.careful(roughPrecision))
	return &reference{run: r}, err
}

func (c *check) solveBetter(ctx context.Context, trouble adapt.Trouble, precision float64) (*reference, error) {
	m, halvings := c.base.method, 0
	better := Method{Element: RT2}
	switch {
	case m.Element == RT2:
		halvings++
	case m.Element == RT0 && m.Mesh.NumTriangles() >= worthScreen:
		better.Element = RT1
	}
	for m.Mesh.NumTriangles()<<(2*halvings) < fewTriangles {
		halvings++
	}
	var parents []int
	better.Mesh, parents = adapt.Finer(m.Mesh, halvings, trouble)
	how := c.careful(precision)
	how.rough = trouble.RoughTriangles(parents)
	r, err := c.inTime(func(s Scheme) (*run, error) {
		better.Time = s
		return c.solve(ctx, c.base.problem, better, how)
	})
	return &reference{r, parents}, err
}

// solveExact keeps the base's operator and its quadrature in space.
func (c *check) solveExact(ctx context.Context) (*reference, error) {
	if c.base.steady != nil {
		return &reference{run: c.base}, nil
	}
	d := *c.base.discrete
	d.inputs, d.standing, d.scans = slices.Clone(d.inputs), nil, c.scans
	d.method.Time, d.method.PlainStepping, d.care = ExactInTime(), false, c.careful(finePrecision)
	d.reserved += c.base.result.Bytes()
	if err := d.findEvents(ctx); err != nil {
		return nil, err
	}
	if c.base.exactInTime() && slices.EqualFunc(d.inputs, c.base.inputs, func(a, b input) bool { return len(a.Events) == len(b.Events) }) {
		return &reference{run: c.base}, nil
	}
	r, err := c.inTime(func(s Scheme) (*run, error) {
		d.method.Time = s
		return d.evolve(ctx, func(float64) {})
	})
	return &reference{run: r}, err
}

// inTime solves exactly in time or, if the problem defeats that, with many steps. If
// those let an unstable mode of a coarse mesh overflow, it takes the base's own.
func (c *check) inTime(solve func(Scheme) (*run, error)) (r *run, err error) {
	own := c.base.method.Time
	if c.sameSteps {
		return solve(own)
	}
	if !c.needsSteps.Load() {
		if r, err = solve(ExactInTime()); !errors.Is(err, evolve.ErrIrreducible) && !errors.Is(err, evolve.ErrOverflow) || c.base.steady != nil {
			return r, err
		}
		c.needsSteps.Store(true)
	}
	if r, err = solve(c.moreSteps()); errors.Is(err, evolve.ErrOverflow) && own.steps > 0 {
		return solve(own)
	}
	return r, err
}

// moreSteps returns a scheme with several steps for each of the base's, and between
// any two sudden changes of the data.
func (c *check) moreSteps() Scheme {
	const several, least, most = 5, 200, 50_000
	steps := max(c.base.method.Time.steps, 1)
	wanted := max(least, several*min(c.scans.finestSteps(c.base.problem.T), most/several))
	return BDF2(min(steps*max(several, int(math.Ceil(wanted/float64(steps)))), MaxSteps))
}
