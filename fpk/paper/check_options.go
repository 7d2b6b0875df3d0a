package paper

import (
	"context"
	"fmt"
	"strings"
	"sync"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/progress"
)

// CheckOptions chooses the problem on which a statement is checked. The zero
// value gives the defaults. The domain is the unit square, with no source and
// u = 0 on the boundary. The functions are called from several goroutines. A
// check that has no use for an option which is set says so with its verdict.
type CheckOptions struct {
	// Alpha is the fractional order, from 0.05 to 1. Zero means 0.5.
	Alpha float64
	// Force is the driving force; it and its divergence should be bounded.
	// Nil means the constant force (2, 1).
	Force func(x, y float64) (fx, fy float64)
	// Initial is the initial data. Nil means three in turn: "smooth",
	// x(1-x)y(1-y); "hat", min(x,1-x) min(y,1-y); and "box", the indicator of
	// [1/4, 3/4]². If Force and Diffusivity are nil too, Theorems 5 and 10 and
	// Remark 11 add a case "varying", in which both of those vary.
	Initial func(x, y float64) float64
	// Smoothness is the δ, at most 2, for which Initial lies in Ḣ^δ or just
	// fails to. Zero means: estimate it from the decay of Initial's sine
	// coefficients. The three default data have δ = 2, 3/2 and 1/2.
	Smoothness float64
	// Diffusivity is κ, and must be positive. Nil means 1. The checks take the unit
	// of time in which its geometric mean is 1.
	Diffusivity func(x, y float64) float64
}

// checker runs checks with one set of options, and keeps the solutions that
// they share.
type checker struct {
	ctx     context.Context
	options CheckOptions
	alpha   float64
	wrong   misstatement

	square func(cells int) *mesh.Mesh // one mesh of each size, since fields subtract only on one mesh

	// Set by prepare:
	cases   []*dataCase
	box     *dataCase   // the last of the default cases
	varying []*dataCase // the further cases of the main theorems
}

// misstatement alters what the paper claims, so that tests can show that
// each check can fail. The zero value alters nothing.
type misstatement struct {
	h, tau, t float64 // added to the exponents in a bound
	constant  float64 // the relative change of a known constant
	// scheme, if not nil, alters a run before it is solved.
	scheme func(r runKey, p *fpk.Problem, m *fpk.Method)
}

func newChecker(ctx context.Context, o CheckOptions) (*checker, error) {
	c := &checker{ctx: ctx, options: o, alpha: o.Alpha}
	var meshes sync.Map
	c.square = func(cells int) *mesh.Mesh {
		m, _ := meshes.LoadOrStore(cells, sync.OnceValue(func() *mesh.Mesh { return mesh.UnitSquare(cells) }))
		return m.(func() *mesh.Mesh)()
	}
	if o.Alpha == 0 {
		c.alpha = 0.5
	}
	switch {
	case !(0.05 <= c.alpha && c.alpha <= 1):
		return nil, fmt.Errorf("paper: Alpha is %v; the checks need 0.05 <= Alpha <= 1, since they follow t^Alpha down to 1e-8", o.Alpha)
	case !(0 <= o.Smoothness && o.Smoothness <= 2):
		return nil, fmt.Errorf("paper: Smoothness is %v; give a value up to 2 (also for smoother data), or 0 to have it estimated", o.Smoothness)
	case o.Smoothness != 0 && o.Initial == nil:
		return nil, fmt.Errorf("paper: Smoothness is %v but Initial is nil; set Initial too, or leave both out", o.Smoothness)
	}
	return c, nil
}

// allChecks lists the checks in reading order.
var allChecks = []func(*checker) (Check, error){
	(*checker).lemma1, (*checker).leibniz, (*checker).alikhanov, (*checker).positivity,
	(*checker).regularity, (*checker).commuting, (*checker).approximation, (*checker).infSup,
	(*checker).theorem2, (*checker).lemma3, (*checker).lemma4, (*checker).theorem5, (*checker).remark6, (*checker).robustness,
	(*checker).theorem7, (*checker).lemma8, (*checker).lemma9, (*checker).theorem10, (*checker).remark11,
	(*checker).misprints,
}

// Checks runs every check with the default options.
func Checks(ctx context.Context) ([]Check, error) { return ChecksWith(ctx, CheckOptions{}) }

// ChecksWith runs every check with the given options. The checks share their
// solves, so this is faster than calling each in turn.
func ChecksWith(ctx context.Context, o CheckOptions) ([]Check, error) {
	c, err := newChecker(ctx, o)
	if err != nil {
		return nil, err
	}
	task := progress.Start("Checking the paper")
	defer task.Done()
	checks := make([]Check, len(allChecks))
	for i, run := range allChecks {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if checks[i], err = c.run(run); err != nil {
			return nil, err
		}
		task.Set(float64(i+1) / float64(len(allChecks)))
	}
	return checks, nil
}

func runCheck(o CheckOptions, run func(*checker) (Check, error)) (Check, error) {
	c, err := newChecker(context.Background(), o)
	if err != nil {
		return Check{}, err
	}
	return c.run(run)
}

// run makes one check, and has it name the options that were set in vain.
func (c *checker) run(makeCheck func(*checker) (Check, error)) (Check, error) {
	check, err := makeCheck(c)
	if err != nil {
		return Check{}, err
	}
	var unused []string
	for _, option := range []struct {
		name      string
		set, used bool
	}{
		{"Alpha", c.options.Alpha != 0, !check.ignoresAlpha},
		{"Force", c.options.Force != nil, check.usesProblem},
		{"Diffusivity", c.options.Diffusivity != nil, check.usesProblem},
		{"Initial", c.options.Initial != nil, check.usesProblem},
		{"Smoothness", c.options.Smoothness != 0, check.usesProblem},
	} {
		if option.set && !option.used {
			unused = append(unused, option.name)
		}
	}
	if unused != nil {
		check.remark("Options that play no part in this check: " + strings.Join(unused, ", ") + ".")
	}
	return check, nil
}
