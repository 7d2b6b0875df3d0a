package fpk_test

import (
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// rows reads a table of testdata, and gives each row by the names of its columns.
func rows(t *testing.T, name string) (all []row) {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(string(fpk.Must(os.ReadFile("testdata/" + name))))).ReadAll()
	if err != nil || len(records) < 2 {
		t.Fatal(name, err)
	}
	for _, record := range records[1:] {
		r := row{}
		for i, column := range records[0] {
			r[column] = record[i]
		}
		all = append(all, r)
	}
	return all
}

type row map[string]string

func (r row) number(column string) float64 { return fpk.Must(strconv.ParseFloat(r[column], 64)) }

// words splits an entry such as "robin 4".
func (r row) words(column string) (kind string, values []float64) {
	fields := strings.Fields(r[column])
	for _, field := range fields[1:] {
		values = append(values, fpk.Must(strconv.ParseFloat(field, 64)))
	}
	return fields[0], values
}

func always(c float64) func(x, y, t float64) float64 {
	return func(_, _, _ float64) float64 { return c }
}

func (r row) condition(column string) fpk.Condition {
	switch kind, v := r.words(column); kind {
	case "robin":
		return fpk.Robin(v[0])
	case "influx":
		return fpk.Influx(always(v[0]))
	case "dirichlet":
		return fpk.Dirichlet(always(v[0]))
	default:
		return map[string]fpk.Condition{"reflecting": fpk.Reflecting, "absorbing": fpk.Absorbing, "outlet": fpk.Outlet}[kind]
	}
}

// slab returns a row of slab.csv, with lengths multiplied by unit.
func (r row) slab(unit float64) fpk.Problem {
	p := fpk.Problem{
		Alpha: r.number("alpha"), T: r.number("T"), Decay: r.number("decay"), Reaction: constant(r.number("reaction")), Initial: constant(r.number("u0")),
		Diffusivity: constant(r.number("kappa") * unit * unit), Force: uniformForce(r.number("force") * unit), Boundary: fpk.Boundary{mesh.Everywhere: fpk.Reflecting},
	}
	for _, side := range []string{"left", "right"} {
		if kind, v := r.words(side); kind == "robin" || kind == "influx" {
			r = maps.Clone(r)
			r[side] = fmt.Sprint(kind, " ", v[0]*unit)
		}
		p.Boundary[side] = r.condition(side)
	}
	switch kind, v := r.words("memory"); kind {
	case "tempered":
		p.Memory = fpk.Tempered(v[0])
	case "mobile":
		p.Memory = fpk.MobileImmobile(v[0])
	case "terms":
		p.Memory = fpk.MultiTerm(fpk.Term{Weight: v[0], Order: v[1]})
	}
	return p
}

func TestSlabReferenceValues(t *testing.T) {
	for i, r := range rows(t, "slab.csv") {
		length := r.number("length")
		for k, c := range []struct {
			unit float64
			fpk.Method
		}{
			{1, fpk.Method{Mesh: mesh.Interval(0, length, 200), Time: exactly}},
			{1e-9, fpk.Method{Mesh: mesh.Interval(0, 1e-9*length, 40), Element: fpk.RT2, Time: fpk.BDF2(600)}},
			{1e7, fpk.Method{Mesh: mesh.Interval(0, 1e7*length, 200), Element: fpk.BDM2, Time: fpk.BackwardEuler(60_000)}},
			{1, fpk.Method{Mesh: mesh.Rectangle(0, 0, length, 1, 200, 1), Element: fpk.RT2, Time: exactly}},
		} {
			if c.SkipEstimate = true; k > 0 && k != count(0, 1+i%3, k) { // a usual run takes the others in turn
				continue
			}
			s, name := solve(t, r.slab(c.unit), c.Method), fmt.Sprintf("row %d, %v, %v: ", i+1, c.Element, c.Time)
			near(t, name+"mass", s.Mass().Final()/c.unit, r.number("mass"), 1e-4)
			near(t, name+"u", s.Final().U.At(0.37*length*c.unit, 0.5), r.number("u_at"), 1e-4)
			near(t, name+"escaped", fpk.Must(s.Escaped("right")).Final()/c.unit, r.number("escaped_right"), 1e-4)
		}
	}
}

