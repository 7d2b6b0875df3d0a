package fpk_test

import (
	"maps"
	"math"
	"math/cmplx"
	"sync"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/frac"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// known is a problem whose solution at T has a closed form.
type known struct {
	problem fpk.Problem
	mesh    func(cells int) *mesh.Mesh
	u       func(x, y float64) float64
}

// errorOf returns the relative L² error of a field.
func (k known) errorOf(u fpk.Field) float64 {
	return fpk.Must(u.DistanceTo(k.u)) / fpk.Must(u.Scale(0).DistanceTo(k.u))
}

func strip(cells int) *mesh.Mesh { return mesh.Rectangle(0, 0, 1, 2/float64(cells), cells, 2) }

func dirichlet(g func(x, y float64) float64) fpk.Condition {
	return fpk.Dirichlet(func(x, y, _ float64) float64 { return g(x, y) })
}

var sidesReflect = fpk.Boundary{"top": fpk.Reflecting, "bottom": fpk.Reflecting}

// eigenfunction is the problem that starts from a shape with the given eigenvalue.
func eigenfunction(alpha, end, lambda float64, shape func(x, y float64) float64, m func(int) *mesh.Mesh) known {
	decay := frac.MittagLeffler(alpha, 1, -lambda*math.Pow(end, alpha))
	return known{fpk.Problem{Alpha: alpha, T: end, Initial: shape}, m, func(x, y float64) float64 { return decay * shape(x, y) }}
}

// driftingMode has a constant force f and absorbing walls.
func driftingMode(alpha, end, f float64) known {
	k := eigenfunction(alpha, end, 2*math.Pi*math.Pi+f*f/4, func(x, y float64) float64 { return math.Exp(f*(x-1)/2) * mode(x, y) }, mesh.UnitSquare)
	k.problem.Force = uniformForce(f)
	return k
}

func discMode(alpha, end float64) known {
	const root = 2.404825557695773
	return eigenfunction(alpha, end, root*root, func(x, y float64) float64 { return math.J0(root * math.Hypot(x, y)) },
		func(cells int) *mesh.Mesh { return fpk.Must(mesh.Disc(0, 0, 1, 2/float64(cells))) })
}

// corner has the solution r^(π/ω) sin(πθ/ω) (1 + t), with the Caputo source that goes with it.
func corner(alpha, power float64, m func(int) *mesh.Mesh, walls fpk.Boundary) known {
	shape := func(x, y float64) float64 {
		return math.Pow(math.Hypot(x, y), power) * math.Sin(power*math.Mod(math.Atan2(y+0, x)+2*math.Pi+1e-12, 2*math.Pi))
	}
	walls[mesh.Everywhere] = fpk.Dirichlet(func(x, y, t float64) float64 { return (1 + t) * shape(x, y) })
	source := fpk.SourceTerm{Space: shape, Time: func(t float64) float64 { return math.Pow(t, 1-alpha) / math.Gamma(2-alpha) }}
	return known{fpk.Problem{Alpha: alpha, T: 1, Initial: shape, Boundary: walls, Source: fpk.SeparableSource(source)}, m,
		func(x, y float64) float64 { return 2 * shape(x, y) }}
}

func lShape(cells int) *mesh.Mesh {
	return fpk.Must(mesh.Polygon([]mesh.Point{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 1, Y: 1}, {X: -1, Y: 1}, {X: -1, Y: -1}, {X: 0, Y: -1}}, 2/float64(cells)))
}

func inwardCorner(alpha float64) known { return corner(alpha, 2.0/3, lShape, fpk.Boundary{}) }

// changingWall is the edge of an exit: a straight wall that reflects on one side of the origin.
func changingWall(alpha float64) known {
	return corner(alpha, 0.5, func(cells int) *mesh.Mesh {
		return fpk.Must(mesh.Rectangle(-1, 0, 1, 1, 2*cells, cells).WithPart("wall", func(x, y float64) bool { return x < 0 && y < 1e-9 }))
	}, fpk.Boundary{"wall": fpk.Reflecting})
}

