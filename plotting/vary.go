package plotting

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fpklab/fpklab/internal/util/parallel"
	"github.com/fpklab/fpklab/internal/util/progress"
	"github.com/fpklab/fpklab/plotting/internal/notebook"
)

// Vary calls view for each value of the parameter, and displays a slider or menu
// that switches between what the calls gave to [Show] or printed:
//
//	plotting.Vary(plotting.Slider("α", 0.25, 0.5, 0.75, 1), func(alpha float64) {
//		problem.Alpha = alpha
//		sol := fpk.Must(fpk.Solve(problem, method))
//		plotting.Show(plotting.Field(sol.Final().U), sol)
//	})
//
// The control needs no kernel: it works in a saved notebook and in exported
// HTML. The pictures share their axes and colour scales.
//
// A Vary inside view adds a second control, like an inner loop. So one solve can
// serve every position of a slider for the time.
//
// The calls are made in order, from the caller's goroutine. If one panics, as
// fpk.Must does on an error, its position shows the message; if all do, Vary
// panics. It also panics if none shows anything, and at more than 200 positions
// or 10 MB of output.
//
// Outside a notebook, only the starting position is computed and shown.
func Vary[T any](p Parameter[T], view func(T)) {
	p.check()
	if view == nil {
		panic(refusal("plotting: Vary needs a function"))
	}
	at := func(i int) { view(p.values[i]) }
	if c := collector.Load(); c != nil && c.sweep != nil {
		c.sweep.nest(c, p.axis, at)
		return
	}
	emit((&sweep{every: notebook.Active()}).run(p.axis, at)...)
}

// Vary2 is [Vary] with two controls. It calls view for each pair of values.
func Vary2[A, B any](a Parameter[A], b Parameter[B], view func(A, B)) {
	if view == nil {
		panic(refusal("plotting: Vary2 needs a function"))
	}
	Vary(a, func(x A) { Vary(b, func(y B) { view(x, y) }) })
}

// Limits that keep a cell's wait and a notebook's file within reason.
const (
	mostPositions = 200
	mostBytes     = 10e6
)

// sweep is the work of one Vary and of those within it.
type sweep struct {
	every bool // if not, only the starting position is computed
	axes  []axis
	outer []*collection // by the position of the first axis
	task  *progress.Task
}

// computing is the share of the progress bar for the user's function.
const computing = 0.6

// run returns what the Vary displays.
func (s *sweep) run(a axis, view func(i int)) []block {
	s.addAxis(a)
	s.task = progress.Start("Computing each " + a.label)
	defer s.task.Done()
	s.each(a, &s.outer, view)

	positions := s.positions()
	if !slices.ContainsFunc(positions, func(p position) bool { return p.failure == nil }) {
		panic(positions[0].failure)
	}
	if s.every && !slices.ContainsFunc(positions, func(p position) bool { return len(p.blocks) > 0 }) {
		panic(refusal("plotting: the function of this Vary shows nothing: give its figures and tables to plotting.Show"))
	}
	if !s.every {
		only := positions[0]
		return append(only.blocks, block{Output: notebook.Output{Text: settings(only.controls) + ". In a notebook, controls choose other values."}})
	}
	s.shareScales()
	s.shareMargins()
	return []block{{Output: s.pack(positions, mostBytes)}}
}

func (s *sweep) addAxis(a axis) {
	s.axes = append(s.axes, a)
	total, what := len(a.names), fmt.Sprintf("%q has", a.label)
	if first := s.axes[0]; len(s.axes) == 2 {
		total, what = total*len(first.names), fmt.Sprintf("%d values of %q and %d of %q make", len(first.names), first.label, total, a.label)
	}
	if total > mostPositions {
		panic(refusal(fmt.Sprintf("plotting: %s %d positions, and Vary computes at most %d: give fewer values, or use Explore, which computes only those that you visit",
			what, total, mostPositions)))
	}
}

// each calls the view at the positions of an axis, and appends what it shows.
func (s *sweep) each(a axis, calls *[]*collection, view func(i int)) {
	for i := range a.names {
		if s.every || i == a.position {
			c := &collection{sweep: s}
			*calls = append(*calls, c)
			c.gather(func() { view(i) })
			done := float64(len(s.outer))
			if calls != &s.outer {
				done -= 1 - float64(i+1)/float64(len(a.names))
			}
			s.task.Set(computing * done / float64(len(s.axes[0].names)))
		}
	}
}

// nest runs a Vary that was called from the function that c collects.
func (s *sweep) nest(c *collection, a axis, view func(i int)) {
	switch {
	case c != s.outer[len(s.outer)-1] || c.inner != nil:
		panic(refusal(fmt.Sprintf("plotting: Vary has at most two controls, and %q would be a third: fix one value, or use Explore", a.label)))
	case len(s.axes) == 1:
		s.addAxis(a)
	case a.label != s.axes[1].label || !slices.Equal(a.names, s.axes[1].names):
		panic(refusal(fmt.Sprintf("plotting: the inner parameter was %q with the values %v, and is now %q with %v: keep it the same, or give its values the same names with Named",
			s.axes[1].label, s.axes[1].names, a.label, a.names)))
	}
	c.add(nil)
	c.innerAt = len(c.blocks)
	s.each(s.axes[1], &c.inner, view)
}

// position is what one setting of the controls shows.
type position struct {
	controls []control
	blocks   []block
	failure  *parallel.Panic
}

// positions lists those that were computed. The second axis runs fastest.
func (s *sweep) positions() (all []position) {
	set := func(axis, i int) control {
		k := s.axes[axis].control
		if s.every {
			k.position = i
		}
		return k
	}
	inner := 1
	if len(s.axes) == 2 && s.every {
		inner = len(s.axes[1].names)
	}
	for i, c := range s.outer {
		for j := range inner {
			p := position{[]control{set(0, i)}, c.blocks, c.failure}
			if len(s.axes) == 2 {
				p.controls = append(p.controls, set(1, j))
			}
			if c.inner != nil {
				p.blocks = slices.Concat(c.blocks[:c.innerAt], c.inner[j].blocks, c.blocks[c.innerAt:])
				p.failure = cmp.Or(c.inner[j].failure, c.failure)
			}
			all = append(all, p)
		}
	}
	return all
}

// slot is a place that one figure takes at each position: it is the nth of a
// call of the outer function, or of the inner.
type slot struct {
	inner bool
	n     int
}

// eachFigure visits the figures that wait to be drawn, with their positions.
func (s *sweep) eachFigure(visit func(f *Figure, in slot, i, j int)) {
	call := func(c *collection, in slot, i, j int) {
		for _, b := range c.blocks {
			if b.figure != nil {
				visit(b.figure, in, i, j)
				in.n++
			}
		}
	}
	for i, outer := range s.outer {
		call(outer, slot{}, i, 0)
		for j, inner := range outer.inner {
			call(inner, slot{inner: true}, i, j)
		}
	}
}
