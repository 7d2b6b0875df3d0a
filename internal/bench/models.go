package main

import (
	"math"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

const driven, classical, mobile = "driven", "α=1", "mobile-immobile"

// models are the kinds of problem that change one thing in Example 1.
var models = map[string]func(p *fpk.Problem){
	classical:    func(p *fpk.Problem) { p.Alpha = 1 },
	"tempered":   func(p *fpk.Problem) { p.Memory = fpk.Tempered(2) },
	mobile:       func(p *fpk.Problem) { p.Memory = fpk.MobileImmobile(1) },
	"multi-term": func(p *fpk.Problem) { p.Memory = fpk.MultiTerm(fpk.Term{Weight: 0.5, Order: 0.2}) },
	"decay":      func(p *fpk.Problem) { p.Decay = 2 },
	"reaction":   func(p *fpk.Problem) { p.Reaction = func(_, _ float64) float64 { return 3 } },
	"tensor": func(p *fpk.Problem) {
		p.DiffusionTensor = func(_, _ float64) (xx, xy, yy float64) { return 1, 0.3, 0.5 }
	},
	"Robin":    func(p *fpk.Problem) { p.Boundary = fpk.Boundary{mesh.Everywhere: fpk.Robin(2)} },
	"outlet":   func(p *fpk.Problem) { p.Boundary = fpk.Boundary{"right": fpk.Outlet} },
	"periodic": func(p *fpk.Problem) { p.Boundary = fpk.Boundary{mesh.Everywhere: fpk.Periodic} },
	"influx": func(p *fpk.Problem) {
		p.Boundary = fpk.Boundary{"left": fpk.Influx(func(_, _, _ float64) float64 { return 1 })}
	},
	driven: func(p *fpk.Problem) {
		p.Driving = func(_, _, t float64) (fx, fy float64) { return 5 * math.Sin(20*t), 0 }
	},
}

// modelFigures compares each model with Example 1 at the highest order of its memory.
func modelFigures(example job) (figures []figure) {
	for _, kind := range []string{"tempered", mobile, "multi-term", "decay", "reaction", "tensor", "Robin", "outlet", "influx", "periodic"} {
		f := figure{label: kind + " / Example 1", of: fpkOn(kind, example.cells, example.steps), over: example, atMost: 1.5}
		if kind == mobile {
			f.label, f.over.kind = f.label+" with α = 1", classical
		}
		figures = append(figures, f)
		f.label, f.memory = f.label+", in memory", true
		figures = append(figures, f)
	}
	return figures
}
