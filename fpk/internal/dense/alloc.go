package dense

// Make is make([]float64, n) for an array that will be filled. A large one is
// put on huge pages where the system offers them, since touching it for the
// first time otherwise costs more than most of what is done with it.
func Make(n int) []float64 {
	x := make([]float64, n)
	if n >= 1<<19 {
		adviseHugePages(x)
	}
	return x
}
