package frac

import "math"

// wide is the unrounded sum hi + lo, for the few exponents and arguments of Γ
// whose last bit would be magnified.
type wide struct{ hi, lo float64 }

// sum returns a + b exactly.
func sum(a, b float64) wide {
	a, b = float64(a), float64(b) // a caller's product must not be fused with these sums
	hi := a + b
	part := hi - a
	return wide{hi, (a - (hi - part)) + (b - part)}
}

// product returns a b exactly.
func product(a, b float64) wide {
	hi := float64(a * b) // the conversion forbids fusing with a later sum
	return wide{hi, math.FMA(a, b, -hi)}
}

func (a wide) negated() wide { return wide{-a.hi, -a.lo} }

func (a wide) plus(b wide) wide {
	s := sum(a.hi, b.hi)
	return sum(s.hi, s.lo+a.lo+b.lo)
}

func (a wide) times(b wide) wide {
	p := product(a.hi, b.hi)
	return sum(p.hi, p.lo+a.hi*b.lo+a.lo*b.hi)
}

func (a wide) over(b wide) wide {
	q := a.hi / b.hi
	return sum(q, a.plus(b.times(wide{hi: -q})).hi/b.hi)
}

// exp works by halves, to reach the largest float64 on every platform.
func (a wide) exp() float64 {
	half := math.Exp(a.hi / 2)
	return half * (1 + a.lo) * half
}

// logWide returns log x, for x > 0, to about 18 digits.
func logWide(x float64) wide {
	m, e := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, e = 2*m, e-1
	}
	// log m = 2 (t + t³/3 + t⁵/5 + ...)
	t := wide{hi: m - 1}.over(sum(m, 1))
	tail := 0.0
	for k := 25.0; k > 1; k -= 2 {
		tail = (tail + 1/k) * t.hi * t.hi
	}
	ln2 := wide{0.6931471805599453, 2.3190468138462996e-17}
	return ln2.times(wide{hi: float64(e)}).plus(t.times(sum(2, 2*tail)))
}
