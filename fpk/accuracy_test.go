package fpk_test

import (
	"math"
	"testing"

	"github.com/fpklab/fpklab/fpk"
)

// The suite behind the figure in docs/accuracy.md; -thorough -v prints it.
func TestEstimatesAreWithinAFactorOfThree(t *testing.T) {
	exact, euler, bdf := fpk.ExactInTime(), fpk.BackwardEuler, fpk.BDF2
	cases := []struct {
		name string
		known
		cells   int
		element fpk.Element
		time    fpk.Scheme
	}{
		{"mode", driftingMode(0.5, 1, 0), 8, fpk.RT1, euler(20)},
		{"inward corner", inwardCorner(0.6), 8, fpk.RT1, bdf(40)},
		{"mode", driftingMode(0.5, 1, 0), 8, fpk.RT0, exact},
		{"mode", driftingMode(0.5, 1, 0), 48, fpk.RT0, bdf(50)},
		{"mode", driftingMode(0.3, 1, 2), 12, fpk.BDM1, euler(50)},
		{"mode", driftingMode(0.7, 0.2, 2), 12, fpk.BDM2, bdf(30)},
		{"mode", driftingMode(0.9, 0.2, 2), 12, fpk.BDFM2, exact},
		{"mode", driftingMode(0.5, 1, 0), 2, fpk.RT1, exact},
		{"mode", driftingMode(0.5, 1, 1), 4, fpk.RT2, exact},
		{"mode", driftingMode(0.5, 1, 1), 48, fpk.RT2, bdf(3000)},
		{"mode", driftingMode(1, 0.5, 0), 16, fpk.RT1, euler(400)},
		{"mode", driftingMode(1, 0.5, 0), 16, fpk.RT2, bdf(60)},
		{"mode", driftingMode(0.05, 1, 0), 16, fpk.RT2, euler(3)},
		{"strong drift", driftingMode(0.5, 0.01, 30), 16, fpk.RT1, exact},
		{"strong drift", driftingMode(0.8, 0.001, 60), 16, fpk.RT2, bdf(20)},
		{"strong drift", driftingMode(0.5, 0.01, 20), 32, fpk.RT0, euler(100)},
		{"outflow layer", outflowLayer(100), 32, fpk.RT1, exact},
		{"outflow layer", outflowLayer(400), 32, fpk.RT2, euler(20)},
		{"outflow layer", outflowLayer(40), 32, fpk.BDM1, exact},
		{"pile", pile(200), 128, fpk.RT1, exact},
		{"pile", pile(50), 16, fpk.RT2, bdf(40)},
		{"disc", discMode(0.6, 0.5), 10, fpk.RT1, exact},
		{"disc", discMode(1, 0.5), 10, fpk.RT2, bdf(400)},
		{"disc", discMode(0.6, 0.5), 16, fpk.RT0, euler(10)},
		{"inward corner", inwardCorner(0.6), 16, fpk.RT0, euler(20)},
		{"inward corner", inwardCorner(1), 8, fpk.RT2, exact},
		{"inward corner", inwardCorner(0.3), 16, fpk.BDM2, exact},
		{"changing wall", changingWall(0.5), 16, fpk.RT1, exact},
		{"changing wall", changingWall(1), 8, fpk.RT2, bdf(20)},
		{"changing wall", changingWall(0.5), 8, fpk.BDFM2, euler(200)},
		{"lid", lid(), 16, fpk.RT1, exact},
		{"step", step(1, 1e-3), 32, fpk.RT1, exact},
		{"step", step(1, 1e-5), 32, fpk.RT1, euler(30)},
		{"step", step(0.5, 1e-4), 32, fpk.RT2, bdf(10)},
		{"step", step(0.8, 0.01), 64, fpk.BDM1, exact},
		{"thin layer", thinLayer(1e-4), 32, fpk.RT1, exact},
		{"thin layer", thinLayer(1e-6), 32, fpk.RT1, exact},
		{"thin layer", thinLayer(1e-8), 32, fpk.RT1, bdf(20)},
		{"thin layer", thinLayer(1e-6), 32, fpk.RT0, exact},
		{"point mass", carriedPoint(0.002, 0), 16, fpk.RT1, exact},
		{"point mass", carriedPoint(0.002, 50), 32, fpk.RT1, euler(40)},
		{"point mass", carriedPoint(0.001, 100), 24, fpk.RT2, bdf(200)},
		{"point mass", waitingPoint(1e-6), 32, fpk.RT1, exact},
		{"point mass", waitingPoint(1e-6), 24, fpk.RT2, euler(50)},
		{"point mass", waitingPoint(1e-6), 64, fpk.RT0, bdf(50)},
		{"double well", boltzmann(func(x float64) float64 { return 3 * math.Cos(4*math.Pi*x) }), 24, fpk.RT1, exact},
		{"sawtooth", boltzmann(func(x float64) float64 { s := math.Mod(5*x, 1); return 2 * min(s/0.7, (1-s)/0.3) }), 64, fpk.RT1, exact},
		{"steep step", boltzmann(func(x float64) float64 { return 0.3 * math.Tanh(1000*(x-0.4)) }), 16, fpk.RT1, exact},
		{"two layers", membrane(0.37, 2, 10), 16, fpk.RT1, exact},
		{"membrane", membrane(0.412, 0.415, 0.003), 16, fpk.RT1, exact},
		{"inclusion", inclusion(20), 16, fpk.RT1, euler(20)},
		{"inclusion", inclusion(0.05), 16, fpk.RT2, exact},
		{"tempered", remembering(fpk.Tempered(3), 0), 8, fpk.RT1, euler(40)},
		{"mobile", remembering(fpk.MobileImmobile(2), 1), 6, fpk.RT0, bdf(10)},
		{"multi-term", remembering(fpk.MultiTerm(fpk.Term{Weight: 1, Order: 0.2}), 4), 20, fpk.RT2, exact},
		{"line, mode", lineMode(), 120, fpk.RT2, exact},
		{"line, mode", lineMode(), 200, fpk.RT2, bdf(8000)},
		{"line, step", onLine(step(0.5, 1e-4)), 30, fpk.RT1, exact},
		{"line, layer", onLine(thinLayer(1e-8)), 30, fpk.RT1, bdf(20)},
		{"line, pile", onLine(pile(100)), 40, fpk.RT0, exact},
		{"line, membrane", onLine(membrane(0.412, 0.415, 0.003)), 16, fpk.RT2, exact},
		{"reaction layer", reactionLayer(1e4), 16, fpk.RT1, exact},
		{"torus", torus(), 12, fpk.RT1, exact},
		{"torus", torus(), 8, fpk.RT2, euler(50)},
		{"shaken", shaken(), 60, fpk.RT1, euler(100)},
		{"shaken", shaken(), 40, fpk.BDM1, bdf(30)},
	}
	cases = some(cases)
	lowest, highest, smallest, largest := math.Inf(1), 0.0, math.Inf(1), 0.0
	for _, c := range cases {
		s := solve(t, c.problem, fpk.Method{Mesh: c.mesh(c.cells), Element: c.element, Time: c.time})
		a, err := s.Accuracy()
		if err != nil {
			t.Fatal(c.name, err)
		}
		truth := c.errorOf(s.Final().U)
		ratio := (a.Space + a.Time) / truth
		t.Logf("%-14s %5v %3d %-20v true %.2e, space %.2e, time %.2e, ratio %.2f", c.name, c.element, c.cells, c.time, truth, a.Space, a.Time, ratio)
		if !(ratio > 1.0/3 && ratio < 3) {
			t.Errorf("%s, %v, %v: the estimate is %.2f times the true error of %.2e", c.name, c.element, c.time, ratio, truth)
		}
		if w := s.Warnings(); truth > 0.1 && len(w) == 0 || truth < 0.01 && len(w) > 0 {
			t.Errorf("%s, %v, %v: an error of %.2e has the warnings %q", c.name, c.element, c.time, truth, w)
		}
		lowest, highest, smallest, largest = min(lowest, ratio), max(highest, ratio), min(smallest, truth), max(largest, truth)
	}
	t.Logf("%d cases with errors from %.1e to %.2f: the estimate is %.2f to %.2f times the error", len(cases), smallest, largest, lowest, highest)
}
