package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"math/cmplx"
	"os"
	"runtime/debug"
	"runtime/pprof"
	"slices"
	"time"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

const (
	solveFormat = "%s %d %d %s" // the kind of problem, cells, steps and variant
	finalTime   = 0.5
)

// solveHere runs fpk on the job that text describes, and prints its sample.
func solveHere(ctx context.Context, text, profile string, w io.Writer) error {
	var j job
	_, err := fmt.Sscanf(text, solveFormat, &j.kind, &j.cells, &j.steps, &j.variant)
	if _, known := variants[j.variant]; err != nil || j.cells < 1 || j.cells > 1024 || j.steps < 0 || !known {
		return fmt.Errorf("-solve %q: want a kind of problem, 1 to 1024 cells, the steps (0 for none), and one of %v", text, slices.Sorted(maps.Keys(variants)))
	}
	if j.kind == tritium {
		return fitHere(ctx, j.problem, w)
	}
	build, err := meshBuilder(j.problem)
	if err != nil {
		return err
	}
	p, method := j.equation(), fpk.Method{Time: fpk.BackwardEuler(j.steps), PlainStepping: j.variant == plain}
	if j.steps == 0 {
		method.Time = fpk.ExactInTime()
	}
	if j.variant == adapted {
		method.Tolerance = 1e-3
	}
	if profile != "" {
		file, err := os.OpenFile(profile, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
		if err != nil {
			return err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}

	start := time.Now()
	if method.Mesh, err = build(); err != nil {
		return err
	}
	sol, err := fpk.SolveContext(ctx, p, method)
	if err != nil {
		return err
	}
	u := sol.Final().U
	switch j.variant {
	case warned:
		if found := sol.Warnings(); len(found) > 0 {
			return fmt.Errorf("an accurate run has the warnings %q", found)
		}
	case estimated:
		if _, err := sol.Accuracy(); err != nil {
			return err
		}
	}
	s := sample{Norm: u.Norm(), Triangles: u.Mesh().NumTriangles()}
	s.Seconds = time.Since(start).Seconds()
	s.Value = u.At(0.3, 0.62)
	return json.NewEncoder(w).Encode(s)
}

func (p problem) equation() fpk.Problem {
	e := fpk.Problem{
		Alpha:   alpha,
		T:       finalTime,
		Force:   func(x, y float64) (float64, float64) { return x, y },
		Initial: func(x, y float64) float64 { return x * (1 - x) * y * (1 - y) },
	}
	switch p.kind {
	case bump:
		e.Source = fpk.CaputoSource(movingBump)
	case line:
		e.Initial = func(x, _ float64) float64 { return x * (1 - x) }
	case exit:
		e = fpk.Problem{Alpha: 1, T: 3, Initial: func(_, _ float64) float64 { return 1 }, Boundary: fpk.Boundary{"exit": fpk.Absorbing, mesh.Everywhere: fpk.Reflecting}}
	}
	if change := models[p.kind]; change != nil {
		change(&e)
	}
	return e
}

// movingBump crosses the square from (0.1, 0.3) to (0.9, 0.7).
func movingBump(x, y, t float64) float64 {
	dx, dy := x-(0.1+0.8*t/finalTime), y-(0.3+0.4*t/finalTime)
	return math.Exp(-(dx*dx + dy*dy) / 0.01)
}

// meshBuilder returns the part of making p's mesh that is timed.
func meshBuilder(p problem) (func() (*mesh.Mesh, error), error) {
	if p.kind == grid || p.kind == bump || models[p.kind] != nil {
		return func() (*mesh.Mesh, error) { return mesh.UnitSquare(p.cells), nil }, nil
	}
	if p.kind == line {
		return func() (*mesh.Mesh, error) { return mesh.Interval(0, 1, p.cells), nil }, nil
	}
	if p.kind == exit {
		return func() (*mesh.Mesh, error) {
			return mesh.UnitSquare(p.cells).WithPart("exit", func(x, y float64) bool { return x > 0.999 && math.Abs(y-0.5) < 0.05 })
		}, nil
	}
	if p.kind != graded && p.kind != generated {
		return nil, fmt.Errorf("no problem is called %q; the kinds are %v", p.kind, slices.AppendSeq([]string{grid, bump, graded, generated, exit, line, tritium}, maps.Keys(models)))
	}
	// Find the size that gives as many triangles as the grid has.
	var (
		points    []mesh.Point
		triangles [][3]int
		err       error
	)
	wanted, size := float64(2*p.cells*p.cells), 1/float64(p.cells)
	for try := range 4 {
		if try > 0 {
			size *= math.Sqrt(float64(len(triangles)) / wanted)
		}
		if points, triangles, err = gradedSquare(size); err != nil {
			return nil, err
		}
	}
	debug.FreeOSMemory() // so that the solve pays for its pages, as on a grid
	return func() (*mesh.Mesh, error) {
		if p.kind == generated {
			if points, triangles, err = gradedSquare(size); err != nil {
				return nil, err
			}
		}
		return mesh.New(points, triangles)
	}, nil
}

// gradedSquare meshes the square root of the unit square, in the complex plane,
// and squares the points. That keeps the triangles' shapes, and shrinks those at
// the origin to size², from about 2·size at the far sides.
func gradedSquare(size float64) ([]mesh.Point, [][3]int, error) {
	const pieces = 16 // chords that stand for each of the two sides that become curved
	corners := []mesh.Point{{}}
	for i := range 2*pieces + 1 {
		z := cmplx.Sqrt(complex(min(1, 2-float64(i)/pieces), min(1, float64(i)/pieces)))
		corners = append(corners, mesh.Point{X: real(z), Y: imag(z)})
	}
	m, err := mesh.Polygon(corners, size)
	if err != nil {
		return nil, nil, err
	}
	points, triangles := make([]mesh.Point, m.NumPoints()), make([][3]int, m.NumTriangles())
	for i := range points {
		p := m.Point(i)
		points[i] = mesh.Point{X: p.X*p.X - p.Y*p.Y, Y: 2 * p.X * p.Y}
	}
	for t := range triangles {
		triangles[t] = m.Triangle(t)
	}
	return points, triangles, nil
}
