package walk

import (
	"math"
	"math/rand/v2"

	"github.com/fpklab/fpklab/fpk"
	plain "github.com/fpklab/fpklab/fpk/internal/model"
)

// memory is the law of the waits. A walker diffuses in its own time s, and the
// waits up to s add up to D(s), with E exp(-λD(s)) = exp(-sφ(λ)) for the symbol φ
// of the problem's memory. At time t it has diffused for the least s with D(s) > t.
//
// D is steady·s plus independent stable parts, whose jumps a cutoff thins out.
type memory struct {
	steady, cutoff float64
	parts          []stable
}

func newMemory(p fpk.Problem) *memory {
	m := new(memory)
	add := func(weight, order float64) {
		if order == 1 {
			m.steady += weight
		} else if weight > 0 {
			m.parts = append(m.parts, stable{weight, order})
		}
	}
	if p.Memory == nil {
		add(1, p.Alpha)
		return m
	}
	symbol := p.Memory.(plain.MemoryHolder).Symbol(p.Alpha)
	for _, power := range symbol.Powers {
		add(power.Weight, power.Order)
	}
	if m.parts != nil {
		m.cutoff = symbol.Cutoff
	}
	return m
}

// pace returns the stable parts' φ at a rate: what the cutoff takes from φ there.
func (m *memory) pace(rate float64) (sum float64) {
	for _, p := range m.parts {
		sum += p.weight * math.Pow(rate, p.order)
	}
	return sum
}

// ownTime returns about how long a walker diffuses within a physical time, or less.
func (m *memory) ownTime(t float64) float64 { return 1 / (m.steady/t + m.pace(1/t)) }

// clock samples one walker's waits exactly, so time has no discretisation error.
type clock struct {
	*memory
	waitsTill float64   // the end of the current wait
	logLevels []float64 // room for race
}

// spell is a stretch of a walker's own time. Meanwhile the physical time rises,
// by many short waits, and one long wait may follow.
type spell struct{ duration, rise, wait float64 }

// run lets the walker diffuse until the time t, which is after waitsTill, or for
// the duration most, or for some shorter time. It returns that duration, and the
// physical time at its end.
func (c *clock) run(r *rand.Rand, most, t float64) (duration, end float64) {
	// A cutoff weights each path by exp(pace·duration - cutoff·D), so rejection
	// gives its law. With this bound on the duration, over a third are accepted.
	pace := 0.0
	if c.cutoff > 0 {
		pace = c.pace(c.cutoff)
		most = min(most, 1/pace)
	}
	s := c.race(r, most, t-c.waitsTill)
	for pace > 0 && r.ExpFloat64() < c.cutoff*(s.rise+s.wait)+pace*(most-s.duration) {
		s = c.race(r, most, t-c.waitsTill)
	}
	end = c.waitsTill + s.rise
	if c.waitsTill = end + s.wait; c.waitsTill > t*(1-1e-13) {
		c.waitsTill = max(c.waitsTill, t)
	}
	return s.duration, min(end, t)
}

// race gives each part of D a share of the time that is left, and runs until the
// first has used up its own. So the sum has not passed that time before.
func (c *clock) race(r *rand.Rand, most, left float64) spell {
	s, winner := spell{duration: most}, -1
	if level := c.divide(left); c.steady > 0 {
		s.duration = min(most, level/c.steady)
	}
	for i, p := range c.parts {
		if duration, from, jump := p.passage(r, c.logLevels[i]); duration < s.duration {
			s, winner = spell{duration, from, jump}, i
		}
	}
	for i, p := range c.parts {
		if i != winner {
			s.rise += p.below(r, s.duration, c.logLevels[i])
		}
	}
	s.rise += c.steady * s.duration
	return s
}

// divide sets the shares of the stable parts, and returns that of the steady one.
// Any shares would be right; these last about equally long, which takes few races.
func (c *clock) divide(left float64) (steady float64) {
	c.logLevels = c.logLevels[:0]
	switch {
	case c.parts == nil:
		return left
	case c.steady == 0 && len(c.parts) == 1:
		c.logLevels = append(c.logLevels, math.Log(left))
		return 0
	}
	logLeft := math.Log(left)
	logDuration := logLeft - math.Log(c.steady)
	for _, p := range c.parts {
		logDuration = min(logDuration, p.order*logLeft-math.Log(p.weight))
	}
	steady = math.Exp(math.Log(c.steady) + logDuration - logLeft)
	total := steady
	for _, p := range c.parts {
		logShare := (math.Log(p.weight)+logDuration)/p.order - logLeft
		c.logLevels, total = append(c.logLevels, logShare), total+math.Exp(logShare)
	}
	for i := range c.logLevels {
		c.logLevels[i] += logLeft - math.Log(total)
	}
	return left * steady / total
}
