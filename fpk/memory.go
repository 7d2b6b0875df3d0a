package fpk

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fpklab/fpklab/fpk/internal/clock"
)

// Memory says how long walkers wait between their jumps. It replaces the Caputo
// derivative, whose Laplace symbol is s^α, by the operator with another symbol φ(s).
type Memory interface {
	fmt.Stringer
	validate() error
}

// Tempered returns the memory φ = (s + rate)^α - rate^α. Waits much longer than
// 1/rate are cut off, so that after such a time diffusion turns normal, with the
// diffusivity κ rate^(1-α)/α.
func Tempered(rate float64) Memory { return tempered(rate) }

type tempered float64

func (m tempered) String() string { return fmt.Sprintf("Tempered(%v)", float64(m)) }
func (m tempered) validate() error {
	return notNegative("Problem.Memory is Tempered with the rate", float64(m))
}

func (m tempered) Symbol(alpha float64) clock.Symbol {
	symbol := clock.Caputo(alpha)
	symbol.Cutoff = float64(m)
	return symbol
}

// MobileImmobile returns the memory φ = s + beta s^α. Walkers diffuse normally,
// and beta measures how much they are caught in traps. The density u counts both
// the mobile and the immobile ones, and all are mobile at the start.
func MobileImmobile(beta float64) Memory { return mobileImmobile(beta) }

type mobileImmobile float64

func (m mobileImmobile) String() string { return fmt.Sprintf("MobileImmobile(%v)", float64(m)) }

func (m mobileImmobile) validate() error {
	return notNegative("Problem.Memory is MobileImmobile with beta =", float64(m))
}

func (m mobileImmobile) Symbol(alpha float64) clock.Symbol {
	return clock.Symbol{Powers: []clock.Power{{Weight: float64(m), Order: alpha}, {Weight: 1, Order: 1}}}
}

// Term is Weight times a Caputo derivative, with Weight ≥ 0 and 0 < Order ≤ 1.
type Term struct{ Weight, Order float64 }

// MultiTerm returns the memory φ = s^α + Σ Weight s^Order. The highest order
// rules at early times, and the lowest at late ones.
func MultiTerm(terms ...Term) Memory { return &multiTerm{slices.Clone(terms)} }

type multiTerm struct{ terms []Term }

func (m *multiTerm) String() string {
	var terms []string
	for _, term := range m.terms {
		terms = append(terms, fmt.Sprintf("%+v", term))
	}
	return "MultiTerm(" + strings.Join(terms, ", ") + ")"
}

func (m *multiTerm) validate() error {
	for i, term := range m.terms {
		if !(term.Order > 0 && term.Order <= 1) {
			return fmt.Errorf("Problem.Memory has the Order %v in term %d of MultiTerm; it must be above 0 and at most 1", term.Order, i)
		}
		if err := notNegative(fmt.Sprintf("Problem.Memory has in term %d of MultiTerm the Weight", i), term.Weight); err != nil {
			return err
		}
	}
	return nil
}

func (m *multiTerm) Symbol(alpha float64) clock.Symbol {
	symbol := clock.Caputo(alpha)
	for _, term := range m.terms {
		symbol.Powers = append(symbol.Powers, clock.Power(term))
	}
	return symbol
}
