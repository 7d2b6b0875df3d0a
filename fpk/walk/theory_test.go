package walk

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/frac"
	"github.com/fpklab/fpklab/fpk/mesh"
)

var (
	walkers = flag.Int("walkers", 20_000, "walkers in each comparison; with -v, a million show the bias")
	seed    = flag.Uint64("seed", 1, "the seed of each comparison")
)

var closed = fpk.Boundary{mesh.Everywhere: fpk.Reflecting}

func one(x, y float64) float64 { return 1 }

func pointAt(x, y float64) []fpk.PointMass { return []fpk.PointMass{{X: x, Y: y, Mass: 1}} }

// simulate records at T/10, T/2 and T, so that the steps are as long as they get.
func simulate(t *testing.T, p fpk.Problem, m *mesh.Mesh) *Result {
	t.Helper()
	n := *walkers
	if testing.Short() {
		n /= 5
	}
	r, err := Simulate(p, Method{Mesh: m, Walkers: n, Seed: *seed, Times: []float64{p.T / 10, p.T / 2}})
	if err != nil {
		t.Fatal(err)
	}
	t.Log(r)
	return r
}

// agree demands that an estimate is within four of its own standard errors.
func agree(t *testing.T, e Estimate, want func(t float64) float64) {
	t.Helper()
	for k := 1; k < len(e.T); k++ {
		got, want := e.Values[k], want(e.T[k])
		z := (got - want) / e.StdErr[k]
		t.Logf("%s at %.3g: %.5g, want %.5g: off by %+.1e, or %+.1f s.e.", e.Name, e.T[k], got, want, got-want, z)
		if !(math.Abs(z) < 4) {
			t.Errorf("%s at t = %v is %v ± %.1e, want %v", e.Name, e.T[k], got, e.StdErr[k], want)
		}
	}
}

func relax(alpha, rate, t float64) float64 {
	return frac.MittagLeffler(alpha, 1, -rate*math.Pow(t, alpha))
}

// advance returns how long a walker diffuses between the last call and time t.
func advance(c *clock, r *rand.Rand, t float64) (total float64) {
	for c.waitsTill < t {
		duration, _ := c.run(r, math.Inf(1), t)
		total += duration
	}
	return total
}

// The time s(t) spent diffusing has E exp(-s) = E_α(-t^α), and a walker stays put
// from t1 to t2 with a probability given by the generalised arcsine law.
func TestClock(t *testing.T) {
	skipIfShort(t)
	r := rand.New(rand.NewPCG(1, 1))
	for _, alpha := range []float64{1e-9, 1e-3, 0.2, 0.5, 0.8, 0.99, 1 - 1e-9} {
		var transform, still average
		for range 40_000 {
			c := clock{memory: newMemory(fpk.Problem{Alpha: alpha})}
			early := advance(&c, r, 0.01) + advance(&c, r, 0.3) + advance(&c, r, 1)
			late := advance(&c, r, 2)
			transform.add(math.Exp(-early - late))
			still.add(1 - math.Ceil(min(late, 1)))
		}
		got, stdErr := transform.result()
		if want := relax(alpha, 1, 2); !(math.Abs(got-want) < 4*stdErr+1e-8) {
			t.Errorf("alpha %v: E exp(-s) = %v ± %.1e, want %v", alpha, got, stdErr, want)
		}
		if alpha < 1e-3 {
			continue
		}
		density := func(u float64) float64 { return math.Pow(u, alpha-1) * math.Pow(1-u, -alpha) }
		want := fpk.Must(frac.Integral(1, density, 0.5)) * math.Sin(math.Pi*alpha) / math.Pi
		if got, stdErr = still.result(); !(math.Abs(got-want) < 4*stdErr+1e-8) {
			t.Errorf("alpha %v: still from 1 to 2 with probability %v ± %.1e, want %v", alpha, got, stdErr, want)
		}
	}
}

