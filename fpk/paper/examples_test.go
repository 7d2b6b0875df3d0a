package paper_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"sync"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/frac"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/fpk/paper"
	"github.com/fpklab/fpklab/fpk/study"
)

func ExampleExample2() {
	problem, exact := paper.Example2(0.3)
	method := fpk.Method{Mesh: mesh.UnitSquare(4), Time: fpk.BackwardEuler(600)}
	table := fpk.Must(study.Space(problem, method, 3, exact))
	fmt.Printf("%.2e\n", table.Columns[0].Errors)
	// Output: [1.47e-04 3.80e-05 9.63e-06]
}

func ExampleTable() {
	table := fpk.Must(paper.Table(5))
	for _, column := range table.Only("α = 0.3").Only("flux").Columns {
		fmt.Printf("quoted: %-5v orders: %.2f\n", column.Quoted, column.Orders[1:])
	}
	// Output:
	// quoted: false orders: [1.77 1.83 1.84]
	// quoted: true  orders: [1.89 1.75 1.69]
}

func wavenumber(m int) float64 { return float64(2*m+1) * math.Pi }

func minusOneTo(k int) float64 { return float64(1 - 2*(k%2)) }

// The coefficients of the series of Examples 2 and 3, given how the exponents of
// their signs combine: the paper multiplies them, and we add them.
func hatCoefficient(combine func(a, b int) int) func(m, n int) float64 {
	return func(m, n int) float64 {
		return 16 * minusOneTo(combine(m, n)) / math.Pow(wavenumber(m)*wavenumber(n), 2)
	}
}

func boxCoefficient(combine func(a, b int) int) func(m, n int) float64 {
	return func(m, n int) float64 {
		return 8 * minusOneTo(combine((m+1)/2, (n+1)/2)) / (wavenumber(m) * wavenumber(n))
	}
}

func addExponents(a, b int) int      { return a + b }
func multiplyExponents(a, b int) int { return a * b }

func sumSeries(coefficient func(m, n int) float64, modes int, alpha, x, y, t float64) (sum float64) {
	for m := range modes {
		for n := range modes {
			a, b := wavenumber(m), wavenumber(n)
			sum += coefficient(m, n) * math.Sin(a*x) * math.Sin(b*y) * frac.MittagLeffler(alpha, 1, -(a*a+b*b)*math.Pow(t, alpha))
		}
	}
	return sum
}

func TestExactSolutionsAreTheCorrectedSeries(t *testing.T) {
	for _, alpha := range []float64{0.3, 0.7} {
		_, hat := paper.Example2(alpha)
		_, box := paper.Example3(alpha)
		for _, time := range []float64{0.01, 0.5} {
			const x, y = 0.4, 0.62
			if got, want := hat.U(x, y, time), sumSeries(hatCoefficient(addExponents), 100, alpha, x, y, time); !(math.Abs(got/want-1) <= 1e-6) {
				t.Errorf("Example 2, α = %g, t = %g: got %.8e, want %.8e", alpha, time, got, want)
			}
			if got, want := box.U(x, y, time), sumSeries(boxCoefficient(addExponents), 100, alpha, x, y, time); !(math.Abs(got/want-1) <= 1e-5) {
				t.Errorf("Example 3, α = %g, t = %g: got %.8e, want %.8e", alpha, time, got, want)
			}
		}
	}
}

// These are the values that docs/differences.md cites.
func TestPrintedSignsDoNotGiveTheStatedData(t *testing.T) {
	for _, c := range []struct {
		name        string
		coefficient func(m, n int) float64
		at, want    float64
	}{
		{"hat, corrected", hatCoefficient(addExponents), 0.5, 0.25},
		{"hat, printed", hatCoefficient(multiplyExponents), 0.5, 0.13},
		{"box, corrected", boxCoefficient(addExponents), 0.5, 1},
		{"box, corrected", boxCoefficient(addExponents), 0.1, 0},
		{"box, printed", boxCoefficient(multiplyExponents), 0.5, 0.46},
		{"box, printed", boxCoefficient(multiplyExponents), 0.1, 0.25},
	} {
		if got := sumSeries(c.coefficient, 400, 1, c.at, c.at, 0); !(math.Abs(got-c.want) <= 0.005) {
			t.Errorf("%s at (%g, %[2]g): got %.4f, want %g", c.name, c.at, got, c.want)
		}
	}
}

