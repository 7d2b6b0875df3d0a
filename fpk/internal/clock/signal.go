package clock

// Kind says how data enter the equation.
type Kind int

const (
	Initial     Kind = iota // as G at time 0
	Source                  // as f
	Rate                    // as the rate at which G is supplied; it may grow like t^(α-1) at 0
	Constraint              // through the state that is handed to the resolvent
	Current                 // as a Rate, but the Caputo source that it stands for is a Constraint
	Coefficient             // as a factor in L
)

// Supplied reports whether the data are rates, which a scheme integrates.
func (k Kind) Supplied() bool { return k == Rate || k == Current }

// Constrains reports whether the data go into a state, and not into a load.
func (k Kind) Constrains() bool { return k == Constraint || k == Current }

// Signal is a scalar function of time, and the way in which it drives a vector.
type Signal struct {
	Kind Kind
	// Values has the datum of each step, from index 1, or the Legendre coefficients
	// on each of the Spans. An Initial signal has neither.
	Values []float64
	Spans  []Span
}
