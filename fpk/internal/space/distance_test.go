package space

import (
	"math"
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/fpklab/fpklab/fpk/internal/element"
	"github.com/fpklab/fpklab/fpk/mesh"
)

func randomFunction(m *mesh.Mesh, degree int) Function {
	f, random := New(m, degree), rand.New(rand.NewPCG(uint64(degree), uint64(m.NumTriangles())))
	for i := range f.Coefficients {
		f.Coefficients[i] = random.NormFloat64()
	}
	return f
}

// onRefinement returns f on its mesh's refinement, and the parent of each triangle there.
func onRefinement(f Function) (g Function, parents []int) {
	g = New(f.Mesh.Refine(), f.Degree)
	for t := range g.Mesh.NumTriangles() {
		shape := Triangle(g.Mesh, t)
		parent, _ := f.Mesh.LocateStrictly(shape.Centre())
		copy(g.On(t), element.Expand(element.Dim(f.Degree), func(r, s float64) float64 {
			x, y := shape.Map(r, s)
			return f.Value(parent, x, y) * math.Sqrt(shape.Area())
		}))
		parents = append(parents, parent)
	}
	return g, parents
}

func TestATargetIsSampledOnceAndGivesTheSameDistances(t *testing.T) {
	var calls atomic.Int64
	g := func(x, y float64) (a, b float64) {
		calls.Add(1)
		return math.Sin(40 * x * y), math.Exp(x)
	}
	m := mesh.UnitSquare(2)
	target := NewTarget(m, g)
	for degree := range 4 {
		f := []Function{randomFunction(m, degree), New(m, degree)}
		want, err1 := Distance(t.Context(), f, g)
		got, err2 := target.Distance(t.Context(), f)
		before := calls.Load()
		again, err3 := target.Distance(t.Context(), f)
		if got != want || again != want || calls.Load() != before || err1 != nil || err2 != nil || err3 != nil {
			t.Errorf("degree %d: got %v and, with %d more calls, %v; want %v (%v, %v, %v)", degree, got, calls.Load()-before, again, want, err1, err2, err3)
		}
	}
}

func TestDistancesAgreeWithTheOrthonormalBasis(t *testing.T) {
	m := mesh.UnitSquare(2)
	for degree := range 4 {
		near := func(what string, got, want float64, err error) {
			t.Helper()
			if err != nil || !(math.Abs(got/want-1) < 1e-12) {
				t.Errorf("degree %d, %s: got %v, %v; want %v", degree, what, got, err, want)
			}
		}
		f := randomFunction(m, degree)
		d, err := Distance(t.Context(), []Function{f}, func(x, y float64) (a, b float64) { return 0, 0 })
		near("to zero", d, Norm(f), err)
		d, err = Between([]Function{f}, []Function{New(mesh.UnitSquare(3), 0)})
		near("to a mesh that cuts it", d, Norm(f), err)

		same, parents := onRefinement(f)
		other := randomFunction(same.Mesh, degree)
		want := Norm(Combine(1, same, -1, other))
		d, err = Between([]Function{f}, []Function{other})
		near("to a refinement", d, want, err)
		whole, fromZero := 0.0, Gaps(New(m, degree), other, parents)
		for k, gap := range Gaps(f, other, parents) {
			whole = math.Hypot(whole, gap.Norm())
			near("what the coarse mesh cannot hold", gap.Beyond, fromZero[k].Beyond, nil)
		}
		near("by triangles", whole, want, nil)
	}
}
