package plotting

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

func TestPicturesCarryTheWarningsOfTheirSolution(t *testing.T) {
	p := fpk.Problem{
		Alpha: 0.5, T: 0.01,
		Initial: func(x, y float64) float64 { return x - y },
		Force:   func(_, _ float64) (float64, float64) { return 100, 0 },
	}
	sol := fpk.Must(fpk.Solve(p, fpk.Method{Mesh: mesh.UnitSquare(4), Time: fpk.BackwardEuler(4)}))
	u, q := sol.Final().U, sol.Final().Flux
	steady := fpk.Must(fpk.SteadyState(p, sol.Method()))
	for _, f := range []*Figure{
		Field(u), Contours(u), Flux(q), Streamlines(q), Field(q.Magnitude()), Cut(0, 0.4, 1, 0.4, u, u),
		Curves(sol.Mass(), sol.Variance()), Animate(sol), Row(Field(u), Flux(q)), Field(steady.U),
	} {
		if got := figureWarnings([]fmt.Stringer{f}); len(got) != 1 || !strings.Contains(got[0], "Péclet") {
			t.Errorf("%v has the warnings %q, want the one of the Péclet number", f, got)
		}
		if got := figureWarnings([]fmt.Stringer{f, sol}); len(got) != 0 {
			t.Errorf("%v repeats what the solution shows: %q", f, got)
		}
	}
}
