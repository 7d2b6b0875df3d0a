package paper

import (
	"context"

	"github.com/fpklab/fpklab/fpk/paper/internal/check"
)

// CheckOptions chooses the problem on which a statement is checked. The zero
// value gives the defaults. The domain is the unit square, with no source and
// u = 0 on the boundary. The functions are called from several goroutines. A
// check that has no use for an option which is set says so with its verdict.
type CheckOptions struct {
	// Alpha is the fractional order, from 0.05 to 1. Zero means 0.5.
	Alpha float64
	// Force is the driving force; it and its divergence should be bounded.
	// Nil means the constant force (2, 1).
	Force func(x, y float64) (fx, fy float64)
	// Initial is the initial data. Nil means three in turn: "smooth",
	// x(1-x)y(1-y); "hat", min(x,1-x) min(y,1-y); and "box", the indicator of
	// [1/4, 3/4]². If Force and Diffusivity are nil too, Theorems 5 and 10 and
	// Remark 11 add a case "varying", in which both of those vary.
	Initial func(x, y float64) float64
	// Smoothness is the δ, at most 2, for which Initial lies in Ḣ^δ or just
	// fails to. Zero means: estimate it from the decay of Initial's sine
	// coefficients. The three default data have δ = 2, 3/2 and 1/2.
	Smoothness float64
	// Diffusivity is κ, and must be positive. Nil means 1. The checks take the unit
	// of time in which its geometric mean is 1.
	Diffusivity func(x, y float64) float64
}

// Checks runs every check with the default options.
func Checks(ctx context.Context) ([]Check, error) { return ChecksWith(ctx, CheckOptions{}) }

// ChecksWith runs every check with the given options. The checks share their
// solves, so this is faster than calling each in turn.
func ChecksWith(ctx context.Context, o CheckOptions) ([]Check, error) {
	results, err := check.All(ctx, check.Options(o))
	var checks []Check
	for _, c := range results {
		checks = append(checks, checkOf(c))
	}
	return checks, err
}

func (o CheckOptions) run(statement func(*check.Checker) (check.Check, error)) (Check, error) {
	c, err := check.One(check.Options(o), statement)
	return checkOf(c), err
}

// CheckLemma1 checks Lemma 1's three inequalities for the fractional integral,
// with their constants, on smooth, singular and random functions of time. Only
// o.Alpha matters.
func CheckLemma1(o CheckOptions) (Check, error) { return o.run((*check.Checker).Lemma1) }

// CheckLeibniz checks the rule for the Caputo derivative of tφ, and its
// counterpart for convolution quadrature. Only o.Alpha matters.
func CheckLeibniz(o CheckOptions) (Check, error) { return o.run((*check.Checker).Leibniz) }

// CheckAlikhanov checks the inequality ∂^α‖φ‖² <= 2(∂^α φ, φ) for the Caputo
// derivative. Only o.Alpha matters.
func CheckAlikhanov(o CheckOptions) (Check, error) { return o.run((*check.Checker).Alikhanov) }

// CheckPositivity checks the two positivity properties of backward Euler
// convolution quadrature. Each says that a quadratic form is positive, so an
// eigenvalue settles it for every sequence of a given length. Only o.Alpha
// matters.
func CheckPositivity(o CheckOptions) (Check, error) { return o.run((*check.Checker).Positivity) }

// CheckRegularity checks how fast the H² norms of u and t u', and the H³ norm of
// u, may blow up as t goes to 0. The H³ estimate is made for δ >= 1 only, and
// needs a force with bounded second derivatives.
func CheckRegularity(o CheckOptions) (Check, error) { return o.run((*check.Checker).Regularity) }

// CheckCommuting checks that div Π_h w = P_h div w for the Fortin projection Π_h
// of every element. It uses a fixed field w, so the options do not matter.
func CheckCommuting(o CheckOptions) (Check, error) { return o.run((*check.Checker).Commuting) }

