package walk

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

func constant(v float64) func(x, y float64) float64 { return func(x, y float64) float64 { return v } }

func wind(fx, fy float64) func(x, y float64) (float64, float64) {
	return func(x, y float64) (float64, float64) { return fx, fy }
}

// Each field of a problem must change the walk or be refused by name.
func TestNoFieldIsIgnored(t *testing.T) {
	other := fpk.Problem{
		Alpha: 0.4, T: 0.02, Force: wind(1, 0), Potential: math.Hypot, Diffusivity: constant(2), Initial: math.Hypot,
		PointMasses: pointAt(0.5, 0.5), Source: fpk.RLSource(func(x, y, t float64) float64 { return 1 }), Boundary: closed,
		Memory: fpk.Tempered(3), Decay: 50, Reaction: constant(50),
		DiffusionTensor: func(x, y float64) (float64, float64, float64) { return 2, 0.5, 1 },
		Driving:         func(x, y, t float64) (float64, float64) { return t, 0 },
	}
	for _, m := range []*mesh.Mesh{mesh.UnitSquare(1), mesh.Interval(0, 1, 1)} {
		base, method := fpk.Problem{Alpha: 0.8, T: 0.01, Initial: one}, Method{Mesh: m, Walkers: 30, Times: []float64{}}
		usual := fpk.Must(Simulate(base, method)).positions
		for _, field := range reflect.VisibleFields(reflect.TypeOf(base)) {
			p, value := base, reflect.ValueOf(other).FieldByIndex(field.Index)
			if value.IsZero() {
				t.Fatalf("Problem.%s is new: make the walk follow or refuse it, and give it a value here", field.Name)
			}
			reflect.ValueOf(&p).Elem().FieldByIndex(field.Index).Set(value)
			if r, err := Simulate(p, method); err != nil {
				wantError(t, err, field.Name)
			} else if slices.Equal(r.positions, usual) {
				t.Errorf("the walk on %v ignores Problem.%s", m, field.Name)
			}
		}
	}
}

// invert inverts a Laplace transform on Talbot's contour, to about 1e-8.
func invert(f func(s complex128) complex128, t float64) float64 {
	const n = 20
	r := 2 * n / (5 * t)
	sum := real(f(complex(r, 0))) * math.Exp(r*t) / 2
	for k := 1.0; k < n; k++ {
		a := k * math.Pi / n
		cot := 1 / math.Tan(a)
		s := complex(r*a*cot, r*a)
		sum += real(cmplx.Exp(s*complex(t, 0)) * f(s) * complex(1, a+(a*cot-1)*cot))
	}
	return sum * r / n
}

// The time s(t) spent diffusing has the transforms 1/(sφ) of its mean, and
// φ/(s(φ+1)) of E exp(-s), however short the spells in which it is sampled.
func TestClockOfEachMemory(t *testing.T) {
	r, pow := rand.New(rand.NewPCG(*seed, 3)), cmplx.Pow
	for _, c := range []struct {
		alpha  float64
		memory fpk.Memory
		phi    func(s complex128) complex128
	}{
		{0.6, nil, func(s complex128) complex128 { return pow(s, 0.6) }},
		{0.5, fpk.Tempered(3), func(s complex128) complex128 { return pow(s+3, 0.5) - pow(3, 0.5) }},
		{1, fpk.Tempered(3), func(s complex128) complex128 { return s }},
		{0.35, fpk.MobileImmobile(2), func(s complex128) complex128 { return s + 2*pow(s, 0.35) }},
		{0.8, fpk.MultiTerm(fpk.Term{Weight: 0.5, Order: 0.3}), func(s complex128) complex128 { return pow(s, 0.8) + 0.5*pow(s, 0.3) }},
		{0.001, fpk.MultiTerm(fpk.Term{Weight: 2, Order: 0.99}, fpk.Term{Weight: 0.1, Order: 1}, fpk.Term{Order: 0.5}),
			func(s complex128) complex128 { return pow(s, 0.001) + 2*pow(s, 0.99) + 0.1*s }},
	} {
		for _, most := range []float64{math.Inf(1), 0.3} {
			var mean, transform average
			waits := newMemory(fpk.Problem{Alpha: c.alpha, Memory: c.memory})
			for range *walkers / 8 {
				clock, total := clock{memory: waits}, 0.0
				for _, until := range []float64{0.4, 1.5} {
					for clock.waitsTill < until {
						duration, _ := clock.run(r, most, until)
						total += duration
					}
				}
				mean.add(total)
				transform.add(math.Exp(-total))
			}
			for a, f := range map[*average]func(complex128) complex128{
				&mean:      func(s complex128) complex128 { return 1 / (s * c.phi(s)) },
				&transform: func(s complex128) complex128 { return c.phi(s) / (s * (c.phi(s) + 1)) },
			} {
				if got, stdErr := a.result(); !(math.Abs(got-invert(f, 1.5)) < 4*stdErr+1e-6) {
					t.Errorf("α = %v, %v, spells of %v: got %v ± %.1e, want %v", c.alpha, c.memory, most, got, stdErr, invert(f, 1.5))
				}
			}
		}
	}
}