const modes = 8 // of printedSource

// oddSines returns the sines of wavenumber(m) x, and their derivatives.
func oddSines(x float64) (sines, slopes [modes]float64) {
	z := cmplx.Rect(1, math.Pi*x)
	for m, turn := 0, z*z; m < modes; m, z = m+1, z*turn {
		sines[m], slopes[m] = imag(z), wavenumber(m)*real(z)
	}
	return sines, slopes
}

// printedSource sums the paper's series for Example 2's g, with the sign
// corrected. It shares no code with the source that Example2 returns.
func printedSource(alpha float64) func(x, y, t float64) float64 {
	var cache sync.Map
	return func(x, y, t float64) (g float64) {
		cached, ok := cache.Load(t)
		if !ok {
			var c [modes][modes]float64
			for m := range modes {
				for n := range modes {
					a, b := wavenumber(m), wavenumber(n)
					c[m][n] = hatCoefficient(addExponents)(m, n) * math.Pow(t, alpha-1) * frac.MittagLeffler(alpha, alpha, -(a*a+b*b)*math.Pow(t, alpha))
				}
			}
			cached, _ = cache.LoadOrStore(t, &c)
		}
		c := cached.(*[modes][modes]float64)
		sinX, slopeX := oddSines(x)
		sinY, slopeY := oddSines(y)
		for m := range modes {
			var value, slope float64
			for n, c := range &c[m] {
				value, slope = value+c*sinY[n], slope+c*slopeY[n]
			}
			g += (x*slopeX[m]+2*sinX[m])*value + y*sinX[m]*slope
		}
		return g
	}
}

func TestThePapersOwnSourceReachesFirstOrder(t *testing.T) {
	if testing.Short() {
		t.Skip("solves many problems")
	}
	alphas := []float64{0.7}
	if *paper.Thorough {
		alphas = append(alphas, 0.3)
	}
	for _, alpha := range alphas {
		problem, exact := paper.Example2(alpha)
		problem.Source = fpk.RLSource(printedSource(alpha))
		method := fpk.Method{Mesh: mesh.UnitSquare(16), Element: fpk.RT2, Time: fpk.BackwardEuler(10)}
		table := fpk.Must(study.Time(problem, method, 3, exact))
		for _, c := range table.Columns {
			if !(math.Abs(c.Orders[1]-1) <= 0.1 && math.Abs(c.Orders[2]-1) <= 0.1) {
				t.Errorf("%s is not of first order:\n%v", c.Quantity, table)
			}
		}
	}
}

// The source must cancel the drift whatever T and α are. RT2 then leaves a
// relative error of a few parts in 10⁴ on this mesh; a wrong source leaves 10⁻¹.
func TestExamplesHoldAtOtherTimesAndOrders(t *testing.T) {
	if testing.Short() {
		t.Skip("solves many problems")
	}
	cases := []struct{ alpha, T float64 }{{0.5, 1e-3}, {1, 0.1}, {0.05, 0.5}, {0.5, 1e6}, {0.99, 0.5}}
	if !*paper.Thorough {
		cases = cases[:2]
	}
	for _, c := range cases {
		problem, exact := paper.Example2(c.alpha)
		problem.T = c.T
		u := fpk.Must(fpk.Solve(problem, fpk.Method{Mesh: mesh.UnitSquare(12), Element: fpk.RT2, Time: fpk.ExactInTime()})).Final().U
		if e := fpk.Must(u.DistanceTo(func(x, y float64) float64 { return exact.U(x, y, c.T) })) / u.Norm(); !(e <= 5e-4) {
			t.Errorf("α = %g, T = %g: relative error %.1e", c.alpha, c.T, e)
		}
	}
}
