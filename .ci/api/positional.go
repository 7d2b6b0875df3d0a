// Package api holds the part of the released API that apidiff does not guard.
package api

import (
	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// People write these types without field names, as in mesh.Point{0, 1}. Each
// line stops compiling if a field is added or moved.
var (
	_ struct{ X, Y float64 }       = mesh.Point{}
	_ struct{ X, Y, Mass float64 } = fpk.PointMass{}
	_ struct {
		Space func(x, y float64) float64
		Time  func(t float64) float64
	} = fpk.SourceTerm{}
)