// row is a line of a file of reference values, by the names of its columns.
type row map[string]string

func rows(name string) (all []row) {
	lines := fpk.Must(csv.NewReader(strings.NewReader(string(fpk.Must(os.ReadFile("../testdata/" + name))))).ReadAll())
	for _, line := range lines[1:] {
		r := row{}
		for i, column := range lines[0] {
			r[column] = line[i]
		}
		all = append(all, r)
	}
	return all
}

// word returns a number from a column that may hold several words.
func (r row) word(column string, i int) float64 {
	return fpk.Must(strconv.ParseFloat(strings.Fields(r[column])[i], 64))
}

func (r row) number(column string) float64 { return r.word(column, 0) }

// few simulates with a tenth of the usual walkers.
func few(t *testing.T, p fpk.Problem, m *mesh.Mesh, times ...float64) *Result {
	t.Helper()
	r, err := Simulate(p, Method{Mesh: m, Walkers: *walkers / 10, Seed: *seed, Times: append([]float64{}, times...)})
	if err != nil {
		t.Fatal(err)
	}
	t.Log(r)
	return r
}

func always(v float64) func(float64) float64 { return func(float64) float64 { return v } }

func TestDrivenReferenceValues(t *testing.T) {
	// Without waits the walkers scatter little, so a force that lags by half a step shows.
	classical := row{"alpha": "1", "stiffness": "0", "amplitude": "1", "omega": "1", "x0": "0", "T": "2", "mean": fmt.Sprint(1 - math.Cos(2))}
	for _, r := range append(rows("driven.csv"), classical) {
		amplitude, omega, stiffness := r.number("amplitude"), r.number("omega"), r.number("stiffness")
		p := fpk.Problem{
			Alpha: r.number("alpha"), T: r.number("T"), PointMasses: pointAt(r.number("x0"), 7),
			Force:   func(x, y float64) (float64, float64) { return -stiffness * x, 3 },
			Driving: func(x, y, t float64) (float64, float64) { return amplitude * math.Sin(omega*t), 3 },
			// The mean does not depend on κ, and a small one shows any bias.
			Diffusivity: constant(0.01),
		}
		x, _ := few(t, p, mesh.Interval(-20, 20, 1)).Mean()
		agree(t, x, always(r.number("mean")))
	}
}

// A force that is on from t = a to b moves the mean by the time spent diffusing then.
func TestShortPulseOfDriving(t *testing.T) {
	const a, b = 0.61, 0.63
	for _, alpha := range []float64{0.7, 1} {
		p := fpk.Problem{Alpha: alpha, T: 1, PointMasses: pointAt(0, 0), Diffusivity: constant(0.01), Driving: func(x, y, t float64) (float64, float64) {
			if a < t && t < b {
				return 0, 20
			}
			return 0, 0
		}}
		_, y := few(t, p, mesh.Rectangle(-30, -30, 30, 30, 1, 1)).Mean()
		agree(t, y, always(20*(math.Pow(b, alpha)-math.Pow(a, alpha))/math.Gamma(1+alpha)))
	}
}

