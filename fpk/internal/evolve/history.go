package evolve

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/frac"
	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// block is the number of steps whose far history is summed at once.
const block = 32

// kernel holds the weights b_j of the discrete derivative of order α acting on
// increments, τ^α ∂^α u_n = Σ b_j (u_{n-j} - u_{n-j-1}). Unlike the weights of
// u itself they do not cancel, so the sum keeps its digits over millions of steps.
//
// Steps in the present block and the one before take their exact weights.
// Older ones see b_j as a sum of exponentials, which needs only a running sum
// for each exponential.
type kernel struct {
	block    int
	first    float64   // b_0
	reversed []float64 // b_block, ..., b_1
	modes    int
	recall   []float64 // block × (modes+block): from the running sums and the block before
	absorb   []float64 // modes × block: from the block before into the running sums
	decay    []float64 // of each running sum over one block
}

// incrementWeights returns b_0 to b_n: the coefficients of δ(ξ)^α / (1-ξ).
func incrementWeights(alpha float64, order, n int) []float64 {
	b := frac.Weights(alpha-1, n)
	if order == 1 {
		return b
	}
	// BDF2 has δ(ξ) = (1-ξ) (3/2) (1-ξ/3).
	out, scale := make([]float64, n+1), math.Pow(1.5, alpha)
	for j, w := range frac.Weights(alpha, min(n, 40)) {
		dense.Axpy(scale*w, b[:n+1-j], out[j:])
		scale /= 3
	}
	return out
}

// directKernel sums the whole history with its exact weights.
func directKernel(alpha float64, order, steps int) *kernel {
	b := incrementWeights(alpha, order, steps)
	slices.Reverse(b[1:])
	return &kernel{block: steps, first: b[0], reversed: b[1:]}
}

func fastKernel(alpha float64, order, steps int) *kernel {
	if steps <= 2*block {
		return directKernel(alpha, order, steps)
	}
	k := directKernel(alpha, order, block)
	b := incrementWeights(alpha, order, 2*block)
	rates, weights := exponentials(alpha, order, steps)
	k.modes = len(rates)
	for i := range block {
		for j, x := range rates {
			k.recall = append(k.recall, weights[j]*math.Exp(-x*float64(block+1+i)))
		}
		for l := range block {
			k.recall = append(k.recall, b[block+i-l])
		}
	}
	for _, x := range rates {
		for l := range block {
			k.absorb = append(k.absorb, math.Exp(-x*float64(block-1-l)))
		}
		k.decay = append(k.decay, math.Expm1(-x*block))
	}
	return k
}

// exponentials returns x and w with b_j = Σ w exp(-j x) for block < j ≤ steps.
// They come from the trapezoidal rule in log x for
//
//	b_j = sin(πα)/π ∫ exp(-j x) (e^x - 1)^(α-1) dx,
//
// where BDF2 has the further factor ((3 - e^x)/2)^α. The endless run of nodes
// below 2/steps is replaced by its Gauss rule.
func exponentials(alpha float64, order, steps int) (rates, weights []float64) {
	if alpha == 1 {
		return nil, nil
	}
	const spacing = 0.28
	scale, n := spacing*math.Sin(math.Pi*min(alpha, 1-alpha))/math.Pi, float64(steps)
	var slow, slowWeights []float64
	for i := 0.0; ; i++ {
		x := 1.05 * math.Exp(-spacing*i)
		w := scale * x * math.Pow(math.Expm1(x), alpha-1)
		if order == 2 {
			w *= math.Pow((3-math.Exp(x))/2, alpha)
		}
		if x*n > 2 {
			rates, weights = append(rates, x), append(weights, w)
			continue
		}
		slow, slowWeights = append(slow, x*n), append(slowWeights, w)
		if x*n < 1e-16 {
			slowWeights[len(slow)-1] /= -math.Expm1(-spacing * alpha) // the geometric tail
			break
		}
	}
	slow, slowWeights = gaussRule(slow, slowWeights, 7)
	for i, x := range slow {
		rates, weights = append(rates, x/n), append(weights, slowWeights[i])
	}
	return rates, weights
}

// gaussRule returns the n-point Gauss rule of a positive discrete measure on [0, 2].
func gaussRule(x, w []float64, n int) (nodes, weights []float64) {
	// Lanczos gives the recurrence of the orthonormal polynomials.
	q := make([]float64, len(x))
	for i := range q {
		q[i] = math.Sqrt(w[i])
	}
	root := normalize(q)
	basis, a, b := [][]float64{q}, make([]float64, n), make([]float64, n+1)
	for k := range n {
		next := make([]float64, len(x))
		for i := range next {
			next[i] = x[i] * basis[k][i]
		}
		a[k] = orthogonalize(basis, next)[k]
		b[k+1] = normalize(next)
		basis = append(basis, next)
	}
	// The sign changes along the recurrence count the nodes above a point.
	evaluate := func(x float64) (above int, squares float64) {
		previous, p := 0.0, 1.0
		for k := range n {
			squares += p * p
			previous, p = p, ((x-a[k])*p-b[k]*previous)/b[k+1]
			if (p < 0) != (previous < 0) {
				above++
			}
		}
		return above, squares
	}
	for k := range n {
		lo, hi := 0.0, 2.0
		for range 80 {
			if above, _ := evaluate((lo + hi) / 2); above > k {
				lo = (lo + hi) / 2
			} else {
				hi = (lo + hi) / 2
			}
		}
		_, squares := evaluate(hi)
		nodes, weights = append(nodes, hi), append(weights, root*root/squares)
	}
	return nodes, weights
}

// history sums Σ_{j≥1} b_j d_{n-j} for a sequence of vectors d.
type history struct {
	*kernel
	width   int
	at      int       // the place in the present block
	present []float64 // block rows
	past    []float64 // the running sums, then the block before
	far     []float64 // what those add to each step of the present block
}

func (k *kernel) start(width int) *history {
	h := &history{kernel: k, width: width, present: make([]float64, k.block*width)}
	if k.recall != nil {
		h.past, h.far = make([]float64, (k.modes+k.block)*width), make([]float64, k.block*width)
	}
	return h
}

// rows returns the number of vectors that a history stores.
func (k *kernel) rows() int {
	if k.recall == nil {
		return k.block
	}
	return k.modes + 3*k.block
}

// addTo adds scale times the sum for the coming step to dst.
func (h *history) addTo(scale float64, dst []float64) {
	if h.far != nil {
		dense.Axpy(scale, h.far[h.at*h.width:][:h.width], dst)
	}
	dense.MulVecAddT(h.at, h.width, scale, h.present, h.width, h.reversed[h.block-h.at:], dst)
}

// push records the increment of the step just taken.
func (h *history) push(d []float64) {
	w := h.width
	copy(h.present[h.at*w:][:w], d)
	if h.at++; h.at < h.block || h.far == nil {
		return
	}
	h.at = 0
	sums, before := h.past[:h.modes*w], h.past[h.modes*w:]
	for j, decay := range h.decay {
		row := sums[j*w:][:w]
		for i, v := range row {
			row[i] = v + decay*v
		}
	}
	dense.MulAdd(h.modes, w, h.block, 1, h.absorb, h.block, before, w, sums, w)
	copy(before, h.present)
	clear(h.far)
	dense.MulAdd(h.block, w, h.modes+h.block, 1, h.recall, h.modes+h.block, h.past, w, h.far, w)
}
