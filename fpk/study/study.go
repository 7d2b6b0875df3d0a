// Package study measures how fast a numerical solution converges.
//
// [Space] refines the mesh, [Time] halves the time step and [Alpha] sweeps the
// fractional order. Each takes a problem and the coarsest method, and returns a
// [Table] of L² errors and orders of u and the flux at the final time:
//
//	table, err := study.Space(problem, method, 4)
//
// Errors are measured against a finer solution, or against an [Exact] one if
// that is given. Other options compare several orders α, elements or time
// schemes side by side.
//
// The solves of a study run in parallel, so the problem's functions, and the
// exact solution's, are called from several goroutines.
package study

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// Space solves the problem on method.Mesh and on its refinements, levels meshes
// in all, and reports the errors and their orders in the mesh size h.
//
// With neither [Exact] nor [Reference], errors are measured against a solution
// on a mesh refined once more, with the next higher element where there is one
// and with the same time scheme.
func Space(problem fpk.Problem, method fpk.Method, levels int, options ...Option) (*Table, error) {
	c, variants, err := configure(problem, method, options)
	if err != nil {
		return nil, err
	}
	meshes, err := refinements(method.Mesh, levels, variants)
	if err != nil {
		return nil, err
	}
	var all []*sequence
	for _, v := range variants {
		all = append(all, inSpace(v, meshes, levels))
	}
	pieces, triangles := "triangles", 1 // in each
	if method.Mesh.Dimension() == 1 {
		pieces, triangles = "cells", 2
	}
	table := &Table{Title: "Convergence in space" + c.shared(variants[0]), Keys: []Key{{Name: pieces}, {Name: "h"}}}
	for _, m := range meshes[:levels] {
		table.Keys[0].Values = append(table.Keys[0].Values, float64(m.NumTriangles()/triangles))
		table.Keys[1].Values = append(table.Keys[1].Values, m.Size())
	}
	return table.fill(c, all)
}

// Time solves the problem with method.Time and then with twice as many steps,
// levels times in all, and reports the errors and their orders in the step τ.
//
// With neither [Exact] nor [Reference], errors are measured against
// [fpk.ExactInTime] on the same mesh, so that they are errors of time stepping
// alone. With Driving, or a source that ExactInTime cannot follow, BDF2 with 16
// times the last row's steps takes its place.
func Time(problem fpk.Problem, method fpk.Method, levels int, options ...Option) (*Table, error) {
	c, variants, err := configure(problem, method, append(slices.Clip(options), option(func(c *config) { c.refinesTime = true })))
	if err != nil {
		return nil, err
	}
	first := variants[0]
	var all []*sequence
	for _, v := range variants {
		if v.method.Time.Steps() != first.method.Time.Steps() || v.problem.T != first.problem.T {
			return nil, fmt.Errorf("study: the columns of a study in time must share their time steps, but %q has %d up to T = %g and %q has %d up to T = %g",
				first.label, first.method.Time.Steps(), first.problem.T, v.label, v.method.Time.Steps(), v.problem.T)
		}
		s, err := inTime(v, levels)
		if err != nil {
			return nil, err
		}
		all = append(all, s)
	}
	table := &Table{Title: "Convergence in time" + c.shared(first), Keys: []Key{{Name: "steps"}, {Name: "τ"}}}
	for _, r := range all[0].runs {
		steps := float64(r.method.Time.Steps())
		table.Keys[0].Values = append(table.Keys[0].Values, steps)
		table.Keys[1].Values = append(table.Keys[1].Values, first.problem.T/steps)
	}
	return table.fill(c, all)
}

