// Package paper computes the examples, tables and theorems of the paper by
// Karaa, Mustapha and Ahmed on a mixed finite element method for the
// time-fractional Fokker-Planck equation.
//
// [Example1], [Example2] and [Example3] return its three problems. [Table] and
// [Figure1] recompute its convergence results at their full sizes, beside the
// printed values. The functions whose names start with Check test its lemmas
// and theorems numerically. [Report] prints all of these.
//
// The printed orders of convergence reproduce, and the printed sizes of the
// errors do not. Two signs in the paper's exact solutions are corrected here.
// The page docs/differences.md gives the evidence.
package paper
