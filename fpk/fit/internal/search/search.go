// Package search minimises a sum of squares within bounds, by the method of Levenberg
// and Marquardt, for a model that is costly, slightly noisy, and may fail.
package search

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Variable is one unknown.
type Variable struct {
	Start, Lo, Hi float64
	Logarithm     bool // it is one, so its natural scale is 1
}

// Problem asks for the variables that bring the model nearest to the data.
type Problem struct {
	Variables []Variable
	Data      []float64
	Model     func(x []float64) ([]float64, error)
	Halted    func() bool // ends the search early
	Progress  func(fraction float64)
}

// Outcome is where a search ended.
type Outcome struct {
	X, Model []float64
	Cost     float64 // the sum of squares
	Linear           // the model near X
	Status   Status
	Walls    []error // for each variable, the failure that keeps it from going further, or nil

	search *search
}

// Status says why a search ended.
type Status int

const (
	Converged Status = iota
	Stalled          // no step helps, though the slopes say that one should
	Crawling         // along a valley so flat that the data hardly tell its points apart
	Exhausted        // after MaxIterations
)

// MaxIterations bounds a search.
const MaxIterations = 200

// A search ends when the rest of the way is this many standard errors, or the
// second number if it can get no further.
const near, nearEnough = 0.01, 0.2

// noise is the relative change in a model that may mean nothing.
const noise = 1e-9

type search struct {
	Problem
	Outcome
	lo, hi  []float64 // the bounds, drawn in where the model has failed in this iteration
	steps   []float64 // of the difference quotients
	least   []float64 // steps that are long enough to have an effect
	central bool      // those are central, and longer
	weights []float64 // of the variables in the damping
	damping float64
	blamed  []int // how often each variable has made the model fail
}

// Run searches from the start, where the model has the given values.
func Run(p Problem, start []float64) Outcome {
	n := len(p.Variables)
	s := &search{Problem: p, steps: make([]float64, n), least: make([]float64, n), weights: make([]float64, n), blamed: make([]int, n), damping: 1e-2}
	for _, v := range p.Variables {
		s.X = append(s.X, v.Start)
	}
	s.move(s.X, start)
	s.search = s
	if n == 0 {
		return s.Outcome
	}
	first, done := 0.0, 0.0
	var costs []float64
	for iteration := 0; !s.Halted(); iteration++ {
		s.linearise()
		_, gain := s.step(0)
		first = max(first, gain)
		if share := math.Log(first/gain) / math.Log(first/s.negligible(near)); share > done {
			done = min(share, 1)
			s.Progress(done)
		}
		if iteration == MaxIterations {
			s.Status = Exhausted
			break
		}
		if costs = append(costs, s.Cost); s.crawls(costs, gain) {
			if gain > s.negligible(nearEnough) {
				s.Status = Crawling
			}
			break
		}
		if gain > s.negligible(near) && s.descend() {
			continue
		}
		x, gain := s.step(0)
		if !s.central && (gain > s.negligible(near) || s.illConditioned()) {
			s.central, s.damping = true, 1e-2
			floats.Scale(centralChange/forwardChange, s.steps)
			continue
		}
		if gain > max(s.negligible(nearEnough), math.Pow(100*noise*s.size(), 2)) {
			s.Status = Stalled
		} else if f, err := s.Problem.Model(x); err == nil && s.cost(f) <= s.Cost {
			s.move(x, f)
		}
		break
	}
	return s.Outcome
}

// crawls reports whether the latest iterations have gained next to nothing, within a
// standard error of the minimum, where some variable is not known even roughly.
func (s *search) crawls(costs []float64, gain float64) bool {
	const iterations = 4
	if len(costs) <= iterations || costs[len(costs)-1-iterations]-s.Cost > s.negligible(nearEnough) || gain > s.negligible(1) || gain <= s.negligible(near) {
		return false
	}
	for j, row := range s.Covariance() {
		if s.norms[j] > 0 && (s.Variables[j].Start != 0 || s.Variables[j].Logarithm) && math.Sqrt(row[j]*s.negligible(1)) > s.scale(j) {
			return true
		}
	}
	return false
}