func TestFreeSpreading(t *testing.T) {
	for _, alpha := range []float64{0.3, 0.7, 1} {
		const kappa = 0.5
		p := fpk.Problem{Alpha: alpha, T: 2, PointMasses: pointAt(1, -2), Diffusivity: func(x, y float64) float64 { return kappa }}
		r := simulate(t, p, mesh.Rectangle(-30, -30, 30, 30, 1, 1))
		want := func(t float64) float64 { return 4 * kappa * math.Pow(t, alpha) / math.Gamma(1+alpha) }
		agree(t, r.MeanSquaredDisplacement(1, -2), want)
		agree(t, r.Variance(), want)
	}
}

func TestHarmonicWell(t *testing.T) {
	p := fpk.Problem{
		Alpha: 0.6, T: 1, PointMasses: pointAt(3, 0), Boundary: closed,
		Potential: func(x, y float64) float64 { return x*x + y*y },
	}
	r := simulate(t, p, mesh.Rectangle(-7, -7, 7, 7, 4, 4))
	x, _ := r.Mean()
	agree(t, x, func(t float64) float64 { return 3 * relax(0.6, 2, t) })
	agree(t, r.MeanSquaredDisplacement(0, 0), func(t float64) float64 { return 1 + 8*relax(0.6, 4, t) })
}

func TestAbsorbingSquare(t *testing.T) {
	mode := func(x, y float64) float64 { return math.Sin(math.Pi*x) * math.Sin(math.Pi*y) }
	for _, alpha := range []float64{0.5, 1} {
		r := simulate(t, fpk.Problem{Alpha: alpha, T: 0.1, Initial: mode}, mesh.UnitSquare(1))
		decay := func(t float64) float64 { return relax(alpha, 2*math.Pi*math.Pi, t) }
		const mass = 4 / (math.Pi * math.Pi)
		agree(t, r.Mass(), func(t float64) float64 { return mass * decay(t) })
		agree(t, fpk.Must(r.Moment(mode)), func(t float64) float64 { return decay(t) / 4 })
		agree(t, fpk.Must(r.Escaped("top")), func(t float64) float64 { return mass * (1 - decay(t)) / 4 })
	}
}

// ring is the region between two regular polygons of n corners.
func ring(inner, outer float64, n int) *mesh.Mesh {
	var points []mesh.Point
	var triangles [][3]int
	for i := range n {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
		points = append(points, mesh.Point{X: inner * cos, Y: inner * sin}, mesh.Point{X: outer * cos, Y: outer * sin})
		j := (i + 1) % n
		triangles = append(triangles, [3]int{2 * i, 2*i + 1, 2*j + 1}, [3]int{2 * i, 2*j + 1, 2 * j})
	}
	return fpk.Must(fpk.Must(mesh.New(points, triangles)).WithPart("hole", func(x, y float64) bool { return math.Hypot(x, y) < (inner+outer)/2 }))
}

// From radius r the hole is reached first with probability log(R/r) / log(R/a).
func TestRingWithCurvedWalls(t *testing.T) {
	r := simulate(t, fpk.Problem{Alpha: 1, T: 100, PointMasses: pointAt(0.3, 0)}, ring(0.1, 1, 200))
	agree(t, fpk.Must(r.Escaped("hole")), func(float64) float64 { return math.Log10(1 / 0.3) })
}

func TestBoltzmannLayerAtAWall(t *testing.T) {
	skipIfShort(t)
	const force = 20
	p := fpk.Problem{
		Alpha: 1, T: 0.03, Boundary: closed,
		Force:   func(x, y float64) (float64, float64) { return -force, 0 },
		Initial: func(x, y float64) float64 { return math.Exp(-force * x) },
	}
	x, _ := simulate(t, p, mesh.UnitSquare(2)).Mean()
	agree(t, x, func(float64) float64 { return 1.0/force - 1/math.Expm1(force) })
}

