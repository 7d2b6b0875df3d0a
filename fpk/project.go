package fpk

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk/internal/space"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/internal/util/float"
)

func validateProjection(m *mesh.Mesh, e Element, missing bool) error {
	switch {
	case m == nil || m.NumTriangles() == 0:
		return errors.New("fpk: the mesh is missing; give one such as mesh.UnitSquare(32)")
	case missing:
		return errors.New("fpk: the function to project is nil")
	}
	return prefix(e.validate())
}

// Project returns P_h f, the L² projection of f onto the element's space for u.
// Triangles that a jump of f cuts are subdivided, down to 1/2048 of the domain
// or less.
func Project(m *mesh.Mesh, e Element, f func(x, y float64) float64) (Field, error) {
	if err := validateProjection(m, e, f == nil); err != nil {
		return Field{}, err
	}
	p, err := space.Project(context.Background(), m, e.reference().Degree, space.Usual, f)
	if err != nil {
		return Field{}, prefix(space.Named("the function to project", err))
	}
	return Field{f: p.Function}, nil
}

// Fortin returns Π_h w, the field in the element's flux space that has the
// moments of w on each edge and each triangle. Its divergence is the L²
// projection of div w. The normal components of w must be smooth along each edge.
func Fortin(m *mesh.Mesh, e Element, w func(x, y float64) (wx, wy float64)) (Flux, error) {
	if err := validateProjection(m, e, w == nil); err != nil {
		return Flux{}, err
	}
	x, y, err := space.Fortin(context.Background(), m, e.reference(), w)
	if err != nil {
		return Flux{}, prefix(space.Named("the function to project", err))
	}
	return newFlux(x, y), nil
}

// PiecewiseConstant returns the field that is values[t] on triangle t.
func PiecewiseConstant(m *mesh.Mesh, values []float64) (Field, error) {
	if err := validateProjection(m, RT0, false); err != nil {
		return Field{}, err
	}
	if len(values) != m.NumTriangles() {
		return Field{}, fmt.Errorf("fpk: there are %d values for %d triangles", len(values), m.NumTriangles())
	}
	f := space.New(m, 0)
	for t, v := range values {
		if !float.Finite(v) {
			return Field{}, fmt.Errorf("fpk: the value on triangle %d is %v", t, v)
		}
		f.Coefficients[t] = v * math.Sqrt(space.Triangle(m, t).Area())
	}
	return Field{f: f.Flat()}, nil
}
