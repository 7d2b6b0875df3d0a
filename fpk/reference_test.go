package fpk_test

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

var (
	allElements = []fpk.Element{fpk.RT0, fpk.RT1, fpk.RT2, fpk.BDM1, fpk.BDM2, fpk.BDFM2}
	closed      = fpk.Boundary{mesh.Everywhere: fpk.Reflecting}
)

func bubble(x, y float64) float64             { return x * (1 - x) * y * (1 - y) }
func mode(x, y float64) float64               { return math.Sin(math.Pi*x) * math.Sin(math.Pi*y) }
func outward(x, y float64) (float64, float64) { return x, y }

func constant(c float64) func(x, y float64) float64 {
	return func(_, _ float64) float64 { return c }
}

func box(x, y float64) float64 {
	if math.Abs(x-0.5) < 0.25 && math.Abs(y-0.5) < 0.25 {
		return 1
	}
	return 0
}

func example1(alpha float64) fpk.Problem {
	return fpk.Problem{Alpha: alpha, T: 0.5, Initial: bubble, Force: outward}
}

func solve(t testing.TB, p fpk.Problem, m fpk.Method) *fpk.Solution {
	t.Helper()
	s, err := fpk.Solve(p, m)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func near(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s = %.13g, want %.13g to %.0e (off by %.1e)", what, got, want, relative, math.Abs(got/want-1))
	}
}

func referenceCase(name string) (fpk.Problem, *mesh.Mesh) {
	p, m := example1(0), mesh.UnitSquare(8)
	twoX := func(x, _ float64) float64 { return 2 * x }
	switch name {
	case "box":
		p.T, p.Initial = 0.01, box
	case "swirl":
		m = mesh.Rectangle(0, 0, 2, 1, 6, 4)
		p = fpk.Problem{
			T: 0.2, Initial: func(x, y float64) float64 { return x * y },
			Force:       func(x, y float64) (float64, float64) { return 4*y - 2, 4 - 4*x },
			Diffusivity: func(x, y float64) float64 { return 1 / (1 + x*y) },
		}
	case "well":
		p = fpk.Problem{T: 1, Initial: twoX, Boundary: closed, Force: func(x, y float64) (float64, float64) { return 4 - 8*x, 4 - 8*y }}
	case "driven":
		p.Source = fpk.CaputoSource(func(x, y, t float64) float64 { return (1 + t) * x * y })
		p.Boundary = fpk.Boundary{mesh.Everywhere: fpk.Dirichlet(func(x, _, t float64) float64 { return t * x })}
	case "vortex":
		m = mesh.UnitSquare(6)
		p = fpk.Problem{
			T: 4, Initial: twoX, Boundary: closed, Diffusivity: constant(0.02),
			Force: func(x, y float64) (float64, float64) {
				return 20 * x * (1 - x) * (1 - 2*y), -20 * (1 - 2*x) * y * (1 - y)
			},
		}
	}
	return p, m
}

func TestReferenceValues(t *testing.T) {
	text, err := os.ReadFile("testdata/scheme.csv")
	if err != nil {
		t.Fatal(err)
	}
	rows := fpk.Must(csv.NewReader(strings.NewReader(string(text))).ReadAll())
	for _, row := range rows[1:] {
		if row[0] == "lshape" {
			continue
		}
		t.Run(strings.Join(row[:4], ","), func(t *testing.T) {
			p, m := referenceCase(row[0])
			p.Alpha = fpk.Must(strconv.ParseFloat(row[2], 64))
			method := fpk.Method{Mesh: m, Element: -1, Time: fpk.ExactInTime()}
			for _, e := range allElements {
				if e.String() == row[1] {
					method.Element = e
				}
			}
			methods := []fpk.Method{method}
			if steps := fpk.Must(strconv.Atoi(row[3])); steps > 0 {
				method.Time = fpk.BackwardEuler(steps)
				methods = []fpk.Method{method, method}
				methods[1].PlainStepping = true
			}
			for _, method := range methods {
				s := solve(t, p, method)
				t.Logf("%+v", s.Stats())
				final := s.Final()
				fx, fy := final.Flux.At(0.3, 0.62)
				for i, got := range []float64{final.U.Norm(), final.Flux.Norm(), final.U.Integral(), final.U.At(0.3, 0.62), fx, fy} {
					near(t, rows[0][4+i], got, fpk.Must(strconv.ParseFloat(row[4+i], 64)), 1e-8)
				}
			}
		})
	}
}