// sineSeries solves the equation with no force on [0, 1] between absorbing walls.
func sineSeries(alpha, end float64, terms int, coefficient func(k float64) float64) func(x float64) float64 {
	amplitudes := sync.OnceValue(func() (a []float64) {
		for n := range terms {
			k := math.Pi * float64(n+1)
			a = append(a, coefficient(k)*frac.MittagLeffler(alpha, 1, -k*k*math.Pow(end, alpha)))
		}
		return a
	})
	return func(x float64) (sum float64) {
		previous, sine, twice := 0.0, math.Sin(math.Pi*x), 2*math.Cos(math.Pi*x)
		for _, a := range amplitudes() {
			sum, previous, sine = sum+a*sine, sine, twice*sine-previous
		}
		return sum
	}
}

// step starts from a jump that cuts triangles.
func step(alpha, end float64) known {
	u := sineSeries(alpha, end, 1500, func(k float64) float64 { return 2 * (1 - math.Cos(0.37*k)) / k })
	return known{fpk.Problem{Alpha: alpha, T: end, Initial: func(x, _ float64) float64 { return indicator(x < 0.37) }, Boundary: sidesReflect},
		strip, func(x, _ float64) float64 { return u(x) }}
}

// thinLayer is a full box that has just begun to empty through its left wall.
func thinLayer(kappa float64) known {
	return known{fpk.Problem{Alpha: 1, T: 1, Initial: constant(1), Diffusivity: constant(kappa), Boundary: fpk.Boundary{"left": fpk.Absorbing, mesh.Everywhere: fpk.Reflecting}},
		strip, func(x, _ float64) float64 { return math.Erf(x / (2 * math.Sqrt(kappa))) }}
}

// carriedPoint is a point mass that a constant force carries, far from the walls.
func carriedPoint(end, f float64) known {
	const x0, y0 = 0.41, 0.503
	return known{fpk.Problem{Alpha: 1, T: end, Force: uniformForce(f), PointMasses: []fpk.PointMass{{X: x0, Y: y0, Mass: 1}}}, mesh.UnitSquare,
		func(x, y float64) float64 {
			return math.Exp(-(math.Pow(x-x0-f*end, 2)+(y-y0)*(y-y0))/(4*end)) / (4 * math.Pi * end)
		}}
}

// waitingPoint is a point mass with α = 1/2, far from the walls: a mixture of heat
// kernels whose times have half a normal distribution.
func waitingPoint(end float64) known {
	const x0, y0, points, lowest, highest = 0.51, 0.503, 8000, -16.0, 1.0
	profile := sync.OnceValue(func() (values []float64) { // against the logarithm of the distance
		for i := range points + 2 {
			r, sum := math.Exp(lowest+(highest-lowest)*float64(i)/points), 0.0
			for z := -40.0; z < 4; z += 0.2 {
				s := math.Exp(z) * math.Sqrt(end)
				sum += 0.2 * math.Exp(-s*s/(4*end)-r*r/(4*s)) / (4 * math.Pi * math.Sqrt(math.Pi*end))
			}
			values = append(values, sum)
		}
		return values
	})
	return known{fpk.Problem{Alpha: 0.5, T: end, PointMasses: []fpk.PointMass{{X: x0, Y: y0, Mass: 1}}}, mesh.UnitSquare,
		func(x, y float64) float64 {
			i, along := math.Modf(max(0, math.Log(math.Hypot(x-x0, y-y0))-lowest) / (highest - lowest) * points)
			return (1-along)*profile()[int(i)] + along*profile()[int(i)+1]
		}}
}

// settled is a problem that has reached its steady state u by T.
func settled(p fpk.Problem, m func(int) *mesh.Mesh, u func(x, y float64) float64) known {
	if p.Alpha, p.T = 1, 200; p.Initial == nil {
		p.Initial = constant(1)
	}
	return known{p, m, u}
}

