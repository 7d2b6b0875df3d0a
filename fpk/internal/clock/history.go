package clock

import (
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk/internal/dense"
)

// block is the number of steps whose far history is summed at once.
const block = 32

// Kernel holds the weights b_j of a memory acting on increments:
//
//	ψ(∂τ) u_n = Constant u_n + Σ b_j (u_{n-j} - u_{n-j-1}).
//
// Unlike the weights of u itself they do not cancel, so the sum keeps its digits
// over millions of steps.
//
// A direct kernel keeps every increment. A fast one keeps the present block and
// the one before. Older ones see b_j as a sum of exponentials, which needs only
// a running sum for each exponential.
type Kernel struct {
	Constant float64   // ψ(0)
	First    float64   // b_0
	reversed []float64 // ..., b_2, b_1
	kept     int       // the number of increments that are kept

	fast   bool
	modes  int
	recall []float64 // block × modes: from the running sums to the present block
	absorb []float64 // modes × block: from the block before to the running sums
	decay  []float64 // exp(-x block) - 1 for each running sum
}

func directKernel(symbol Symbol, scheme *Scheme, steps int) *Kernel {
	b := incrementWeights(symbol, scheme, steps+block)
	slices.Reverse(b[1:])
	return &Kernel{Constant: symbol.Rate(math.Inf(1)), First: b[0], reversed: b[1:], kept: steps}
}

func fastKernel(symbol Symbol, scheme *Scheme, steps int) *Kernel {
	k := directKernel(symbol, scheme, min(steps, 2*block))
	if steps <= 2*block {
		return k
	}
	rates, weights := exponentials(symbol, scheme, steps)
	k.fast, k.modes = true, len(rates)
	for i := block - 1; i >= 0; i-- {
		for j, x := range rates {
			k.recall = append(k.recall, weights[j]*math.Exp(-x*float64(block+1+i)))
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

// Rows returns the number of vectors that a history stores.
func (k *Kernel) Rows() int { return k.kept + k.modes + block }

// History sums Σ_{j≥1} b_j d_{n-j} for a sequence of vectors d.
type History struct {
	*Kernel
	width      int
	count      int // of the increments
	increments []float64
	sums       []float64
	far        []float64 // what earlier blocks add to each step of the present one, last step first
}

// Start returns an empty history of vectors.
func (k *Kernel) Start(width int) *History {
	return &History{
		Kernel: k, width: width,
		increments: make([]float64, k.kept*width), sums: make([]float64, k.modes*width), far: make([]float64, block*width),
	}
}

// AddTo adds scale times the sum for the coming step to dst.
func (h *History) AddTo(scale float64, dst []float64) {
	w, near := h.width, h.count%block
	dense.Axpy(scale, h.far[(block-1-near)*w:][:w], dst)
	dense.MulVecAddT(near, w, scale, h.increments[(h.count-near)*w:], w, h.reversed[len(h.reversed)-near:], dst)
}

// Push records the increment of the step just taken.
func (h *History) Push(d []float64) {
	w := h.width
	copy(h.increments[h.count*w:][:w], d)
	if h.count++; h.count%block != 0 {
		return
	}
	clear(h.far)
	if h.fast && h.count == h.kept {
		for j, decay := range h.decay {
			row := h.sums[j*w:][:w]
			for i, v := range row {
				row[i] = v + decay*v
			}
		}
		dense.MulAdd(h.modes, w, block, 1, h.absorb, block, h.increments, w, h.sums, w)
		dense.MulAdd(block, w, h.modes, 1, h.recall, h.modes, h.sums, w, h.far, w)
		h.count = copy(h.increments, h.increments[block*w:]) / w
	}
	// The weights form a Hankel matrix: each row starts one entry after the last.
	dense.MulAdd(block, w, h.count, 1, h.reversed[len(h.reversed)-h.count-block+1:], 1, h.increments, w, h.far, w)
}