// CheckApproximation checks the orders of the L² and Fortin projections of every
// element. It uses fixed smooth functions, so the options do not matter.
func CheckApproximation(o CheckOptions) (Check, error) { return o.run((*check.Checker).Approximation) }

// CheckInfSup computes the inf-sup (LBB) constant of every element on a sequence
// of meshes, and checks that it stays away from 0 and tends to that of the
// continuous problem. The options do not matter.
func CheckInfSup(o CheckOptions) (Check, error) { return o.run((*check.Checker).InfSup) }

// CheckTheorem2 checks the error bounds for the intermediate semidiscrete
// solution, whose drift term holds the exact solution: the order in h, the power
// of t, and that the ratio of the two sides stays bounded as both go to 0.
func CheckTheorem2(o CheckOptions) (Check, error) { return o.run((*check.Checker).Theorem2) }

// CheckLemma3 checks the integral bound on the distance between the fluxes of
// the semidiscrete and the intermediate solution: the ratio of its two sides
// must stay bounded as h and t go to 0.
func CheckLemma3(o CheckOptions) (Check, error) { return o.run((*check.Checker).Lemma3) }

// CheckLemma4 checks the two pointwise bounds on the distance between the
// semidiscrete and the intermediate solution, as [CheckLemma3] does.
func CheckLemma4(o CheckOptions) (Check, error) { return o.run((*check.Checker).Lemma4) }

// CheckTheorem5 checks the error bounds for u and the flux of the semidiscrete
// solution with RT1: the order in h, the power of t, and that the ratio of the
// two sides stays bounded as both go to 0. By default it also takes a varying
// diffusivity and force, and measures against a spectral solution.
func CheckTheorem5(o CheckOptions) (Check, error) { return o.run((*check.Checker).Theorem5) }

// CheckRemark6 checks that Theorem 5 holds for RT0 with h in place of h².
func CheckRemark6(o CheckOptions) (Check, error) { return o.run((*check.Checker).Remark6) }

// CheckRobustness checks that the constants in Theorems 5 and 10 stay bounded as
// α goes to 1, and that the solution tends to the classical one. It runs through
// its own values of α, so o.Alpha does not matter.
func CheckRobustness(o CheckOptions) (Check, error) { return o.run((*check.Checker).Robustness) }

// CheckTheorem7 checks the error bounds for u and the flux of the intermediate
// fully discrete solution, whose drift term holds the semidiscrete solution: the
// order in τ, the power of t, and that the ratio of the two sides stays bounded
// as h, τ and t go to 0.
func CheckTheorem7(o CheckOptions) (Check, error) { return o.run((*check.Checker).Theorem7) }

// CheckLemma8 checks the fully discrete counterpart of Lemma 3: the ratio of its
// two sides must stay bounded as h, τ and t go to 0.
func CheckLemma8(o CheckOptions) (Check, error) { return o.run((*check.Checker).Lemma8) }

// CheckLemma9 checks the fully discrete counterpart of Lemma 4's bound on u, as
// [CheckLemma8] does.
func CheckLemma9(o CheckOptions) (Check, error) { return o.run((*check.Checker).Lemma9) }

// CheckTheorem10 checks the error bound for u of the paper's scheme: the orders
// in τ and h, the power of t, and that the ratio of the two sides stays bounded
// as all three go to 0. Its cases are those of [CheckTheorem5].
func CheckTheorem10(o CheckOptions) (Check, error) { return o.run((*check.Checker).Theorem10) }

// CheckRemark11 measures the flux error of the paper's scheme, for which the
// paper has no proof, against the natural conjecture: the flux bound of Theorem 7.
// Its best verdict is [Consistent], which is evidence and not proof.
func CheckRemark11(o CheckOptions) (Check, error) { return o.run((*check.Checker).Remark11) }

// CheckMisprints takes four small statements of the paper literally, gives a
// counterexample to each, and checks the corrected statement on the same example.
// Only o.Alpha matters.
func CheckMisprints(o CheckOptions) (Check, error) { return o.run((*check.Checker).Misprints) }
