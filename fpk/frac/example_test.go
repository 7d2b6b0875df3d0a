package frac_test

import (
	"fmt"
	"log"
	"math"

	"github.com/fpklab/fpklab/fpk/frac"
)

// Fractional relaxation has a long tail.
func ExampleMittagLeffler() {
	for _, alpha := range []float64{0.5, 0.9, 1} {
		fmt.Printf("alpha %v: %.4e\n", alpha, frac.MittagLeffler(alpha, 1, -20))
	}
	// Output:
	// alpha 0.5: 2.8174e-02
	// alpha 0.9: 5.7495e-03
	// alpha 1: 2.0612e-09
}

// The half-derivative of √t is the constant √π/2.
func ExampleCaputo() {
	d, err := frac.Caputo(0.5, math.Sqrt, 3)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.10f %.10f\n", d, math.SqrtPi/2)
	// Output: 0.8862269255 0.8862269255
}

func ExampleWeights() {
	fmt.Println(frac.Weights(0.5, 4))
	// Output: [1 -0.5 -0.125 -0.0625 -0.0390625]
}

// Two half-integrals make a running sum.
func ExampleDiscreteIntegral() {
	values := []float64{1, 2, 3, 4}
	for range 2 {
		var err error
		if values, err = frac.DiscreteIntegral(0.5, 1, values); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(values)
	// Output: [1 3 6 10]
}