func TestTorusReferenceValues(t *testing.T) {
	long(t)
	for _, r := range rows(t, "torus.csv") {
		xx, xy, yy, fx, fy := r.number("xx"), r.number("xy"), r.number("yy"), r.number("fx"), r.number("fy")
		p := fpk.Problem{
			Alpha: r.number("alpha"), T: r.number("T"), Boundary: fpk.Boundary{mesh.Everywhere: fpk.Periodic},
			DiffusionTensor: func(_, _ float64) (float64, float64, float64) { return xx, xy, yy },
			Force:           func(_, _ float64) (float64, float64) { return fx, fy },
			Initial:         func(x, y float64) float64 { return 1 + math.Cos(2*math.Pi*(x+y)) },
		}
		u := solve(t, p, fpk.Method{Mesh: mesh.UnitSquare(48), Element: fpk.RT2, Time: exactly}).Final().U
		near(t, "u", u.At(0.3, 0.62), r.number("u_at"), 1e-4)
		near(t, "mass", u.Integral(), 1, 1e-12)
	}
}

// shaken returns a row of driven.csv.
func (r row) shaken() fpk.Problem {
	stiffness, amplitude, omega := r.number("stiffness"), r.number("amplitude"), r.number("omega")
	return fpk.Problem{
		Alpha: r.number("alpha"), T: r.number("T"), PointMasses: []fpk.PointMass{{X: r.number("x0"), Mass: 1}}, Boundary: closed,
		Force:   func(x, _ float64) (float64, float64) { return -stiffness * x, 0 },
		Driving: func(_, _, t float64) (float64, float64) { return amplitude * math.Sin(omega*t), 0 },
	}
}

func TestDrivenReferenceValues(t *testing.T) {
	long(t)
	for _, r := range rows(t, "driven.csv") {
		s := solve(t, r.shaken(), fpk.Method{Mesh: mesh.Interval(-25, 25, 500), Time: fpk.BDF2(600), SkipEstimate: true})
		x, _ := s.Mean()
		if near(t, "mean", x.Final(), r.number("mean"), 1e-3); !s.Stats().Reduced {
			t.Error("each step was factored")
		}
	}
}

// generalProblem adds a random choice of everything to a random problem.
func generalProblem(r *rand.Rand) fpk.Problem {
	p, a, b := randomProblem(r), r.Float64(), r.NormFloat64()
	p.Memory = []fpk.Memory{nil, fpk.Tempered(math.Pow(10, 4*a-1) / p.T), fpk.MobileImmobile(3 * a), fpk.MultiTerm(fpk.Term{Weight: 2, Order: a}, fpk.Term{Weight: a, Order: 0.3})}[r.IntN(4)]
	if r.IntN(2) == 0 {
		p.Decay = 3 * r.Float64() / p.T
	}
	p.Reaction = []func(x, y float64) float64{nil, nil, func(x, y float64) float64 { return 5 * x * y }, func(x, y float64) float64 { return 9 * box(x+0.07, y) }}[r.IntN(4)]
	if r.IntN(2) == 0 {
		p.Diffusivity, p.DiffusionTensor = nil, func(x, y float64) (float64, float64, float64) { return 1 + x, (a - 0.5) * y, 0.4 }
	}
	feed := fpk.Influx(func(x, y, t float64) float64 { return (1 + x*y) * indicator(t < 0.61*p.T) * math.Cos(b*t/p.T) / p.T })
	p.Boundary = []fpk.Boundary{
		p.Boundary, {"left": feed, mesh.Everywhere: fpk.Reflecting}, {"top": feed, "left": fpk.Robin(4 * a), mesh.Everywhere: fpk.Outlet},
		{mesh.Everywhere: fpk.Periodic}, {"left": fpk.Outlet, "top": fpk.Robin(a)},
	}[r.IntN(5)]
	if slices.Contains(slices.Collect(maps.Values(p.Boundary)), fpk.Condition(fpk.Outlet)) { // an inward force would make the mass explode
		p.Force = func(x, y float64) (float64, float64) { return 12*x - 6 + a*y, 4*y - 2 - a*x }
	}
	p.Driving = []func(x, y, t float64) (float64, float64){
		nil, nil, nil, nil, nil, nil,
		func(x, y, t float64) (float64, float64) { return math.Cos(4*x - 7*t/p.T), y },
		func(_, y, t float64) (float64, float64) { return 5 * math.Sin(9*t/p.T), b * y * t / p.T },
		func(x, _, t float64) (float64, float64) { return math.Copysign(3, x-0.41) * indicator(t > 0.37*p.T), 0 },
	}[r.IntN(9)]
	return p
}

