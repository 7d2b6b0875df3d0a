package dense

import (
	"context"
	"strings"
	"unsafe"

	"github.com/fpklab/fpklab/internal/util/parallel"
)

// huge is the length from which an array is put on huge pages.
const huge = 1 << 16

// Make is make([]float64, n) for an array that will be filled. A large one is
// put on huge pages where the system offers them, since touching it for the
// first time otherwise costs more than most of what is done with it.
func Make(n int) []float64 {
	x := make([]float64, n)
	if n >= huge {
		adviseHugePages(x)
	}
	// A fresh small page that is read before it is written faults twice, and stops the other
	// cores. A larger array is left for all cores to touch.
	const page = 512
	for i := 0; i < n && n < 8*huge; i += page {
		x[i] = 0
	}
	return x
}

// Raw is Make for an array that may start with any entries. Go clears memory that it
// uses again on one core, which for a factorisation takes as long as the arithmetic.
func Raw(n int) []float64 {
	if n < huge/4 {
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

// Arena hands out the long vectors of one run, first from memory that has served
// before. Each of those keeps that whole array alive.
type Arena struct {
	Free []float64
	made int
}

// NewArena starts with at least so many entries, which vectors of length n will use up.
func NewArena(least, n int) Arena {
	return Arena{Free: Raw((least + Padded(n) - 1) / Padded(n) * Padded(n))}
}

// Take returns a vector with any entries in it.
func (a *Arena) Take(n int) []float64 {
	x := a.Borrow(n)
	a.Free = a.Free[min(Padded(n), len(a.Free)):]
	return x
}

// TakeMany is Take for several vectors. The cores share out the first touch of new ones.
func (a *Arena) TakeMany(count, n int) [][]float64 {
	xs := make([][]float64, 0, count)
	for len(xs) < count && (n <= len(a.Free) || n < huge) {
		xs = append(xs, a.Take(n))
	}
	rest := xs[len(xs):count]
	parallel.Do(len(rest), 2, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			rest[i] = staggered(a.made+i, n)
			rest[i][n-1] = 0
		}
	})
	a.made += len(rest)
	return xs[:count]
}

// Borrow is Take for a vector that is used only until the next call of any of these.
func (a *Arena) Borrow(n int) []float64 {
	if n > len(a.Free) {
		a.Free = staggered(a.made, n)
		a.made++
	}
	return a.Free[:n:n]
}

// staggered starts each of a series of vectors at another place in a page, for the same
// reason as Padded.
func staggered(i, n int) []float64 {
	skip := min(n/8, 104*i%512) &^ 7
	return Raw(skip + n)[skip:]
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