// With κ = x², sin(π log x)/√x is a mode on 1 < x < e, of rate π² + 1/4.
func TestVariableDiffusivity(t *testing.T) {
	mode := func(x, y float64) float64 { return math.Sin(math.Pi*math.Log(x)) / math.Sqrt(x) }
	p := fpk.Problem{
		Alpha: 0.8, T: 0.05, Initial: mode, Diffusivity: func(x, y float64) float64 { return x * x },
		Boundary: fpk.Boundary{"top": fpk.Reflecting, "bottom": fpk.Reflecting},
	}
	r := simulate(t, p, mesh.Rectangle(1, 0, math.E, 1, 2, 2))
	const rate = math.Pi*math.Pi + 0.25
	agree(t, r.Mass(), func(t float64) float64 { return math.Pi * (1 + math.SqrtE) / rate * relax(0.8, rate, t) })
	agree(t, fpk.Must(r.Moment(mode)), func(t float64) float64 { return relax(0.8, rate, t) / 2 })
}

// A channel a thousand times as long as wide, absorbing on one side.
func TestThinChannel(t *testing.T) {
	const k = math.Pi / 2e-3
	p := fpk.Problem{
		Alpha: 1, T: 1 / (k * k), Initial: func(x, y float64) float64 { return k * math.Cos(k*y) },
		Boundary: fpk.Boundary{mesh.Everywhere: fpk.Reflecting, "top": fpk.Absorbing},
	}
	agree(t, simulate(t, p, mesh.Rectangle(0, 0, 1, 1e-3, 1, 1)).Mass(), func(t float64) float64 { return math.Exp(-k * k * t) })
}

// rooms is two unit squares with a wall of the given thickness between them.
func rooms(thickness float64) *mesh.Mesh {
	var points []mesh.Point
	for _, x := range []float64{0, 1 + thickness} {
		points = append(points, mesh.Point{X: x}, mesh.Point{X: x + 1}, mesh.Point{X: x + 1, Y: 1}, mesh.Point{X: x, Y: 1})
	}
	return fpk.Must(mesh.New(points, [][3]int{{0, 1, 2}, {0, 2, 3}, {4, 5, 6}, {4, 6, 7}}))
}

func TestNothingPassesAThinWall(t *testing.T) {
	m := fpk.Must(rooms(1e-3).WithPart("near room", func(x, y float64) bool { return x < 1+5e-4 }))
	p := fpk.Problem{Alpha: 1, T: 1, PointMasses: pointAt(1, 0.5), Boundary: fpk.Boundary{"near room": fpk.Reflecting}}
	r := fpk.Must(Simulate(p, Method{Mesh: m, Walkers: 2000}))
	points := fpk.Must(r.Positions(1))
	if len(points) != 2000 {
		t.Errorf("%d of 2000 walkers are left; the far side of the wall absorbed the rest", len(points))
	}
	for _, p := range points {
		if p.X > 1 {
			t.Fatalf("a walker is at %v, behind the wall", p)
		}
	}
}

// Random stars have acute and re-entrant corners. Far from the origin or tiny,
// they must hold every walker, and keep a uniform density uniform.
func TestUniformStaysUniform(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, c := range []struct{ size, offset float64 }{{1, 0}, {1e-6, 0}, {1, 1e4}} {
		const n = 14
		points := []mesh.Point{{X: c.offset, Y: c.offset}}
		var triangles [][3]int
		for i := range n {
			sin, cos := math.Sincos(2 * math.Pi * (float64(i) + 0.7*random.Float64()) / n)
			radius := c.size * (0.2 + random.Float64())
			points = append(points, mesh.Point{X: c.offset + radius*cos, Y: c.offset + radius*sin})
			triangles = append(triangles, [3]int{0, 1 + i, 1 + (i+1)%n})
		}
		m := fpk.Must(mesh.New(points, triangles)).Refine()
		p := fpk.Problem{Alpha: 1, T: 0.05 * c.size * c.size, Initial: one, Boundary: closed}
		h := fpk.Must(simulate(t, p, m).Histogram(p.T, nil))
		if got := h.U.Integral(); math.Abs(got/m.Area()-1) > 1e-9 {
			t.Errorf("%v: the walkers inside have mass %v, want %v", c, got, m.Area())
		}
		agreeInBins(t, h, func(bin int) float64 { return 1 })
	}
}

