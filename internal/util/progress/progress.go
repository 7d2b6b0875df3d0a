// Package progress lets long computations say how far they are without
// knowing who is watching. The plotting package watches inside a notebook.
package progress

import (
	"math"
	"sync"
	"sync/atomic"
)

var (
	mu      sync.Mutex
	watcher func(*Task)
	current *Task
)

// Task is one piece of long work. Its methods are safe for concurrent use.
type Task struct {
	Label    string
	fraction atomic.Uint64
	finish   func()
}

// Watch sets the function that is told of each outermost task as it starts.
// It must return at once, and may call OnDone before it does.
func Watch(started func(*Task)) {
	mu.Lock()
	defer mu.Unlock()
	watcher = started
}

// Start begins a task. One that starts while another runs, such as a solve
// inside a study, is not shown. Call Done when the work ends.
func Start(label string) *Task {
	t := &Task{Label: label}
	mu.Lock()
	defer mu.Unlock()
	if current == nil && watcher != nil {
		current = t
		watcher(t)
	}
	return t
}

// OnDone sets a function that Done calls and waits for.
func (t *Task) OnDone(f func()) { t.finish = f }

// Set records the fraction of the work that is complete, from 0 to 1.
func (t *Task) Set(fraction float64) { t.fraction.Store(math.Float64bits(fraction)) }

// Fraction returns the last value given to Set.
func (t *Task) Fraction() float64 { return math.Float64frombits(t.fraction.Load()) }

// Done ends the task.
func (t *Task) Done() {
	mu.Lock()
	defer mu.Unlock()
	if current == t {
		current = nil
		if t.finish != nil {
			t.finish()
		}
	}
}