// Alpha solves the problem by one method for each of the orders alphas. For
// each it reports the error in space and the error in time, as [Space] and
// [Time] measure them against finer solutions, with the order that one
// refinement shows. Given an exact solution, through [ForAlpha], it reports the
// whole error too.
//
// The finest solve has 16 times as many triangles as method.Mesh, or 4 times as
// many cells.
func Alpha(problem fpk.Problem, method fpk.Method, alphas []float64, options ...Option) (*Table, error) {
	c, variants, err := configure(problem, method, append([]Option{Alphas(alphas...)}, options...))
	if err != nil {
		return nil, err
	}
	if len(c.elements)+len(c.schemes) > 0 || c.reference != nil || !slices.Equal(c.alphas, alphas) {
		return nil, errors.New("study: Alpha does not take the options Alphas, Elements, Schemes or Reference; pass them to Space or Time, with Alphas for the sweep")
	}
	meshes, err := refinements(method.Mesh, 2, []variant{{}})
	if err != nil {
		return nil, err
	}
	groups := map[string][]*sequence{}
	var all []*sequence
	add := func(group string, s *sequence) { groups[group], all = append(groups[group], s), append(all, s) }
	for _, v := range variants {
		if v.exact.U != nil {
			add("in all", &sequence{variant: v, runs: []*run{v.run(method)}})
		}
		v.exact = Exact{}
		add("in space", inSpace(v, meshes, 2))
		if method.Time.Steps() > 0 {
			s, err := inTime(v, 2)
			if err != nil {
				return nil, err
			}
			add("in time", s)
		}
	}
	for _, s := range all {
		s.probe = nil // both errors are in the table
	}
	if err := measure(c.ctx, all); err != nil {
		return nil, err
	}
	table := &Table{
		Title: fmt.Sprintf("Errors against α%s, %s", c.shared(variants[0]), space.Count(method.Mesh)),
		Keys:  []Key{{"α", slices.Clone(alphas)}},
		Notes: slices.Concat([]string{"Each order is that of one refinement, in space or in time."}, breakNotes(c.ctx, groups["in time"]), warnings(all)),
	}
	for _, group := range []string{"in space", "in time", "in all"} {
		if len(groups[group]) < len(alphas) {
			continue
		}
		for q, quantity := range quantities {
			column := Column{Group: group, Quantity: quantity}
			for _, s := range groups[group] {
				column.Errors = append(column.Errors, s.errors[0][q])
				if len(s.runs) > 1 {
					column.Orders = append(column.Orders, s.column(q).Orders[1])
				}
			}
			if !slices.ContainsFunc(column.Errors, math.IsNaN) {
				table.Columns = append(table.Columns, column)
			}
		}
	}
	return table, nil
}

// maxTriangles bounds a study's finest mesh, which is built before any solve
// has had the chance to refuse it.
const maxTriangles = mesh.MaxTriangles / 4

// refinedSize returns the number of triangles after some refinements.
func refinedSize(m *mesh.Mesh, times int) float64 {
	return math.Ldexp(float64(m.NumTriangles()), times*m.Dimension())
}

func checkLevels(levels int) error {
	if levels < 2 || levels > 24 {
		return fmt.Errorf("study: levels is %d; it counts the rows of the table and must be from 2 to 24 (4 is usual)", levels)
	}
	return nil
}

// refinements returns the meshes of a study's rows, and one more if a variant
// needs it for its reference solution.
func refinements(coarsest *mesh.Mesh, levels int, variants []variant) ([]*mesh.Mesh, error) {
	if err := checkLevels(levels); err != nil {
		return nil, err
	}
	count := levels
	if slices.ContainsFunc(variants, variant.needsReference) {
		count++
	}
	if finest := refinedSize(coarsest, count-1); finest > maxTriangles {
		each := 3 - coarsest.Dimension() // a cell is two triangles
		return nil, fmt.Errorf("study: %d levels from a mesh of %s need one of %.0f, and the limit is %d; use fewer levels or start from a coarser mesh",
			levels, space.Count(coarsest), finest/float64(each), maxTriangles/each)
	}
	meshes := []*mesh.Mesh{coarsest}
	for len(meshes) < count {
		meshes = append(meshes, meshes[len(meshes)-1].Refine())
	}
	return meshes, nil
}
