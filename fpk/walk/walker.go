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
	memory   *memory
	decay    float64
}

// fate says when and how a walker was lost.
type fate struct {
	inside int32 // the number of recorded times at which it was still inside
	end    int32 // a mesh edge of the wall that took it, or one of the constants below
}

const (
	survived = -1 - iota
	decayed
	reacted
)

var errTooManySteps = errors.New("walk: too many steps")

// walker simulates walkers of one model, one after another.
type walker struct {
	*model
	ctx           context.Context
	source        rand.PCG
	random        *rand.Rand
	position      vec
	clock         clock
	hazard        float64  // the integral of the reaction that it will still survive
	bounces       []bounce // room for step
	steps, budget int64
	path          *[]mesh.Point // if not nil, receives every step
}

func (m *model) newWalker(ctx context.Context, budget int64) *walker {
	w := &walker{model: m, ctx: ctx, budget: budget, clock: clock{memory: m.memory}}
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
	w.clock.waitsTill, w.hazard = 0, math.Inf(1)
	lifetime := math.Inf(1)
	if w.decay > 0 {
		lifetime = w.random.ExpFloat64() / w.decay
	}
	if w.medium.problem.Reaction != nil {
		w.hazard = w.random.ExpFloat64()
	}
	for k, t := range w.times {
		end, err := w.walkTill(min(t, lifetime))
		if end == survived && lifetime < t {
			end = decayed
		}
		if err != nil || end != survived {
			return fate{int32(k), end}, err
		}
		record(k, w.position)
	}
	return fate{int32(len(w.times)), survived}, nil
}

// walkTill moves the walker on to the physical time t, or to its end.
func (w *walker) walkTill(t float64) (end int32, err error) {
	var left, then float64 // of the clock's last spell: the duration not yet used, and its end
	here := new(local)
	for left > 0 || w.clock.waitsTill < t {
		now, square := min(w.clock.waitsTill, t), w.domain.leaf(w.position)
		if err := w.medium.read(here, w.position, now); err != nil {
			return 0, err
		}
		duration, most := w.longestStep(square, here, now)/(w.fineness*w.fineness), math.Inf(1)
		if here.reaction > 0 { // it reacts at the end of a step, so after any exit
			duration = min(duration, w.hazard/here.reaction)
		}
		if w.medium.driving != nil { // each step needs its physical times
			most = duration
		}
		if left == 0 {
			left, then = w.clock.run(w.random, most, t)
		}
		duration = min(duration, left)
		left -= duration
		if end, err = w.step(square, here, duration, now, then); err != nil || end != survived {
			return end, err
		}
		if w.steps++; w.steps > w.budget {
			return 0, errTooManySteps
		}
		if w.steps%1024 == 0 && w.ctx.Err() != nil {
			return 0, w.ctx.Err()
		}
	}
	return survived, nil
}

func (w *walker) moveTo(p vec) {
	w.position = p
	if w.path != nil {
		*w.path = append(*w.path, mesh.Point(p))
	}
}

// step diffuses for a duration, between the physical times now and then.
func (w *walker) step(square *square, here *local, duration, now, then float64) (end int32, err error) {
	p, d := w.position, w.domain
	variance := 2 * here.kappa * duration
	noise := vec{w.random.NormFloat64(), w.random.NormFloat64()}.times(math.Sqrt(variance))
	if d.line {
		noise.Y = 0
	}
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
		w.bounces = w.bounces[:0]
		trial := d.fly(square.near, p, moveWith(drift), nil, &w.bounces)
		for _, b := range w.bounces {
			if taken, err := w.leaks(b, here, duration, (now+then)/2); taken || err != nil {
				w.moveTo(b.at)
				return int32(b.wall.edge), err
			}
		}
		var there local
		if err := w.medium.read(&there, trial.end, then); err != nil {
			return 0, err
		}
		drift = drift.towards(vec{trial.x.dot(there.drift), trial.y.dot(there.drift)}, 0.5)
	}
	f := d.fly(square.near, p, moveWith(drift), w.path, nil)
	if f.bounces == maxBounces {
		return 0, errTooManySteps
	}
	w.steps += int64(f.bounces / 4)
	if f.exit == nil && (square.absorbs || f.shift != vec{}) {
		slack := 2 * variance * w.random.ExpFloat64()
		exit, at := d.touched(square.near, p, f.end.minus(f.shift), slack)
		if exit == nil && f.shift != (vec{}) {
			exit, at = d.touched(d.leaf(f.end).near, f.end, p.plus(f.shift), slack)
		}
		if exit != nil {
			f.exit, f.end = exit, at
		}
	}
	if w.moveTo(f.end); f.exit != nil {
		return int32(f.exit.edge), nil
	}
	if w.medium.problem.Reaction == nil {
		return survived, nil
	}
	reaction, err := w.medium.reaction(f.end)
	if w.hazard -= duration * (here.reaction + reaction) / 2; w.hazard < 1e-9 {
		return reacted, err
	}
	return survived, err
}

// longestStep returns the longest duration of an accurate step from here.
func (w *walker) longestStep(s *square, here *local, now float64) float64 {
	if w.medium.uniform {
		return s.stride * s.stride / 2
	}
	limit := w.medium.limits[w.medium.index(w.position)]
	stride, speed := min(s.stride, limit.stride), here.drift.length()+w.medium.drivingSpeed()
	duration := min(limit.duration, timeToCover(stride, here.kappa, speed))
	if w.medium.driving != nil {
		duration = min(duration, w.medium.driving.longestStep(now))
	}
	// A drift across a reflecting wall makes a layer of width κ/speed beside it.
	const layerSteps = 12
	if layerSteps*duration*speed*speed > here.kappa || w.domain.leaks {
		for _, n := range s.near {
			if n.distance > clearance*stride {
				break
			}
			across := math.Abs(here.drift.dot(n.wall.inward))
			beside := here.kappa / (layerSteps * across * across)
			h := n.wall.leak
			if n.wall.outlet {
				h = across
			}
			if h > 0 { // so does a wall that leaks, and one step must not drain a narrow gap
				gap := min(n.wall.gap, w.domain.walls[n.wall.next].gap)
				beside = min(beside, here.kappa/(layerSteps*h*h), 0.01*gap/h)
			}
			if !n.wall.absorbs && n.wall.twin == nil && beside < duration {
				duration = min(duration, max(beside, timeToCover(n.wall.distance(w.position)/clearance, here.kappa, across)))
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
