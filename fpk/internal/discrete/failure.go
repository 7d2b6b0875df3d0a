package discrete

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"strings"

	"github.com/fpklab/fpklab/fpk/internal/hybrid"
	"github.com/fpklab/fpklab/fpk/internal/reduced"
	"github.com/fpklab/fpklab/fpk/internal/sampling"
	"github.com/fpklab/fpklab/internal/util/memory"
)

// reserve counts memory against the limit.
func (d *System) reserve(bytes float64, purpose string) error {
	if d.reserved+bytes > memory.Limit() {
		return d.tooLarge(bytes, purpose)
	}
	if bytes > memory.Limit()/8 {
		runtime.GC() // or what is left of an earlier large run may double the memory
	}
	d.reserved += bytes
	return nil
}

func (d *System) tooLarge(bytes float64, purpose string) error {
	return MemoryError(fmt.Sprintf("%v on %d triangles with %v needs about %s of memory, %s of it for %s, and the limit is %s; take a coarser mesh, a lower element or fewer steps, or set %s",
		d.Method.Element, d.Method.Mesh.NumTriangles(), d.Method.Time, memory.Format(d.reserved+bytes), memory.Format(bytes), purpose, memory.Format(memory.Limit()), memory.Variable))
}

// MemoryError says that a run would pass the limit on memory.
type MemoryError string

func (e MemoryError) Error() string { return string(e) }

// explain adds the likely remedy to a failure of the solver.
func (d *System) explain(err error) error {
	var large *reduced.MemoryError
	switch {
	case errors.As(err, &large):
		return d.tooLarge(large.Need, large.For)
	case errors.Is(err, sampling.ErrIrreducible):
		err = fmt.Errorf("ExactInTime cannot solve this problem, since %w; use fpk.BackwardEuler(steps) or fpk.BDF2(steps)", err)
	case errors.Is(err, hybrid.ErrSingular), errors.Is(err, sampling.ErrOverflow):
		if !d.strongForce() {
			return fmt.Errorf("%w; look for extreme sizes in the data, the diffusivity or the step T/steps, and for very thin triangles (the thinnest is %.2g times as long as it is wide)", err, d.Operator.Survey.Aspect)
		}
	default:
		return err
	}
	if k := d.Operator.Survey; d.strongForce() {
		return fmt.Errorf("%w; %w: the cell Péclet number |F|h/(2κ) reaches %.3g near (%.3g, %.3g), and should be at most 1. Make the triangles there %.3g times smaller, to a longest edge of %.2g (it is %.2g), or set Method.Tolerance",
			err, ErrStrongForce, k.Peclet, k.X, k.Y, math.Ceil(10*k.Peclet)/10, 0.95*k.Size/k.Peclet, k.Size)
	}
	return err
}

// ErrStrongForce is wrapped by a failure that a finer mesh may mend.
var ErrStrongForce = errors.New("the force is too strong for this mesh")

// strongForce reports whether drift dominates diffusion within some triangle, which
// may explain a failure: the method has no upwinding.
func (d *System) strongForce() bool { return d.Operator.Survey.Peclet > 1 }

// TooSlow is the cause and the remedy of a loss to round-off.
const TooSlow = "some region exchanges mass with the rest, or loses it, too slowly. Lower the barrier or the contrast in diffusivity, or solve separate pieces of the mesh one at a time"

// Guarded turns a panic into an error. It is for work that calls the user's functions
// where their own solve did not.
func Guarded[T any](work func() (T, error)) (value T, err error) {
	defer func() {
		if v := recover(); v != nil {
			cause, _, _ := strings.Cut(fmt.Sprint(v), "\n")
			err = fmt.Errorf("one of the problem's functions panicked: %s", cause)
		}
	}()
	return work()
}