// agreeInBins demands that the mean of the squared errors, in standard errors,
// is 1 within its own scatter: a histogram's stated error is neither too small
// nor too large.
func agreeInBins(t *testing.T, h Histogram, want func(bin int) float64) {
	t.Helper()
	m := h.U.Mesh()
	var squares average
	for bin := range m.NumTriangles() {
		c := patchOf(m, bin).centre()
		z := (h.U.At(c.X, c.Y) - want(bin)) / h.StdErr.At(c.X, c.Y)
		squares.add(z * z)
	}
	t.Logf("mean squared error in %v bins: %.2f s.e.²", squares.count, squares.mean)
	if !(math.Abs(squares.mean-1) < 3.5*math.Sqrt(2/squares.count)) {
		t.Errorf("the mean squared error in %v bins is %v s.e.², want about 1", squares.count, squares.mean)
	}
}

func TestInitialData(t *testing.T) {
	disc := func(x, y float64) float64 { return max(0, math.Copysign(1, 0.2-math.Hypot(x-0.4, y-0.5))) }
	peak := func(x, y float64) float64 { return math.Exp(-((x-0.4)*(x-0.4) + (y-0.5)*(y-0.5)) / 2e-5) }
	for _, c := range []struct {
		p                  fpk.Problem
		mass, mean, spread float64
	}{
		{fpk.Problem{Initial: disc}, 0.04 * math.Pi, 0.4, 0.02},
		{fpk.Problem{Initial: peak}, 2e-5 * math.Pi, 0.4, 2e-5},
		{fpk.Problem{Initial: one, PointMasses: []fpk.PointMass{{X: 1, Y: 0.5, Mass: 3}}}, 4, 0.875, 1.0/24 + 3.0/64},
	} {
		c.p.Alpha, c.p.T, c.p.Boundary = 1, 1e-12, closed
		r := simulate(t, c.p, mesh.UnitSquare(1))
		if got := r.Mass().Values[0]; math.Abs(got/c.mass-1) > 2e-4 {
			t.Errorf("the mass is %v, want %v", got, c.mass)
		}
		x, _ := r.Mean()
		agree(t, x, func(float64) float64 { return c.mean })
		agree(t, r.Variance(), func(float64) float64 { return c.spread })
	}
}

// Over many seeds, the estimates must scatter as their standard errors say.
func TestStandardErrorsAreHonest(t *testing.T) {
	p := fpk.Problem{Alpha: 0.6, T: 0.01, PointMasses: []fpk.PointMass{{X: 0.3, Y: 0.5, Mass: 2}}}
	model := fpk.Must(newModel(t.Context(), p, fpk.Must(Method{Mesh: mesh.UnitSquare(1), Times: []float64{}}.completed(p.T))))
	var values, claims [5]average
	for seed := range uint64(300) {
		model.seed = seed
		r := &Result{model: model, mesh: mesh.UnitSquare(1), fates: make([]fate, 200), positions: make([]vec, 400)}
		if err := r.fill(t.Context(), func(float64) {}); err != nil {
			t.Fatal(err)
		}
		x, _ := r.Mean()
		for i, e := range []Estimate{r.Mass(), x, r.Variance(), fpk.Must(r.Escaped("left")), fpk.Must(r.Moment(math.Hypot))} {
			values[i].add(e.Values[1])
			claims[i].add(e.StdErr[1])
		}
	}
	for i, v := range values {
		if ratio := math.Sqrt(v.squares/(v.count-1)) / claims[i].mean; !(math.Abs(ratio-1) < 0.15) {
			t.Errorf("estimate %d scatters %v times as much as it claims", i, ratio)
		}
	}
}

