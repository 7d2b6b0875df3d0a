// Package check tests the paper's lemmas and theorems numerically. Each exported
// method of [Checker] tests one statement; package paper documents them.
package check

import (
	"context"
	"fmt"
	"strings"
	"sync"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/progress"
)

// Options is paper.CheckOptions, which documents it.
type Options struct {
	Alpha       float64
	Force       func(x, y float64) (fx, fy float64)
	Initial     func(x, y float64) float64
	Smoothness  float64
	Diffusivity func(x, y float64) float64
}

// Checker runs checks with one set of options, and keeps the solutions that
// they share.
type Checker struct {
	ctx     context.Context
	options Options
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

func newChecker(ctx context.Context, o Options) (*Checker, error) {
	c := &Checker{ctx: ctx, options: o, alpha: o.Alpha}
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
var allChecks = []func(*Checker) (Check, error){
	(*Checker).Lemma1, (*Checker).Leibniz, (*Checker).Alikhanov, (*Checker).Positivity,
	(*Checker).Regularity, (*Checker).Commuting, (*Checker).Approximation, (*Checker).InfSup,
	(*Checker).Theorem2, (*Checker).Lemma3, (*Checker).Lemma4, (*Checker).Theorem5, (*Checker).Remark6, (*Checker).Robustness,
	(*Checker).Theorem7, (*Checker).Lemma8, (*Checker).Lemma9, (*Checker).Theorem10, (*Checker).Remark11,
	(*Checker).Misprints,
}

// All runs every check, on one Checker.
func All(ctx context.Context, o Options) ([]Check, error) {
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

// One runs one check.
func One(o Options, run func(*Checker) (Check, error)) (Check, error) {
	c, err := newChecker(context.Background(), o)
	if err != nil {
		return Check{}, err
	}
	return c.run(run)
}

// run makes one check, and has it name the options that were set in vain.
func (c *Checker) run(makeCheck func(*Checker) (Check, error)) (Check, error) {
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