// generalMesh returns a distorted square, or an interval whose right end is called "top".
func generalMesh(r *rand.Rand) *mesh.Mesh {
	if r.IntN(4) == 0 {
		return fpk.Must(mesh.Interval(0, 1, 30).WithPart("top", func(x, _ float64) bool { return x > 0.5 }))
	}
	cells := 3 + r.IntN(3)
	return shuffled(r, mesh.UnitSquare(cells), 0.2/float64(cells))
}

func TestTheGeneralModelAgreesWithPlainStepping(t *testing.T) {
	agreesWithPlainStepping(t, 6, count(3, 8, 40), 1e-8, func(r *rand.Rand) (fpk.Problem, *mesh.Mesh, int) {
		return generalProblem(r), generalMesh(r), 66 + r.IntN(30)
	})
}

func TestTheGeneralModelBalancesItsMass(t *testing.T) {
	long(t)
	for seed := range count(0, 12, 40) {
		r := rand.New(rand.NewPCG(uint64(seed), 7))
		p, m := generalProblem(r), fpk.Method{Mesh: generalMesh(r), Element: allElements[seed%6], SkipEstimate: true}
		p.Source, p.Initial = fpk.RLSource(always(1/p.T)), constant(1)
		for _, m.Time = range []fpk.Scheme{fpk.BackwardEuler(6), fpk.BDF2(9), fpk.BDF2(90), exactly} {
			if p.Driving != nil && m.Time == exactly {
				continue
			}
			s := solve(t, p, m)
			mass, size := s.Mass(), 1.0
			for _, lost := range []fpk.Series{s.Decayed(), s.Reacted(), fpk.Must(s.Escaped(mesh.Everywhere))} {
				for n, v := range lost.Values {
					mass.Values[n], size = mass.Values[n]+v, max(size, math.Abs(v))
				}
			}
			for n, at := range mass.T {
				if off := mass.Values[n] - 1 - at/p.T; !(math.Abs(off) < 2e-9*size) {
					t.Errorf("seed %d, %v: at t = %v, %.1e is not accounted for", seed, m.Time, at, off)
					break
				}
			}
		}
	}
}

// The limit is ExactInTime, which shares no code in time with BDF2, or else a far finer run.
func TestBDF2KeepsSecondOrderInTheGeneralModel(t *testing.T) {
	long(t)
	for seed := range count(0, 5, 24) {
		r := rand.New(rand.NewPCG(uint64(seed), 8))
		p, m := generalProblem(r), fpk.Method{Mesh: generalMesh(r), Element: allElements[seed%6], Time: exactly}
		p.Initial, p.Source = func(x, y float64) float64 { return box(x, y+0.3) }, fpk.RLSource(func(x, _, t float64) float64 { return x * math.Cos(t/p.T) / p.T })
		for name, c := range p.Boundary {
			if c.String() == "Influx" {
				p.Boundary[name] = fpk.Influx(func(_, y, t float64) float64 { return (1 + y + t/p.T) / p.T })
			}
		}
		if p.Driving != nil {
			p.Driving, m.Time = func(_, y, t float64) (float64, float64) { return 3 * math.Sin(5*t/p.T), y * math.Cos(t/p.T) }, fpk.BDF2(1600)
		}
		limit := solve(t, p, m).Final().U
		gap := func(steps int) float64 {
			m.Time = fpk.BDF2(steps)
			return solve(t, p, m).Final().U.Sub(limit).Norm() / limit.Norm()
		}
		if coarse, fine := gap(60), gap(240); !(fine < coarse/13 || fine < 1e-9) {
			t.Errorf("seed %d, α = %v, %v: errors %.1e and %.1e, of order %.2f", seed, p.Alpha, p.Memory, coarse, fine, math.Log2(coarse/fine)/2)
		}
	}
}

