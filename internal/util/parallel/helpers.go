package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// linger is how long a goroutine that has run out of work looks for more before it
// sleeps. Waking a core takes about as long, and a solve has hundreds of short loops.
const linger = 150 * time.Microsecond

// job is work that any number of goroutines may join until it is closed.
type job struct {
	work   func()
	inside sync.RWMutex // the helpers hold it for reading
}

var (
	offers    = make(chan *job, runtime.NumCPU())
	lingering atomic.Int32 // helpers that will each take one offer
)

// share runs work on the calling goroutine and on up to so many others, and returns when
// none is running it. A helper that comes too late is not waited for.
func share(helpers int, work func()) {
	if helpers > 0 && !clockRuns() {
		var group sync.WaitGroup
		for range helpers {
			group.Go(work)
		}
		work()
		group.Wait()
		return
	}
	j := &job{work: work}
	for range helpers {
		if claim() {
			offers <- j
		} else {
			go help(j)
		}
	}
	work()
	if !spin(j.inside.TryLock) {
		j.inside.Lock()
	}
}

// clockRuns is false in a bubble of testing/synctest, whose clock has no monotonic
// reading. Nothing may wait there for time to pass, nor hand work to the outside.
func clockRuns() bool {
	now := time.Now()
	return now != now.Round(0)
}

// claim takes one from the count of the lingering, if it can.
func claim() bool {
	for n := lingering.Load(); n > 0; n = lingering.Load() {
		if lingering.CompareAndSwap(n, n-1) {
			return true
		}
	}
	return false
}

func help(j *job) {
	for j.join() {
		lingering.Add(1)
		offered := spin(func() bool {
			select {
			case j = <-offers:
				return true
			default:
				return false
			}
		})
		if !offered {
			if claim() {
				return
			}
			j = <-offers // it was claimed meanwhile
		}
	}
}

// join does the work, unless the job is closed.
func (j *job) join() bool {
	if !j.inside.TryRLock() {
		return false
	}
	defer j.inside.RUnlock() // also if the work ends its goroutine
	j.work()
	return true
}

// spin reports whether done becomes true while it is worth waiting. Other goroutines go first.
func spin(done func() bool) bool {
	const rounds = 200 // take longer than that, unless the clock stands still
	for i, start := 0, time.Now(); i < rounds && time.Since(start) < linger; i++ {
		for range 1000 {
			if done() {
				return true
			}
		}
		runtime.Gosched()
	}
	return false
}
