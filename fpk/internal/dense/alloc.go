package dense

import (
	"context"
	"strings"
	"unsafe"
)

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

// Raw is Make for an array that may start with any entries. Go clears memory that it
// uses again on one core, which for a factorisation takes as long as the arithmetic.
func Raw(n int) []float64 {
	if n < huge/32 {
		return make([]float64, n)
	}
	// A string's buffer is the only memory that Go hands out as it finds it.
	var buffer strings.Builder
	buffer.Grow(8 * n)
	buffer.WriteByte(0)
	x := unsafe.Slice((*float64)(unsafe.Pointer(unsafe.StringData(buffer.String()))), n)
	if n >= huge {
		adviseHugePages(x)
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

// NewArena starts with at least so many entries, which vectors of length n will use up.
func NewArena(least, n int) Arena { return Arena{Raw((least + Padded(n) - 1) / Padded(n) * Padded(n))} }

// Take returns a vector with any entries in it.
func (a *Arena) Take(n int) []float64 {
	x := a.Borrow(n)
	a.Free = a.Free[min(Padded(n), len(a.Free)):]
	return x
}

// Borrow is Take for a vector that is used only until the next call of either.
func (a *Arena) Borrow(n int) []float64 {
	if n > len(a.Free) && n < huge/8 {
		a.Free = Raw(n)
	} else if n > len(a.Free) {
		*a = NewArena(2*huge, n)
	}
	return a.Free[:n:n]
}

// Padded returns the distance at which long vectors that are read side by side do not
// compete for the same cache lines.
func Padded(n int) int {
	if n < 4096 {
		return n
	}
	return (n+7)&^7 | 0b1101000
}

// Carve is Take for n values of a type that has no pointers.
func Carve[T any](a *Arena, n int) []T {
	var zero T
	room := a.Take((n*int(unsafe.Sizeof(zero)) + 7) / 8)
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(room))), n)
}