// The exit is the arc |θ| < ε of the unit circle, and the rest reflects. From the
// centre, the mean time to escape is 1/4 - log sin(ε/2).
func TestNarrowEscape(t *testing.T) {
	skipIfShort(t)
	const n, epsilon = 240, 2 * math.Pi * 6 / 240
	points := []mesh.Point{{}}
	var triangles [][3]int
	for i := range n {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / n)
		points, triangles = append(points, mesh.Point{X: cos, Y: sin}), append(triangles, [3]int{0, 1 + i, 1 + (i+1)%n})
	}
	m := fpk.Must(fpk.Must(mesh.New(points, triangles)).WithPart("exit", func(x, y float64) bool { return math.Abs(math.Atan2(y, x)) < epsilon+1e-9 }))
	p := fpk.Problem{Alpha: 1, T: 50, PointMasses: pointAt(0, 0), Boundary: fpk.Boundary{mesh.Everywhere: fpk.Reflecting, "exit": fpk.Absorbing}}
	times := make([]float64, 200)
	for k := range times {
		times[k] = float64(k) / 4
	}
	r := fpk.Must(Simulate(p, Method{Mesh: m, Walkers: *walkers / 5, Seed: *seed, Times: times}))
	t.Log(r)
	var escape average
	for _, f := range r.fates {
		escape.add((float64(f.inside) - 0.5) / 4)
	}
	mean, stdErr := escape.result()
	e := Estimate{fpk.Series{Name: "escape time", T: []float64{0, p.T}, Values: []float64{0, mean}}, []float64{0, stdErr}}
	agree(t, e, func(float64) float64 { return 0.25 - math.Log(math.Sin(epsilon/2)) })
}

// Fronts far narrower than the mesh must not be stepped over. A walker that starts
// on one ends on either side with odds exp(-V), or √κ.
func TestSharpFronts(t *testing.T) {
	skipIfShort(t)
	front := func(x, y float64) float64 { return 1.5 + math.Tanh((x-0.503)/0.003)/2 }
	left := func(x, y float64) float64 { return max(0, math.Copysign(1, 0.503-x)) }
	for odds, p := range map[float64]fpk.Problem{math.E: {Potential: front}, math.Sqrt(0.5): {Diffusivity: front}} {
		p.Alpha, p.T, p.PointMasses = 1, 0.001, pointAt(0.503, 0.5)
		r := fpk.Must(Simulate(p, Method{Mesh: mesh.UnitSquare(1), Walkers: *walkers / 20, Seed: *seed, Times: []float64{}}))
		agree(t, fpk.Must(r.Moment(left)), func(float64) float64 { return odds / (1 + odds) })
	}
}

func TestPotentialUndefinedOutside(t *testing.T) {
	p := fpk.Problem{Alpha: 0.5, T: 1, PointMasses: pointAt(0.5, 0.5), Potential: func(x, y float64) float64 { return math.Pow(x*(1-x), 1.5) }}
	r := simulate(t, p, mesh.UnitSquare(1))
	left := fpk.Must(r.Escaped("left"))
	if right := fpk.Must(r.Escaped("right")); math.Abs(left.Final()-right.Final()) > 6*left.StdErr[3] {
		t.Errorf("%v left on the left and %v on the right", left.Final(), right.Final())
	}
}

// A force that jumps on edges of the mesh is constant within every triangle.
func TestForceThatJumps(t *testing.T) {
	const force = 30
	away := func(x, y float64) float64 { return math.Abs(x - 0.5) }
	p := fpk.Problem{
		Alpha: 1, T: 0.004, Boundary: closed,
		Force:   func(x, y float64) (float64, float64) { return math.Copysign(force, 0.5-x), 0 },
		Initial: func(x, y float64) float64 { return force / 2 * math.Exp(-force*away(x, y)) },
	}
	agree(t, fpk.Must(simulate(t, p, mesh.UnitSquare(2)).Moment(away)), func(float64) float64 { return 1.0 / force })
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("a long test of accuracy")
	}
}