// outflowLayer has the force f against an absorbing wall.
func outflowLayer(f float64) known {
	return settled(fpk.Problem{Force: uniformForce(f), Boundary: fpk.Boundary{"left": dirichlet(constant(1)), "top": fpk.Reflecting, "bottom": fpk.Reflecting}},
		strip, func(x, _ float64) float64 { return math.Expm1(f*(x-1)) / math.Expm1(-f) })
}

// pile has the force f against a reflecting wall.
func pile(f float64) known {
	return settled(fpk.Problem{Force: uniformForce(f), Boundary: closed}, strip, func(x, _ float64) float64 { return -f * math.Exp(f*(x-1)) / math.Expm1(-f) })
}

// boltzmann is the equilibrium in a potential that depends on x alone.
func boltzmann(v func(x float64) float64) known {
	const n = 200_000
	weight := 0.0
	for i := range n {
		weight += math.Exp(-v((float64(i)+0.5)/n)) / n
	}
	return settled(fpk.Problem{Potential: func(x, _ float64) float64 { return v(x) }, Boundary: closed}, strip,
		func(x, _ float64) float64 { return math.Exp(-v(x)) / weight })
}

// membrane has a layer of another diffusivity, which cuts triangles, between u = 0 and u = 1.
func membrane(from, to, kappa float64) known {
	resistance := func(x float64) float64 { return x + (1/kappa-1)*(min(max(x, from), to)-from) }
	return settled(fpk.Problem{
		Diffusivity: func(x, _ float64) float64 { return 1 + (kappa-1)*indicator(from < x && x < to) },
		Boundary:    fpk.Boundary{"right": dirichlet(constant(1)), "top": fpk.Reflecting, "bottom": fpk.Reflecting},
	}, strip, func(x, _ float64) float64 { return resistance(x) / resistance(1) })
}

// inclusion has a round one of another diffusivity in a uniform gradient.
func inclusion(kappa float64) known {
	const radius = 0.21
	u := func(x, y float64) float64 {
		x, y = x-0.5, y-0.5
		return x * (1 + (1-kappa)/(1+kappa)*min(1, radius*radius/(x*x+y*y)))
	}
	return settled(fpk.Problem{
		Diffusivity: func(x, y float64) float64 { return 1 + (kappa-1)*indicator(math.Hypot(x-0.5, y-0.5) < radius) },
		Boundary:    fpk.Boundary{mesh.Everywhere: dirichlet(u)},
	}, mesh.UnitSquare, u)
}

// lid has boundary data that jump at a corner.
func lid() known {
	u := func(x, y float64) float64 { return math.Atan2(y, x) }
	return settled(fpk.Problem{Boundary: fpk.Boundary{mesh.Everywhere: dirichlet(u)}}, mesh.UnitSquare, u)
}

// narrowExit has no closed form. At T its mass is 0.04167, by RT2 on adapted meshes.
func narrowExit() (fpk.Problem, *mesh.Mesh) {
	room := fpk.Must(mesh.UnitSquare(20).WithPart("exit", func(x, y float64) bool { return x > 0.999 && math.Abs(y-0.5) < 0.05 }))
	return fpk.Problem{Alpha: 1, T: 3, Initial: constant(1), Boundary: fpk.Boundary{"exit": fpk.Absorbing, mesh.Everywhere: fpk.Reflecting}}, room
}

func line(cells int) *mesh.Mesh { return mesh.Interval(0, 1, cells) }

func lineMode() known {
	return eigenfunction(0.5, 1, math.Pi*math.Pi, func(x, _ float64) float64 { return math.Sin(math.Pi * x) }, line)
}

// onLine moves a problem from a strip to an interval.
func onLine(k known) known {
	k.mesh, k.problem.Boundary = line, maps.Clone(k.problem.Boundary)
	delete(k.problem.Boundary, "top")
	delete(k.problem.Boundary, "bottom")
	return k
}

