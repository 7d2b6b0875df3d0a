package fpk

import (
	"github.com/fpklab/fpklab/fpk/internal/clock"
	"github.com/fpklab/fpklab/fpk/internal/forcing"
	"github.com/fpklab/fpklab/fpk/internal/model"
)

// These make the data that depend on time a forcing.Holder, for package study.

func (s sampledSource) Forcing() []forcing.Function {
	return []forcing.Function{{At: s.f, Rate: s.kind == clock.Rate}}
}

func (s separableSource) Forcing() (functions []forcing.Function) {
	for _, term := range s {
		functions = append(functions, forcing.Function{At: func(_, _, t float64) float64 { return term.Time(t) }, Uniform: true})
	}
	return functions
}

func (w madeWall) Forcing() []forcing.Function {
	if w.Data == nil {
		return nil
	}
	return []forcing.Function{{At: w.Data.At, Rate: w.Kind == model.Influx}}
}