func (s *search) cost(f []float64) float64 { return math.Pow(floats.Distance(f, s.Data, 2), 2) }

func (s *search) move(x, f []float64) { s.X, s.Outcome.Model, s.Cost = x, f, s.cost(f) }

// size is what changes of the model are measured against.
func (s *search) size() float64 {
	return cmp.Or(floats.Norm(s.Outcome.Model, 2), floats.Norm(s.Data, 2), 1)
}

// negligible returns the gain of a step of so many standard errors.
func (s *search) negligible(errors float64) float64 {
	return max(errors*errors*s.Cost/float64(max(len(s.Data)-len(s.X), 1)), math.Pow(noise*s.size(), 2))
}

// scale returns the order of magnitude of a variable, or 0 if nothing shows it.
func (s *search) scale(j int) float64 {
	if s.Variables[j].Logarithm {
		return 1
	}
	return max(math.Abs(s.X[j]), math.Abs(s.Variables[j].Start))
}

// linearise starts an iteration.
func (s *search) linearise() {
	const reach = 3 // of a logarithm, in one step
	s.lo, s.hi, s.Walls = nil, nil, make([]error, len(s.X))
	columns := make([][]float64, len(s.X))
	for j, v := range s.Variables {
		if v.Logarithm {
			v.Lo, v.Hi = max(v.Lo, s.X[j]-reach), min(v.Hi, s.X[j]+reach)
		}
		s.lo, s.hi, columns[j] = append(s.lo, v.Lo), append(s.hi, v.Hi), s.slope(j)
	}
	s.Linear = newLinear(columns)
	for j, norm := range s.norms {
		// A variable that hardly matters yet must not run far away for a small gain.
		if s.weights[j] = max(s.weights[j]/2, norm); s.Variables[j].Start != 0 || s.Variables[j].Logarithm {
			s.weights[j] = max(s.weights[j], math.Sqrt(s.Cost)/s.scale(j))
		}
	}
}

// descend takes a step that lowers the cost, if it finds one that matters.
func (s *search) descend() bool {
	const tries = 30
	growth := 4.0
	for range tries {
		x, promised := s.step(s.damping)
		if s.Halted() || promised < s.negligible(near/100) && growth > 4 {
			break
		}
		f, err := s.Problem.Model(x)
		if err != nil && s.retreat(x) {
			if _, gain := s.step(0); gain <= s.negligible(near) {
				break
			}
			continue
		}
		if err == nil && s.cost(f) < s.Cost {
			kept := (s.Cost - s.cost(f)) / promised
			s.damping = max(s.damping*max(0.1, 1-math.Pow(2*kept-1, 3)), 1e-20)
			s.move(x, f)
			return true
		}
		s.damping, growth = max(s.damping*growth, 1e-9), 2*growth
	}
	return false
}

// retreat looks for a variable whose part of a step makes the model fail by itself,
// and bounds it where the model works, so that the others may still go all the way.
func (s *search) retreat(failed []float64) bool {
	order := make([]int, len(s.X))
	for j := range order {
		order[j] = j
	}
	slices.SortStableFunc(order, func(i, j int) int { return s.blamed[j] - s.blamed[i] })
	for _, j := range order {
		good, bad := s.X[j], failed[j]
		if good == bad {
			continue
		}
		_, failure := s.with(j, bad)
		if failure == nil {
			continue
		}
		// The more often it has been in the way, the closer it is worth going.
		for tries, successes := 0, 0; tries < 40 && successes <= s.blamed[j] && math.Abs(bad-good) > noise*s.scale(j); tries++ {
			middle := (good + bad) / 2
			if _, err := s.with(j, middle); err != nil {
				bad, failure = middle, err
			} else {
				good, successes = middle, successes+1
			}
		}
		if bad > s.X[j] {
			s.hi[j] = good
		} else {
			s.lo[j] = good
		}
		s.Walls[j], s.blamed[j] = failure, s.blamed[j]+1
		return true
	}
	return false
}

// with runs the model with one variable changed.
func (s *search) with(j int, value float64) ([]float64, error) {
	x := slices.Clone(s.X)
	x[j] = value
	return s.Problem.Model(x)
}
