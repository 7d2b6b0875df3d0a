package dense

import "context"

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

// MakeContext is Make that returns at once when ctx ends. Go clears memory that
// it uses again, which for gigabytes takes seconds and cannot be interrupted.
func MakeContext(ctx context.Context, n int) ([]float64, error) {
	if n < 1<<22 {
		return Make(n), nil
	}
	made := make(chan []float64, 1)
	go func() { made <- Make(n) }()
	select {
	case x := <-made:
		return x, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
