// Package parallel spreads loops over the processor's cores.
//
// Work is cut into pieces by its size alone, never by the number of cores, so
// a result that is summed piece by piece is the same on every machine.
package parallel

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Panic carries a panic from a worker to the goroutine that started the loop.
type Panic struct {
	Value any    // what was passed to panic
	Stack []byte // the worker's stack at that moment
}

func (p *Panic) Error() string { return fmt.Sprintf("%v\n\n%s", p.Value, p.Stack) }

// Unwrap returns the value of the panic if that is an error.
func (p *Panic) Unwrap() error {
	err, _ := p.Value.(error)
	return err
}

// Pieces returns the number of pieces into which For cuts n items.
func Pieces(n, grain int) int { return (n + grain - 1) / grain }

// Workers returns the number of goroutines that For puts to work on so many pieces.
func Workers(pieces int) int { return min(pieces, runtime.GOMAXPROCS(0)) }

// For calls body on the ranges [0, grain), [grain, 2 grain), ... that cover
// [0, n). It stops early if ctx ends or body fails, and returns the error of
// the lowest range that failed. A panic in body is raised again in the caller
// as a *Panic.
func For(ctx context.Context, n, grain int, body func(lo, hi int) error) error {
	pieces := Pieces(n, grain)
	var (
		next     atomic.Int64
		stop     atomic.Bool
		mu       sync.Mutex
		failedAt = pieces
		failure  error
		panicked *Panic
	)
	work := func() {
		defer func() {
			if v := recover(); v != nil {
				p, nested := v.(*Panic)
				if !nested {
					p = &Panic{Value: v, Stack: debug.Stack()}
				}
				stop.Store(true)
				mu.Lock()
				panicked = p
				mu.Unlock()
			}
		}()
		for !stop.Load() {
			i := int(next.Add(1)) - 1
			if i >= pieces {
				return
			}
			err := ctx.Err()
			if err == nil {
				err = body(i*grain, min(n, (i+1)*grain))
			}
			if err != nil {
				stop.Store(true)
				mu.Lock()
				if i < failedAt {
					failedAt, failure = i, err
				}
				mu.Unlock()
			}
		}
	}
	share(Workers(pieces)-1, work)
	if panicked != nil {
		panic(panicked)
	}
	return failure
}

// Do is For for work that cannot fail and is too short to need cancelling.
func Do(n, grain int, body func(lo, hi int)) {
	if n <= grain {
		if n > 0 {
			body(0, n)
		}
		return
	}
	_ = For(context.Background(), n, grain, func(lo, hi int) error {
		body(lo, hi)
		return nil
	})
}

// Sum adds up what body returns for each range, in the order of the ranges.
func Sum(n, grain int, body func(lo, hi int) float64) float64 {
	parts := make([]float64, Pieces(n, grain))
	Do(n, grain, func(lo, hi int) { parts[lo/grain] = body(lo, hi) })
	total := 0.0
	for _, p := range parts {
		total += p
	}
	return total
}
