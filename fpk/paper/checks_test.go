package paper_test

import (
	"fmt"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/paper"
)

func ExampleCheckPositivity() {
	check := fpk.Must(paper.CheckPositivity(paper.CheckOptions{Alpha: 0.3}))
	first := check.Findings[0]
	fmt.Printf("%v: at least %.3f is claimed, and the best constant is %.3f\n", check.Verdict(), first.Predicted, first.Measured)
	// Output: holds: at least 0.500 is claimed, and the best constant is 0.812
}
