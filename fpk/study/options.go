package study

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/internal/space"
)

// Option changes what a study solves or what it measures against. An [Exact]
// is an Option, and the functions that return one make the others.
type Option interface{ apply(*config) }

type option func(*config)

func (o option) apply(c *config) { o(c) }

// Exact is a problem's exact solution. Pass it to a study as an option.
type Exact struct {
	U func(x, y, t float64) float64

	// Flux is -κ∇u + F u, or with Driving the flux whose Riemann-Liouville derivative
	// is the current, as in an [fpk.State]. If it is nil, only u is measured.
	Flux func(x, y, t float64) (qx, qy float64)
}

func (e Exact) apply(c *config) { c.exact = &e }

// Reference measures errors against the solution by the given method.
func Reference(method fpk.Method) Option { return option(func(c *config) { c.reference = &method }) }

// Alphas repeats the study for each fractional order, side by side.
func Alphas(alphas ...float64) Option {
	return option(func(c *config) { c.alphas = append([]float64{}, alphas...) })
}

// Elements repeats the study for each element, side by side.
func Elements(elements ...fpk.Element) Option {
	return option(func(c *config) { c.elements = elements })
}

// Schemes repeats the study for each time scheme, side by side. In a study in
// time they must have the same number of steps.
func Schemes(schemes ...fpk.Scheme) Option { return option(func(c *config) { c.schemes = schemes }) }

// ForAlpha gives the problem and the exact solution for each order α, in place
// of the study's own. A sweep over α needs it when the source or the exact
// solution depends on α. The Exact may be empty.
func ForAlpha(family func(alpha float64) (fpk.Problem, Exact)) Option {
	return option(func(c *config) { c.family = family })
}

// Context stops the study when ctx ends.
func Context(ctx context.Context) Option { return option(func(c *config) { c.ctx = ctx }) }

type config struct {
	ctx         context.Context
	exact       *Exact
	reference   *fpk.Method
	alphas      []float64
	elements    []fpk.Element
	schemes     []fpk.Scheme
	family      func(alpha float64) (fpk.Problem, Exact)
	refinesTime bool
}

// A variant is one combination of order, element and time scheme.
type variant struct {
	label     string // what sets it apart from the others
	problem   fpk.Problem
	method    fpk.Method
	exact     Exact
	reference *fpk.Method
	runs      map[fpk.Method]*run // shared by the variants of one problem
}

func (v variant) needsReference() bool { return v.exact.U == nil && v.reference == nil }

// configure applies the options and lists the variants that they ask for.
func configure(problem fpk.Problem, method fpk.Method, options []Option) (*config, []variant, error) {
	c := &config{ctx: context.Background()}
	for _, o := range options {
		if o != nil {
			o.apply(c)
		}
	}
	switch {
	case method.Mesh == nil || method.Mesh.NumTriangles() == 0:
		return nil, nil, errors.New("study: Method.Mesh is missing; give the coarsest mesh, such as mesh.UnitSquare(4)")
	case c.ctx == nil:
		return nil, nil, errors.New("study: the context is nil; leave out the option Context")
	case c.reference != nil && c.reference.Mesh == nil:
		return nil, nil, errors.New("study: the Reference method has no Mesh")
	case method.Tolerance != 0, c.reference != nil && c.reference.Tolerance != 0:
		return nil, nil, errors.New("study: a study keeps to the meshes that it is given, so Method.Tolerance must be unset; to use an adapted mesh, solve once and give the solution's Method()")
	case c.alphas != nil && len(c.alphas) == 0:
		return nil, nil, errors.New("study: the list of alphas is empty; give some, such as 0.3 and 0.7")
	case c.exact != nil && c.exact.U == nil:
		return nil, nil, errors.New("study: Exact.U is nil; set it, or leave Exact out to measure against a finer solution")
	case c.exact != nil && (c.reference != nil || c.family != nil):
		return nil, nil, errors.New("study: Exact cannot be given together with Reference or ForAlpha; keep one of them")
	}
	var variants []variant
	for _, alpha := range orDefault(c.alphas, problem.Alpha) {
		v, err := c.variantFor(problem, alpha)
		if err != nil {
			return nil, nil, err
		}
		for _, element := range orDefault(c.elements, method.Element) {
			for _, scheme := range orDefault(c.schemes, method.Time) {
				v.method = method
				v.method.Element, v.method.Time = element, scheme
				v.label = c.describe(v, func(choices int) bool { return choices > 1 })
				variants = append(variants, v)
			}
		}
	}
	return c, variants, nil
}

func (c *config) variantFor(problem fpk.Problem, alpha float64) (variant, error) {
	v := variant{problem: problem, reference: c.reference, runs: map[fpk.Method]*run{}}
	v.problem.Alpha = alpha
	switch {
	case !(alpha > 0 && alpha <= 1):
		return v, fmt.Errorf("study: Alpha is %g; it must lie in (0, 1]", alpha)
	case c.family != nil:
		v.problem, v.exact = c.family(alpha)
		if v.problem.Alpha != alpha {
			return v, fmt.Errorf("study: the function given to ForAlpha was asked for α = %g and returned a problem with Alpha = %g", alpha, v.problem.Alpha)
		}
		if c.reference != nil {
			v.exact = Exact{}
		}
	case c.exact != nil && alpha != problem.Alpha:
		return v, fmt.Errorf("study: the exact solution belongs to α = %g, not to α = %g; use ForAlpha to give one for each α", problem.Alpha, alpha)
	case c.exact != nil:
		v.exact = *c.exact
	}
	return v, v.problem.Validate()
}

func orDefault[T any](choices []T, fallback T) []T {
	if len(choices) == 0 {
		return []T{fallback}
	}
	return choices
}

// describe names those settings of v whose number of choices passes the test.
func (c *config) describe(v variant, wanted func(choices int) bool) string {
	var words []string
	if wanted(len(c.alphas)) {
		words = append(words, fmt.Sprintf("α = %g", v.problem.Alpha))
	}
	if wanted(len(c.elements)) {
		words = append(words, v.method.Element.String())
	}
	if wanted(len(c.schemes)) {
		words = append(words, c.schemeName(v.method.Time))
	}
	return strings.Join(words, ", ")
}

// schemeName leaves out the number of steps where each row has its own.
func (c *config) schemeName(s fpk.Scheme) string {
	if name, _, _ := strings.Cut(s.String(), "("); c.refinesTime || s.Steps() == 0 {
		return name
	}
	return s.String()
}

// shared describes, for a title, the settings that all variants have in common.
func (c *config) shared(v variant) string {
	words := []string{fmt.Sprintf(" at T = %g", v.problem.T)}
	if common := c.describe(v, func(choices int) bool { return choices <= 1 }); common != "" {
		words = append(words, common)
	}
	if c.refinesTime {
		words = append(words, space.Count(v.method.Mesh))
	}
	return strings.Join(words, ", ")
}
