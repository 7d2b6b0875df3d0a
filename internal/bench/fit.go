package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/fit"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// tritium is the kind of problem that fits α, the force and κ to the data of notebook 17.
const tritium = "tritium-fit"

// fitHere times the whole fit, from the file to the estimate of the solver's error, and
// prints its sample. The norm is the rms, and the value is α.
func fitHere(ctx context.Context, p problem, w io.Writer) error {
	module, _, err := output(exec.CommandContext(ctx, "go", "env", "GOMOD"))
	if err != nil {
		return err
	}
	start := time.Now()
	data, err := fit.ReadSeries(filepath.Join(filepath.Dir(strings.TrimSpace(module)), "notebooks", "tritium.csv"))
	if err != nil {
		return err
	}
	method := fpk.Method{Mesh: mesh.Interval(0, 1, p.cells), Time: fpk.BDF2(p.steps), SkipEstimate: true}
	r, err := fit.LeastSquaresContext(ctx, data, func(v fit.Values) (fpk.Series, error) {
		sol, err := fpk.SolveContext(ctx, column(v.Get("alpha"), v.Get("force"), v.Get("kappa")), method)
		if err != nil {
			return fpk.Series{}, err
		}
		return sol.Outflow("right")
	}, fit.Parameter{Name: "alpha", Start: 0.8, Min: 0.1, Max: 1}, fit.Parameter{Name: "force", Start: 1}, fit.Parameter{Name: "kappa", Start: 0.05})
	if err != nil {
		return err
	}
	s := sample{Seconds: time.Since(start).Seconds(), Norm: r.RMS(), Value: r.Get("alpha"), Triangles: method.Mesh.NumTriangles()}
	// SciPy's values and standard errors, from the Laplace transform.
	for name, want := range map[string][2]float64{"alpha": {0.9530, 0.0034}, "force": {0.9985, 0.0034}, "kappa": {0.0170, 0.0018}} {
		if !(math.Abs(r.Get(name)-want[0]) <= want[1]/5) || math.IsNaN(r.SolverError(name)) {
			return fmt.Errorf("%s should be %v ± %v, with an estimate of the solver's error:\n%v", name, want[0], want[1], r)
		}
	}
	return json.NewEncoder(w).Encode(s)
}

func column(alpha, force, kappa float64) fpk.Problem {
	const pulse = 3.102
	return fpk.Problem{
		Alpha: alpha, T: 7.5,
		Force:       func(_, _ float64) (fx, fy float64) { return force, 0 },
		Diffusivity: func(_, _ float64) float64 { return kappa },
		Initial:     func(_, _ float64) float64 { return 0 },
		Boundary: fpk.Boundary{"right": fpk.Outlet, "left": fpk.Influx(func(_, _, t float64) float64 {
			if t < pulse {
				return 1
			}
			return 0
		})},
	}
}
