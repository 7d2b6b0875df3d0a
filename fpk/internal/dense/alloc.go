package dense

import "context"

// huge is the length from which an array is sure to hold a whole huge page.
const huge = 1 << 19

// Make is make([]float64, n) for an array that will be filled. A large one is
// put on huge pages where the system offers them, since touching it for the
// first time otherwise costs more than most of what is done with it.
func Make(n int) []float64 {
	x := make([]float64, n)
	if n >= huge {
		adviseHugePages(x)
		return x
	}
	// A fresh page that is read before it is written faults twice, and stops the other cores.
	const page = 512
	for i := 0; i < n; i += page {
		x[i] = 0
	}
	return x
}

// MakeContext is Make that returns at once when ctx ends. Go clears memory that
// it uses again, which for gigabytes takes seconds and cannot be interrupted.
func MakeContext(ctx context.Context, n int) ([]float64, error) {
	if n < 1<<22 {
		return Make(n), nil
	}
	made := make(chan []float64, 1)
	go func() { made <- Make(n) }()
	select {
	case x := <-made:
		return x, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// Arena hands out the long vectors of one run from a few large arrays, since those
// get huge pages. Each vector keeps its whole array alive.
type Arena struct {
	Free []float64 // memory that is used up first
}

// Take returns a vector with any entries in it.
func (a *Arena) Take(n int) []float64 {
	// Vectors that are read side by side must not compete for the same cache lines.
	step := (n+7)&^7 | 0b1101000
	if step > len(a.Free) {
		if n < huge/32 {
			return make([]float64, n)
		}
		a.Free = Make((2*huge + step - 1) / step * step)
	}
	x := a.Free[:n:n]
	a.Free = a.Free[step:]
	return x
}
