package walk_test

import (
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/fpk/walk"
)

// Far from any wall, the mean squared displacement is 4 t^α / Γ(1+α).
func ExampleSimulate() {
	problem := fpk.Problem{Alpha: 0.5, T: 1, PointMasses: []fpk.PointMass{{X: 0, Y: 0, Mass: 1}}}
	result := fpk.Must(walk.Simulate(problem, walk.Method{Mesh: mesh.Rectangle(-20, -20, 20, 20, 1, 1), Seed: 1}))

	spread := result.MeanSquaredDisplacement(0, 0)
	last := len(spread.T) - 1
	exact := 4 / math.Gamma(1.5)
	fmt.Printf("exact %.2f, standard error %.2f\n", exact, spread.StdErr[last])
	fmt.Println("within three of them:", math.Abs(spread.Values[last]-exact) < 3*spread.StdErr[last])
	// Output:
	// exact 4.51, standard error 0.05
	// within three of them: true
}
