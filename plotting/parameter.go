package plotting

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Parameter is a list of values for [Vary], and the control that chooses among
// them. Its methods return an adjusted copy.
type Parameter[T any] struct {
	axis
	values []T
}

// axis is a Parameter without its values.
type axis struct {
	control      // its position is the starting one
	rescale bool // pictures share no scales along it
}

// Slider returns a parameter that slides over the values, in the order given.
// They may be of any type. It panics if there are none.
func Slider[T any](label string, values ...T) Parameter[T] {
	p := Choice(label, values...)
	p.slider = true
	return p
}

// Choice is [Slider] with a menu for its control.
func Choice[T any](label string, values ...T) Parameter[T] {
	p := Parameter[T]{axis{control: control{label: label, names: namesOf(values)}}, slices.Clone(values)}
	p.check()
	return p
}

func (a axis) check() {
	if len(a.names) == 0 {
		panic(refusal(fmt.Sprintf("plotting: the parameter %q has no values: give Slider or Choice at least one", a.label)))
	}
}

// namesOf writes the values as fmt.Print does, but a float64 with only four
// digits, or as many as tell it from the others.
func namesOf[T any](values []T) []string {
	names := make([]string, len(values))
	for digits := 4; ; digits++ {
		named, distinct := map[string]float64{}, true
		for i, value := range values {
			v, isFloat := any(value).(float64)
			if !isFloat {
				names[i] = fmt.Sprint(value)
				continue
			}
			names[i] = strconv.FormatFloat(v, 'g', digits, 64)
			if v == math.Round(v) && math.Abs(v) < 1e6 {
				names[i] = fmt.Sprint(v)
			}
			if other, taken := named[names[i]]; taken && other != v {
				distinct = false
			}
			named[names[i]] = v
		}
		if distinct || digits == 17 {
			return names
		}
	}
}

// Start sets the value that is shown first, and that stays where scripts do not
// run. Unset, it is the first. Start panics unless it is one of the values, or a
// float64 within round-off of one.
func (p Parameter[T]) Start(value T) Parameter[T] {
	p.position = slices.IndexFunc(p.values, func(v T) bool { return reflect.DeepEqual(v, value) })
	if want, isFloat := any(value).(float64); isFloat && p.position < 0 {
		p.position = slices.IndexFunc(p.values, func(v T) bool {
			got, isFloat := any(v).(float64)
			return isFloat && math.Abs(got-want) < 1e-12*math.Abs(want)
		})
	}
	if p.position < 0 {
		panic(refusal(fmt.Sprintf("plotting: %q cannot start at %v: its values are %s", p.label, value, strings.Join(p.names, ", "))))
	}
	return p
}

// Named sets what the control calls the values. It panics unless there is one
// name for each.
func (p Parameter[T]) Named(names ...string) Parameter[T] {
	if len(names) != len(p.values) {
		panic(refusal(fmt.Sprintf("plotting: %q has %d values but %d names: give one name for each", p.label, len(p.values), len(names))))
	}
	p.names = slices.Clone(names)
	return p
}

// Rescale fits the axes and colours anew at each value of this parameter. Use it
// where one scale would hide the small values, as for a density that decays.
func (p Parameter[T]) Rescale() Parameter[T] {
	p.rescale = true
	return p
}