// inverseLaplace is Talbot's method, with Weideman's contour. It is good to about 1e-12
// for transforms whose singularities lie on the negative axis.
func inverseLaplace(f func(s complex128) complex128, t float64) float64 {
	const n = 28
	var sum complex128
	for k := range n {
		a := math.Pi * (2*(float64(k)+0.5)/n - 1)
		cot := 1 / math.Tan(0.6407*a)
		z := complex(0.5017*a*cot-0.6122, 0.2645*a) * complex(n/t, 0)
		sum += cmplx.Exp(z*complex(t, 0)) * f(z) * complex(0.5017*(cot-0.6407*a*(1+cot*cot)), 0.2645)
	}
	return imag(sum) / t
}

// remembering is a mode with another memory and with decay, for α = 0.6.
func remembering(memory fpk.Memory, decay float64) known {
	phi := map[string]func(z complex128) complex128{
		"Tempered(3)":                     func(z complex128) complex128 { return cmplx.Pow(z+3, 0.6) - cmplx.Pow(3, 0.6) },
		"MobileImmobile(2)":               func(z complex128) complex128 { return z + 2*cmplx.Pow(z, 0.6) },
		"MultiTerm({Weight:1 Order:0.2})": func(z complex128) complex128 { return cmplx.Pow(z, 0.6) + cmplx.Pow(z, 0.2) },
	}[memory.String()]
	left := math.Exp(-decay*0.3) * inverseLaplace(func(z complex128) complex128 { return phi(z) / z / (phi(z) + modeRate) }, 0.3)
	return known{fpk.Problem{Alpha: 0.6, T: 0.3, Memory: memory, Decay: decay, Initial: mode}, mesh.UnitSquare, func(x, y float64) float64 { return left * mode(x, y) }}
}

// reactionLayer is fed through its left wall, and reacts within 1/sqrt(rate) of it.
func reactionLayer(rate float64) known {
	k := math.Sqrt(rate)
	return settled(fpk.Problem{Reaction: constant(rate), Boundary: fpk.Boundary{"left": fpk.Influx(always(k))}}, line, func(x, _ float64) float64 { return math.Exp(-k * x) })
}

// torus has a wave that drifts and fades, with α = 1.
func torus() known {
	const xx, xy, yy, fx, fy = 0.03, -0.015, 0.01, 0.2, 0.3
	wave := func(t float64) func(x, y float64) float64 {
		return func(x, y float64) float64 {
			return 1 + math.Exp(-4*math.Pi*math.Pi*(xx+2*xy+yy)*t)*math.Cos(2*math.Pi*(x+y-(fx+fy)*t))
		}
	}
	return known{fpk.Problem{
		Alpha: 1, T: 0.5, Initial: wave(0), Boundary: fpk.Boundary{mesh.Everywhere: fpk.Periodic},
		DiffusionTensor: func(_, _ float64) (float64, float64, float64) { return xx, xy, yy },
		Force:           func(_, _ float64) (float64, float64) { return fx, fy },
	}, mesh.UnitSquare, wave(0.5)}
}

// shaken is a wave on a ring, which a driving force moves to and fro, with α = 1.
func shaken() known {
	wave := func(t float64) func(x, y float64) float64 {
		return func(x, _ float64) float64 {
			return 1 + math.Exp(-0.04*math.Pi*math.Pi*t)*math.Cos(2*math.Pi*(x-(1-math.Cos(5*t))/5))
		}
	}
	return known{fpk.Problem{
		Alpha: 1, T: 1, Initial: wave(0), Diffusivity: constant(0.01), Boundary: fpk.Boundary{mesh.Everywhere: fpk.Periodic},
		Driving: func(_, _, t float64) (float64, float64) { return math.Sin(5 * t), 0 },
	}, line, wave(1)}
}
