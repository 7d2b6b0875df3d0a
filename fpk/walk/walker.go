package walk

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/fpklab/fpklab/fpk/mesh"
)

// model is everything that a walker needs. It does not change once built.
type model struct {
	alpha    float64
	times    []float64 // 0 first
	seed     uint64
	fineness float64
	domain   *domain
	medium   *medium
	origin   *origin
}

// fate says when and where a walker was absorbed.
type fate struct {
	inside int32 // the number of recorded times at which it was still inside
	edge   int32 // a mesh edge of the wall that took it, or -1
}

var errTooManySteps = errors.New("walk: too many steps")

// walker simulates walkers of one model, one after another.
type walker struct {
	*model
	ctx           context.Context
	source        rand.PCG
	random        *rand.Rand
	position      vec
	steps, budget int64
	path          *[]mesh.Point // if not nil, receives every step
}

func (m *model) newWalker(ctx context.Context, budget int64) *walker {
	w := &walker{model: m, ctx: ctx, budget: budget}
	w.random = rand.New(&w.source)
	return w
}

// scramble is the SplitMix64 finaliser: neighbouring inputs give unrelated outputs.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// run simulates walker i and passes its position at each recorded time to
// record. The random numbers depend on the seed and on i alone.
func (w *walker) run(i int, record func(k int, p vec)) (fate, error) {
	key := scramble(scramble(w.seed) + uint64(i))
	w.source.Seed(key, scramble(key^w.seed))
	w.moveTo(w.origin.draw(w.random))
	waits := clock{alpha: w.alpha}
	for k, t := range w.times {
		for left := waits.advance(w.random, t); left > 0; {
			duration, exit, err := w.step(left)
			if err != nil {
				return fate{}, err
			}
			if exit != nil {
				return fate{int32(k), int32(exit.edge)}, nil
			}
			left -= duration
			if w.steps++; w.steps > w.budget {
				return fate{}, errTooManySteps
			}
			if w.steps%1024 == 0 && w.ctx.Err() != nil {
				return fate{}, w.ctx.Err()
			}
		}
		record(k, w.position)
	}
	return fate{int32(len(w.times)), -1}, nil
}

func (w *walker) moveTo(p vec) {
	w.position = p
	if w.path != nil {
		*w.path = append(*w.path, mesh.Point(p))
	}
}

// step diffuses for at most the time left. It returns the time taken, and the
// wall that absorbed the walker, if one did.
func (w *walker) step(left float64) (duration float64, exit *wall, err error) {
	p, d := w.position, w.domain
	square := d.leaf(p)
	here, err := w.medium.at(p)
	if err != nil {
		return 0, nil, err
	}
	duration = min(left, w.longestStep(square, here)/(w.fineness*w.fineness))
	variance := 2 * here.kappa * duration
	noise := vec{w.random.NormFloat64(), w.random.NormFloat64()}.times(math.Sqrt(variance))
	moveWith := func(drift vec) vec {
		move := noise.plus(drift.times(duration))
		if longest := reach * square.stride; move.dot(move) > longest*longest {
			return move.times(longest / move.length())
		}
		return move
	}

	drift := here.drift
	if !w.medium.uniform {
		// Heun's method, with the drift at the end unfolded like the move. That
		// also cancels the leading error of a drift into a reflecting wall.
		trial := d.fly(square.near, p, moveWith(drift), nil)
		there, err := w.medium.at(trial.end)
		if err != nil {
			return 0, nil, err
		}
		drift = drift.towards(vec{trial.x.dot(there.drift), trial.y.dot(there.drift)}, 0.5)
	}
	f := d.fly(square.near, p, moveWith(drift), w.path)
	if f.bounces == maxBounces {
		return 0, nil, errTooManySteps
	}
	w.steps += int64(f.bounces / 4)
	if f.exit == nil && square.absorbs {
		if exit, at := d.touched(square.near, p, f.end, 2*variance*w.random.ExpFloat64()); exit != nil {
			f.exit, f.end = exit, at
		}
	}
	w.moveTo(f.end)
	return duration, f.exit, nil
}

// longestStep returns the longest duration of an accurate step from here.
func (w *walker) longestStep(s *square, here local) float64 {
	if w.medium.uniform {
		return s.stride * s.stride / 2
	}
	limit := w.medium.limits[w.medium.index(w.position)]
	stride, speed := min(s.stride, limit.stride), here.drift.length()
	duration := min(limit.duration, timeToCover(stride, here.kappa, speed))
	// A drift across a reflecting wall makes a layer of width κ/speed beside it.
	const layerSteps = 12
	if layerSteps*duration*speed*speed > here.kappa {
		for _, n := range s.near {
			if n.distance > clearance*stride {
				break
			}
			across := math.Abs(here.drift.dot(n.wall.inward))
			if inLayer := here.kappa / (layerSteps * across * across); !n.wall.absorbs && inLayer < duration {
				duration = min(duration, max(inLayer, timeToCover(n.wall.distance(w.position)/clearance, here.kappa, across)))
			}
		}
	}
	return duration
}

// timeToCover returns the time in which diffusion or drift covers a distance.
func timeToCover(distance, kappa, speed float64) float64 {
	if speed*distance > 2*kappa {
		return distance / speed
	}
	return distance * distance / (2 * kappa)
}