// Each row is tried in a unit of length of its own.
func TestSlabReferenceValues(t *testing.T) {
	for i, r := range rows("slab.csv") {
		unit := []float64{1, 1e-9, 1e7}[i%3]
		p := fpk.Problem{
			Alpha: r.number("alpha"), T: r.number("T"), Decay: r.number("decay"), Reaction: constant(r.number("reaction")), Initial: constant(r.number("u0") / unit),
			Diffusivity: constant(r.number("kappa") * unit * unit), Force: wind(r.number("force")*unit, 0), Boundary: fpk.Boundary{},
		}
		for _, side := range []string{"left", "right"} {
			p.Boundary[side] = map[string]fpk.Condition{"reflecting": fpk.Reflecting, "absorbing": fpk.Absorbing}[r[side]]
			if strings.HasPrefix(r[side], "robin") {
				p.Boundary[side] = fpk.Robin(r.word(side, 1) * unit)
			}
		}
		if p.Boundary["left"] == nil {
			continue // it creates walkers
		}
		switch strings.Fields(r["memory"])[0] {
		case "tempered":
			p.Memory = fpk.Tempered(r.word("memory", 1))
		case "terms":
			p.Memory = fpk.MultiTerm(fpk.Term{Weight: r.word("memory", 1), Order: r.word("memory", 2)})
		}
		result := few(t, p, mesh.Interval(0, r.number("length")*unit, 3))
		agree(t, result.Mass(), always(r.number("mass")))
		agree(t, fpk.Must(result.Escaped("right")), always(r.number("escaped_right")))
	}
}

func TestDecayAndReactionInAClosedBox(t *testing.T) {
	p := fpk.Problem{Alpha: 0.5, T: 1, Initial: one, Boundary: closed, Diffusivity: constant(0.01), Decay: 0.7, Reaction: constant(2)}
	agree(t, few(t, p, mesh.UnitSquare(1), 0.1).Mass(), func(t float64) float64 { return math.Exp(-0.7*t) * relax(0.5, 2, t) })
}

func TestIntervalsHaveNoY(t *testing.T) {
	p := fpk.Problem{
		Alpha: 0.7, T: 0.2, Boundary: closed, Potential: func(x, y float64) float64 { return -x + 9*y },
		Initial: func(x, y float64) float64 { return math.Exp(x + 5*y) },
	}
	m := mesh.Interval(0, 2, 40)
	r, mass := few(t, p, m), math.Expm1(2)
	if _, y := r.Mean(); y.Final() != 0 || math.Abs(r.Mass().Final()/mass-1) > 1e-9 {
		t.Errorf("the mean y is %v and the mass %v, want 0 and %v", y.Final(), r.Mass().Final(), mass)
	}
	agree(t, r.MeanSquaredDisplacement(0, 3), always(2))
	h := fpk.Must(r.Histogram(p.T, nil))
	agreeInBins(t, h, func(bin int) float64 { return math.Exp(patchOf(m, bin).centre().X) })
	if got := h.U.Integral(); math.Abs(got/mass-1) > 1e-9 {
		t.Errorf("the histogram holds %v, want %v", got, mass)
	}
	_, err := r.Histogram(p.T, mesh.UnitSquare(2))
	wantError(t, err, "mesh.Interval")
}

// A wave on a torus travels with the wind, and dies as exp(-κk²t).
func TestTorus(t *testing.T) {
	const k = 2 * math.Pi
	p := fpk.Problem{
		Alpha: 1, T: 0.3, Diffusivity: constant(0.02), Force: wind(3, -1), Boundary: fpk.Boundary{mesh.Everywhere: fpk.Periodic},
		Initial: func(x, y float64) float64 { return 1 + math.Cos(k*(x+y)) },
	}
	r := few(t, p, mesh.UnitSquare(3), 0.1)
	agree(t, fpk.Must(r.Moment(func(x, y float64) float64 { return math.Sin(k * (x + y)) })), func(t float64) float64 { return math.Exp(-0.04*k*k*t) * math.Sin(2*k*t) / 2 })
	if got := fpk.Must(r.Histogram(p.T, nil)).U.Integral(); math.Abs(got-1) > 1e-6 {
		t.Errorf("the mass within the torus is %v", got)
	}
	_, err := r.Escaped("left")
	wantError(t, err, "Periodic")
}

// With h = k J₁(k)/J₀(k), J₀(kr) is a mode of the unit disc, of rate k².
func TestRobinOnACurvedWall(t *testing.T) {
	const k = 1.5
	p := fpk.Problem{
		Alpha: 1, T: 0.3, Boundary: fpk.Boundary{mesh.Everywhere: fpk.Robin(k * math.J1(k) / math.J0(k))},
		Initial: func(x, y float64) float64 { return math.J0(k * math.Hypot(x, y)) },
	}
	mass := few(t, p, fpk.Must(mesh.Disc(0, 0, 1, 0.08))).Mass()
	agree(t, mass, func(t float64) float64 { return mass.Values[0] * math.Exp(-k*k*t) })
}

