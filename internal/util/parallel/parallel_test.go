package parallel

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestSumIsTheSameOnAnyNumberOfCores(t *testing.T) {
	harmonic := func(cores int) float64 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		return Sum(100003, 97, func(lo, hi int) (s float64) {
			for i := lo; i < hi; i++ {
				s += 1 / float64(i+1)
			}
			return s
		})
	}
	if one, many := harmonic(1), harmonic(7); one != many || one < 12.0901 || one > 12.0902 {
		t.Errorf("got %v on one core and %v on seven, want 12.09018 on both", one, many)
	}
}

func TestForReturnsTheFirstError(t *testing.T) {
	err := For(t.Context(), 1000, 1, func(lo, _ int) error {
		if lo >= 500 {
			return fmt.Errorf("piece %d", lo)
		}
		return nil
	})
	if err == nil || err.Error() != "piece 500" {
		t.Errorf("got %v, want piece 500", err)
	}
}

func TestForStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := For(ctx, 10, 1, func(_, _ int) error { return errors.New("ran") }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func culprit() { panic("boom") }

func TestPanicKeepsItsStack(t *testing.T) {
	defer func() {
		p, ok := recover().(*Panic)
		if !ok || p.Value != "boom" || !strings.Contains(p.Error(), "culprit") {
			t.Errorf("got %v", p)
		}
	}()
	Do(8, 1, func(_, _ int) { Do(8, 1, func(_, _ int) { culprit() }) })
}

// Helpers pass from loop to loop, also between loops that are nested or run side by side.
func TestEveryPieceIsDoneOnceBeforeALoopReturns(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	Do(3, 1, func(outer, _ int) {
		for round := range 300 {
			counts := make([]int, 2+round%9)
			Do(len(counts), 1, func(i, _ int) {
				if (i+round)%50 == 0 {
					time.Sleep(2 * linger)
				}
				counts[i]++
			})
			if slices.Min(counts) != 1 || slices.Max(counts) != 1 {
				t.Errorf("loop %d, round %d: the pieces were done %v times", outer, round, counts)
			}
		}
	})
}

func TestLoopsStayInsideASynctestBubble(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for range 50 {
		Do(8, 1, func(int, int) { runtime.Gosched() }) // which leaves helpers lingering
		synctest.Test(t, func(t *testing.T) {
			done := make(chan int, 8) // to use it from outside is fatal
			Do(8, 1, func(i, _ int) {
				time.Sleep(time.Second)
				done <- i
			})
			if synctest.Wait(); clockRuns() || len(done) != 8 {
				t.Errorf("%d pieces were done, and clockRuns is %v", len(done), clockRuns())
			}
		})
	}
	if !clockRuns() {
		t.Error("the real clock is taken for a bubble's")
	}
}