func TestAConstantDrivingIsAForce(t *testing.T) {
	for seed := range count(2, 12, 36) {
		r := rand.New(rand.NewPCG(uint64(seed), 9))
		p, m := generalProblem(r), fpk.Method{Mesh: generalMesh(r), Element: allElements[seed%6], SkipEstimate: true}
		m.Time, p.Driving = []fpk.Scheme{fpk.BackwardEuler(7), fpk.BDF2(7), fpk.BDF2(80)}[seed%3], nil
		q := p
		q.Force, q.Driving = nil, func(x, y, _ float64) (float64, float64) { return p.Force(x, y) }
		a, b := solve(t, p, m), solve(t, q, m)
		for _, n := range []int{0, 1, 7, m.Time.Steps()} {
			x, y := fpk.Must(a.Step(n)), fpk.Must(b.Step(n))
			if u, flux := x.U.Sub(y.U).Norm(), x.Flux.Sub(y.Flux).Norm(); !(u <= 1e-8*x.U.Norm() && flux <= 1e-8*(x.Flux.Norm()+x.U.Norm())) {
				t.Errorf("seed %d, step %d: u differs by %.1e of %.1e, and the flux by %.1e", seed, n, u, x.U.Norm(), flux)
			}
		}
		near(t, fmt.Sprint("seed ", seed, ": 1 + outflow"), 1+fpk.Must(b.Outflow("top")).Final(), 1+fpk.Must(a.Outflow("top")).Final(), 1e-7)
	}
}

func TestAnOutletSeesThePotentialsForce(t *testing.T) {
	p := fpk.Problem{Alpha: 0.6, T: 0.3, Initial: constant(1), Boundary: fpk.Boundary{mesh.Everywhere: fpk.Outlet}}
	q, m := p, fpk.Method{Mesh: fpk.Must(mesh.Disc(0, 0, 1, 0.5)), Time: fpk.BDF2(8)}
	p.Potential = func(x, y float64) float64 { return -math.Exp(x*x/2) - y*y }
	q.Force = func(x, y float64) (float64, float64) { return x * math.Exp(x*x/2), 2 * y }
	near(t, "mass", solve(t, p, m).Final().U.Integral(), solve(t, q, m).Final().U.Integral(), 1e-8)
}

// In the coordinates that make κ the identity, the parallelogram is a square with a mode.
func TestATensorIsAChangeOfCoordinates(t *testing.T) {
	const shear = 0.7
	k := eigenfunction(0.6, 0.2, modeRate, func(x, y float64) float64 { return mode(x-shear*y, y) }, nil)
	k.problem.DiffusionTensor = func(_, _ float64) (float64, float64, float64) { return 1 + shear*shear, shear, 1 }
	m := fpk.Must(mesh.Polygon([]mesh.Point{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 1 + shear, Y: 1}, {X: shear, Y: 1}}, 0.1))
	if off := k.errorOf(solve(t, k.problem, fpk.Method{Mesh: m, Element: fpk.RT2, Time: exactly}).Final().U); !(off < 3e-4) {
		t.Errorf("the error is %.1e", off)
	}
}

func TestAPulseOfInfluxBringsItsMassWhereverItEnds(t *testing.T) {
	for _, steps := range []int{7, 40, 333} {
		for _, end := range []float64{0.11, 3.102, 3.75, 7.4} {
			pulse := fpk.Influx(func(_, _, t float64) float64 { return indicator(t < end) })
			p := fpk.Problem{Alpha: 0.9, T: 7.5, Initial: constant(0), Boundary: fpk.Boundary{"left": pulse, "right": fpk.Reflecting}}
			near(t, fmt.Sprint(steps, " steps: mass"), solve(t, p, fpk.Method{Mesh: line(4), Time: fpk.BDF2(steps)}).Final().U.Integral(), end, 1e-11)
		}
	}
}