// Between two close Robin walls the mass falls at the rate 2h/width.
func TestRobinInAThinChannel(t *testing.T) {
	p := fpk.Problem{Alpha: 1, T: 5e-4, Initial: constant(1000), Boundary: fpk.Boundary{mesh.Everywhere: fpk.Reflecting, "top": fpk.Robin(2), "bottom": fpk.Robin(2)}}
	agree(t, few(t, p, mesh.Rectangle(0, 0, 1, 1e-3, 1, 1)).Mass(), func(t float64) float64 { return math.Exp(-4000 * t) })
}

// A hole in a periodic cell absorbs the same wherever the cell's sides are drawn.
func TestPeriodicSidesDoNotShow(t *testing.T) {
	skipIfShort(t)
	mass := func(left float64) Estimate {
		points := []mesh.Point{{X: left}, {X: left + 1}, {X: left + 1.3, Y: 1}, {X: left + 0.3, Y: 1}, {X: 0.4, Y: 0.4}, {X: 0.6, Y: 0.4}, {X: 0.66, Y: 0.6}, {X: 0.46, Y: 0.6}}
		var triangles [][3]int
		for i := range 4 {
			j := (i + 1) % 4
			triangles = append(triangles, [3]int{i, j, 4 + j}, [3]int{i, 4 + j, 4 + i})
		}
		m := fpk.Must(fpk.Must(mesh.New(points, triangles)).WithPart("hole", func(x, y float64) bool { return math.Hypot(x-0.53, y-0.5) < 0.108 }))
		p := fpk.Problem{Alpha: 1, T: 0.02, PointMasses: pointAt(0.35+math.Ceil(left), 0.5), Boundary: fpk.Boundary{mesh.Everywhere: fpk.Periodic, "hole": fpk.Absorbing}}
		return few(t, p, m).Mass()
	}
	centred, beside := mass(-0.1), mass(0.26)
	beside.StdErr[1] = math.Hypot(beside.StdErr[1], centred.StdErr[1])
	agree(t, beside, always(centred.Final()))
}

func TestSolverAgreesOnTheGeneralModel(t *testing.T) {
	skipIfShort(t)
	step := func(x, y float64) float64 { return 2 + math.Copysign(2, x-0.5) }
	swing := func(x, y, t float64) (float64, float64) { return 3 * math.Sin(9*t), x - 0.5 }
	for name, c := range map[string]struct {
		fpk.Problem
		mesh *mesh.Mesh
	}{
		"outlet": {fpk.Problem{
			Memory: fpk.MobileImmobile(0.5), Decay: 0.8, Force: func(x, y float64) (float64, float64) { return 1 + x, 0 },
			DiffusionTensor: func(x, y float64) (float64, float64, float64) { return 0.2 + 0.1*x, 0, 1 },
			Boundary:        fpk.Boundary{"left": fpk.Robin(0.6), "right": fpk.Outlet},
		}, mesh.Interval(0, 1, 20)},
		"ring": {fpk.Problem{
			Memory: fpk.Tempered(2), Diffusivity: constant(0.1), Reaction: step, Driving: swing, Boundary: fpk.Boundary{mesh.Everywhere: fpk.Periodic},
		}, mesh.Interval(0, 1, 20)},
		"channel": {fpk.Problem{
			Diffusivity: constant(0.2), Driving: swing, Decay: 0.5,
			Boundary: fpk.Boundary{"left": fpk.Periodic, "right": fpk.Periodic, "bottom": fpk.Robin(30)},
		}, mesh.UnitSquare(8)},
	} {
		t.Run(name, func(t *testing.T) {
			p := c.Problem
			p.Alpha, p.T, p.Initial = 0.7, 0.3, func(x, y float64) float64 { return 1 + math.Sin(2*math.Pi*x) }
			sol := fpk.Must(fpk.Solve(p, fpk.Method{Mesh: c.mesh, Time: fpk.BDF2(100), SkipEstimate: true}))
			r := few(t, p, c.mesh, 0.15)
			x, _ := r.Mean()
			wantX, _ := sol.Mean()
			agree(t, x, curve(wantX))
			agree(t, r.Decayed(), curve(sol.Decayed()))
			agree(t, r.Reacted(), curve(sol.Reacted()))
			agree(t, fpk.Must(r.Escaped(mesh.Everywhere)), curve(fpk.Must(sol.Escaped(mesh.Everywhere))))
		})
	}
}
