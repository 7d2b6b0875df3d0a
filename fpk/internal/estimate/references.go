package estimate

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/adapt"
	"github.com/fpklab/fpklab/fpk/internal/discrete"
	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/internal/model"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
)

const (
	// The precision in time of the run that is taken for the truth, which must show
	// an error of 1e-8, and of the one that may only agree to a few percent.
	finePrecision, roughPrecision = 1e-9, 1e-6

	// Past a basis of this size, as with strong drift, steps are quicker than ExactInTime.
	patientBasis = 120

	fewTriangles = 512  // the least for the better run
	worthScreen  = 4096 // the least for which the lower element is tried
)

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
