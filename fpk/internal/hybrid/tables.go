package hybrid

import (
	"slices"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/dense"
	"github.com/fpklab/fpklab/fpk/internal/element"
)

// tables holds products of reference basis functions at the nodes of a rule, so that
// each local matrix is one product of a table with weights. A table has a row for each weight.
type tables struct {
	*element.Mixed
	*inverses
	nodes    int
	carried  int       // the number of scalar functions that the force acts on
	mass     []float64 // rows: node, then entry rr, rs or ss of the metric
	drift    []float64 // rows: node, then component
	products []float64 // rows: node; those of two scalar functions
}

type tablesKey struct {
	element            *element.Mixed
	frozen, integrated bool
}

var (
	tablesMu    sync.Mutex
	knownTables = map[tablesKey]*tables{}
)

// tablesFor returns those for element.Degree8, or if integrated for element.Lattice.
func tablesFor(key tablesKey) *tables {
	tablesMu.Lock()
	defer tablesMu.Unlock()
	if knownTables[key] == nil {
		rule, carried := element.Degree8, key.element.Scalar
		if key.integrated {
			rule = element.Lattice
		}
		if key.frozen {
			carried = element.MaxScalar
		}
		knownTables[key] = newTables(key.element, carried, rule)
	}
	return knownTables[key]
}

func newTables(e *element.Mixed, carried int, rule element.Rule) *tables {
	t := &tables{Mixed: e, inverses: newInverses(e), nodes: len(rule), carried: carried}
	n, nn := e.Flux, e.Flux*e.Flux
	t.mass, t.drift = make([]float64, 3*t.nodes*nn), make([]float64, 2*t.nodes*n*carried)
	phi, plain := rule.Table(carried, true), rule.Table(e.Scalar, false)
	wr, ws := make([]float64, n), make([]float64, n)
	for q, node := range rule {
		for _, a := range plain[q*e.Scalar:][:e.Scalar] {
			for _, b := range phi[q*carried:][:e.Scalar] {
				t.products = append(t.products, a*b)
			}
		}
		for i, w := range e.Basis {
			wr[i], ws[i] = w.At(node.R, node.S)
		}
		for i := range n {
			for j := range n {
				for c, v := range [3]float64{wr[i] * wr[j], wr[i]*ws[j] + ws[i]*wr[j], ws[i] * ws[j]} {
					t.mass[(3*q+c)*nn+i*n+j] = node.W * v
				}
			}
			for a := range carried {
				t.drift[(2*q*n+i)*carried+a] = phi[q*carried+a] * wr[i]
				t.drift[((2*q+1)*n+i)*carried+a] = phi[q*carried+a] * ws[i]
			}
		}
	}
	return t
}

// inverses gives W, the inverse of the matrix of (σ/κ, w), where κ is constant.
//
// The flux space is all fields of some degree, plus a few extra ones that have no
// part of that degree or less. In such a basis the matrix has a 2×2 block, the metric,
// for each orthonormal scalar function, and one more block for the extra fields. So W
// is linear in the lower triangles of the inverses of two small blocks: its weights.
type inverses struct {
	extras     int
	extraBlock []float64 // rows: entry rr, rs or ss of the metric
	weights    int
	inverse    []float64 // of W
	lift       []float64 // of W Dᵀ, where D is the element's Divergence
}

func newInverses(e *element.Mixed) *inverses {
	n, size, low := e.Flux, element.Dim(e.FluxDegree), 0
	for degree := 0; 2*element.Dim(degree) <= n; degree++ {
		low = element.Dim(degree)
	}
	// A field is the coefficients of one component, and then of the other.
	var extras [][]float64
	for _, w := range e.Basis {
		v := slices.Concat(w[0], w[1])
		whole := dense.Norm(v)
		clear(v[:low])
		clear(v[size:][:low])
		for _, extra := range slices.Concat(extras, extras) {
			dense.Axpy(-dense.Dot(extra, v), extra, v)
		}
		if norm := dense.Norm(v); norm > 1e-3*whole {
			extras = append(extras, make([]float64, 2*size))
			dense.Axpy(1/norm, v, extras[len(extras)-1])
		}
	}
	t := &inverses{extras: len(extras), weights: 3 + len(extras)*(len(extras)+1)/2}
	t.extraBlock = make([]float64, 3*t.extras*t.extras)
	t.inverse, t.lift = make([]float64, t.weights*n*n), make([]float64, t.weights*n*e.Scalar)
	add := func(weight int, v, w []float64) {
		var dofs [2][element.MaxFlux]float64
		for i, field := range []element.Vector{{v[:size], v[size:]}, {w[:size], w[size:]}} {
			e.EdgeMoments(field.At, dofs[i][:])
			e.InteriorMoments(field, dofs[i][3*e.Edge:])
		}
		dense.TMulAdd(n, n, 1, 1, dofs[0][:], n, dofs[1][:], n, t.inverse[weight*n*n:], n)
	}
	for a := range low {
		r, s := make([]float64, 2*size), make([]float64, 2*size)
		r[a], s[size+a] = 1, 1
		add(0, r, r)
		add(1, r, s)
		add(1, s, r)
		add(2, s, s)
	}
	for i, v := range extras {
		for j, w := range extras {
			add(3+packed(i, j), v, w)
			rr, ss := dense.Dot(v[:size], w), dense.Dot(v[size:], w[size:])
			for c, mean := range [3]float64{rr, dense.Dot(v[:size], w[size:]) + dense.Dot(v[size:], w), ss} {
				t.extraBlock[(c*t.extras+i)*t.extras+j] = mean
			}
		}
	}
	dense.MulAddT(t.weights*n, e.Scalar, n, 1, t.inverse, n, e.Divergence, n, t.lift, e.Scalar)
	return t
}

// packed returns the place of an entry of a symmetric matrix in its lower triangle.
func packed(i, j int) int { return max(i, j)*(max(i, j)+1)/2 + min(i, j) }

// pack keeps the lower triangle of a matrix of order n, and returns the rest of dst.
func pack(n int, matrix, dst []dense.Lanes) []dense.Lanes {
	for i := range n {
		dst = dst[copy(dst, matrix[i*n:][:i+1]):]
	}
	return dst
}

// addProduct adds to dst the first entries of the sum of a table's rows times their weights.
func addProduct(table []float64, weights, dst []dense.Lanes) {
	const w = dense.Width
	dense.TMulAdd(len(dst), w, len(weights), 1, table, len(table)/len(weights), dense.Flat(weights), w, dense.Flat(dst), w)
}

func setProduct(table []float64, weights, dst []dense.Lanes) {
	clear(dst)
	addProduct(table, weights, dst)
}
