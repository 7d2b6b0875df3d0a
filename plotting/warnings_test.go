package plotting

import (
	"bytes"
	"fmt"
	"image/color"
	"image/png"
	"slices"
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
	p.Boundary = fpk.Boundary{mesh.Everywhere: fpk.Reflecting}
	p.Initial = func(_, _ float64) float64 { return 1 }
	steady := fpk.Must(fpk.SteadyState(p, sol.Method()))
	const ofU, ofFlux = "u at t = 0.01 ", "The flux at t = 0.01 "
	for f, want := range map[*Figure][]string{
		Field(u): {ofU}, Contours(u): {ofU}, Cut(0, 0.4, 1, 0.4, u, u): {ofU}, Animate(sol): {ofU},
		Flux(q): {ofFlux}, Streamlines(q): {ofFlux}, Field(q.Magnitude()): {ofFlux}, Row(Field(u), Flux(q)): {ofU, ofFlux},
		Curves(sol.Mass(), sol.Variance()): {"The mass ", "The variance "}, Field(steady.U): {"u in the steady state "},
	} {
		if got := figureWarnings([]fmt.Stringer{f}); !slices.EqualFunc(got, want, strings.HasPrefix) {
			t.Errorf("%v has the warnings %q, want those of %q", f, got, want)
		}
	}
	if got := figureWarnings([]fmt.Stringer{Field(u), sol}); len(got) != 0 {
		t.Errorf("a picture repeats what the solution shows: %q", got)
	}
	if got := figureWarnings([]fmt.Stringer{Animate(sol, 0, 0.005, 0.01)}); !strings.Contains(got[0], "2 of the 3 frames are in doubt, from t = 0.005 to 0.01") {
		t.Errorf("an animation has the warnings %q", got)
	}
}

func TestTheDoubtfulPartOfACurveIsFaint(t *testing.T) {
	p := fpk.Problem{Alpha: 0.5, T: 1, Initial: func(x, y float64) float64 { return x * (1 - x) * y * (1 - y) }}
	faint := func(scheme fpk.Scheme) (count, rightmost, width int) {
		mass := fpk.Must(fpk.Solve(p, fpk.Method{Mesh: mesh.UnitSquare(12), Time: scheme})).Mass()
		picture := fpk.Must(png.Decode(bytes.NewReader(outputsOf(Curves(mass))[0].PNG)))
		size, want := picture.Bounds().Size(), faded(lineColours[0])
		for i := range size.X * size.Y {
			x, y := i%size.X, i/size.X
			is := func(dx, dy int) bool { return color.RGBAModel.Convert(picture.At(x+dx, y+dy)) == want }
			if is(0, 0) && is(1, 0) && is(0, 1) { // and so not just the edge of a dark line
				count, rightmost = count+1, max(rightmost, x)
			}
		}
		return count, rightmost, size.X
	}
	if count, rightmost, width := faint(fpk.BackwardEuler(100)); count < 100 || rightmost > width/3 {
		t.Errorf("%d faint pixels, up to %d of %d; want the first steps faint", count, rightmost, width)
	}
	if count, _, _ := faint(fpk.ExactInTime()); count > 10 {
		t.Errorf("%d faint pixels in an accurate curve", count)
	}
}
