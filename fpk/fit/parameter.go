package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/fpklab/fpklab/fpk/fit/internal/search"
	"github.com/fpklab/fpklab/internal/util/float"
)

// Parameter is a number that a model reads by its name.
type Parameter struct {
	Name  string
	Start float64
	// Min and Max are bounds, which the value may reach. Both zero mean none, and
	// math.Inf leaves one side open. If Min is positive and Max at least 100 times
	// that, the search goes by factors, so Start may be off by powers of ten.
	Min, Max float64
	// Fixed keeps the value at Start.
	Fixed bool
}

func (p Parameter) bounds() (lo, hi float64) {
	if p.Min == 0 && p.Max == 0 {
		return math.Inf(-1), math.Inf(1)
	}
	return p.Min, p.Max
}

func (p Parameter) free() bool {
	lo, hi := p.bounds()
	return !p.Fixed && lo < hi
}

func (p Parameter) byFactors() bool { return p.Min > 0 && p.Max >= 100*p.Min }

// variable returns what the search sees of the parameter.
func (p Parameter) variable() search.Variable {
	if p.byFactors() {
		return search.Variable{Start: math.Log(p.Start), Lo: math.Log(p.Min), Hi: math.Log(p.Max), Logarithm: true}
	}
	lo, hi := p.bounds()
	return search.Variable{Start: p.Start, Lo: lo, Hi: hi}
}

// value returns the parameter for a value of its variable, and the derivative of that.
func (p Parameter) value(x float64) (value, slope float64) {
	if !p.byFactors() {
		return x, 1
	}
	switch v := p.variable(); x {
	case v.Lo:
		value = p.Min
	case v.Hi:
		value = p.Max
	default:
		value = max(p.Min, min(math.Exp(x), p.Max))
	}
	return value, value
}

func validate(parameters []Parameter) error {
	if len(parameters) == 0 {
		return errors.New(`there are no parameters; give one such as fit.Parameter{Name: "alpha", Start: 0.8, Min: 0.1, Max: 1}`)
	}
	for i, p := range parameters {
		switch lo, hi := p.bounds(); {
		case p.Name == "":
			return fmt.Errorf("parameter %d has no Name", i+1)
		case indexOf(parameters, p.Name) < i:
			return fmt.Errorf("two parameters are called %q", p.Name)
		case !float.Finite(p.Start):
			return fmt.Errorf("%q has the Start %v; it must be finite", p.Name, p.Start)
		case !(lo <= hi):
			return fmt.Errorf("%q has Min %v and Max %v; Min must not be above Max. For no upper bound, set Max: math.Inf(1)", p.Name, lo, hi)
		case p.Start < lo || p.Start > hi:
			return fmt.Errorf("%q has the Start %v, outside its bounds, %v to %v", p.Name, p.Start, lo, hi)
		}
	}
	return nil
}

func indexOf(parameters []Parameter, name string) int {
	return slices.IndexFunc(parameters, func(p Parameter) bool { return p.Name == name })
}

func unknown(parameters []Parameter, name string) error {
	var names []string
	for _, p := range parameters {
		names = append(names, fmt.Sprintf("%q", p.Name))
	}
	return fmt.Errorf("no parameter is called %q; there are only %s", name, strings.Join(names, ", "))
}

// Values are the parameters at one point. They never change, so the functions of a
// problem may keep them, and read them from any goroutine.
type Values struct {
	numbers []float64
	*roster
}

// roster lists the parameters, and records what a model asks for.
type roster struct {
	parameters []Parameter
	read       []atomic.Bool
	misspelt   atomic.Pointer[string]
}

func newRoster(parameters []Parameter) *roster {
	return &roster{parameters: slices.Clone(parameters), read: make([]atomic.Bool, len(parameters))}
}

// at returns the parameters for the search's variables, or at the start for nil.
func (r *roster) at(parameters []Parameter, x []float64) Values {
	v := Values{roster: r}
	for _, p := range parameters {
		number := p.Start
		if p.free() && x != nil {
			number, _ = p.value(x[0])
			x = x[1:]
		}
		v.numbers = append(v.numbers, number)
	}
	return v
}

// Starts returns the Start of each parameter, with which to try a model before fitting it.
func Starts(parameters ...Parameter) Values { return newRoster(parameters).at(parameters, nil) }

// Get returns a parameter. An unknown name gives NaN, and ends the fit with an error.
func (v Values) Get(name string) float64 {
	if v.roster == nil {
		return math.NaN()
	}
	for i := range v.parameters {
		if v.parameters[i].Name == name {
			if !v.read[i].Load() {
				v.read[i].Store(true)
			}
			return v.numbers[i]
		}
	}
	v.misspelt.CompareAndSwap(nil, new(name))
	return math.NaN()
}

// String lists the names with their values.
func (v Values) String() string {
	var pairs []string
	for i, number := range v.numbers {
		pairs = append(pairs, fmt.Sprintf("%s = %.6g", v.parameters[i].Name, number))
	}
	return strings.Join(pairs, ", ")
}
