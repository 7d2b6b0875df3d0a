package study_test

import (
	"math"
	"strings"
	"testing"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
	"github.com/fpklab/fpklab/fpk/study"
)

// general returns a problem with every extension of the model.
func general(walls fpk.Boundary) fpk.Problem {
	return fpk.Problem{
		Alpha: 0.6, T: 0.5, Memory: fpk.Tempered(2), Decay: 0.5, Boundary: walls,
		Initial:         func(x, y float64) float64 { return 1 + math.Sin(2*math.Pi*x) },
		Reaction:        func(x, y float64) float64 { return 1 + math.Cos(2*math.Pi*x) },
		DiffusionTensor: func(x, y float64) (float64, float64, float64) { return 0.5, 0.1, 1 },
		Driving:         func(x, y, t float64) (float64, float64) { return 1 + math.Sin(3*t), 0 },
	}
}

func meetsItsOrders(t *testing.T, table *study.Table) {
	t.Helper()
	for _, c := range table.Columns {
		if last := c.Orders[len(c.Orders)-1]; !(math.Abs(last-c.Expected) < 0.2) {
			t.Errorf("%s %s has the order %.2f, and %v is expected, in\n%v", c.Group, c.Quantity, last, c.Expected, table)
		}
	}
	if text := table.String(); strings.Contains(text, "ExactInTime") {
		t.Errorf("with Driving nothing may rest on ExactInTime or advise it:\n%s", text)
	}
}

func TestGeneralModelOnAnInterval(t *testing.T) {
	p, method := general(fpk.Boundary{"left": fpk.Robin(2), "right": fpk.Outlet}), fpk.Method{Mesh: mesh.Interval(0, 1, 8), Time: fpk.BDF2(12)}
	inSpace := fpk.Must(study.Space(p, method, 2, study.Elements(fpk.RT0, fpk.RT1, fpk.BDM2)))
	inTime := fpk.Must(study.Time(p, method, 2, study.Schemes(fpk.BackwardEuler(12), fpk.BDF2(12))))
	meetsItsOrders(t, inSpace)
	meetsItsOrders(t, inTime)
	if keys := inSpace.Keys; keys[0].Name != "cells" || keys[0].Values[1] != 16 || keys[1].Values[1] != 1.0/16 {
		t.Errorf("the rows are %v, want 8 and 16 cells", keys)
	}
	for _, table := range []*study.Table{inSpace, inTime, fpk.Must(study.Alpha(p, method, []float64{0.4}))} {
		if text := table.String(); strings.Contains(text, "triangles") {
			t.Errorf("an interval has cells:\n%s", text)
		}
	}
	_, err := study.Space(p, method, 20)
	if err == nil || !strings.Contains(err.Error(), "8 cells need one of 8388608") {
		t.Errorf("20 levels gave the error %v", err)
	}
}

func TestGeneralModelOnATorus(t *testing.T) {
	p, method := general(fpk.Boundary{mesh.Everywhere: fpk.Periodic}), fpk.Method{Mesh: mesh.Rectangle(0, 0, 1, 0.25, 8, 2), Time: fpk.BDF2(12)}
	meetsItsOrders(t, fpk.Must(study.Space(p, method, 2)))
	meetsItsOrders(t, fpk.Must(study.Time(p, method, 2)))
}

// The data jump only where y is 0, which is all that an interval sees of them.
func TestJumpsInDrivingAndInfluxAreNamed(t *testing.T) {
	jump := func(x, y, t float64) float64 { return after(0.31)(t) * after(-0.01)(-y) }
	for want, p := range map[string]fpk.Problem{
		"Problem.Driving jumps at t = 0.31":          {Driving: func(x, y, t float64) (float64, float64) { return 3 * jump(x, y, t), after(0.2)(t) }},
		`Problem.Boundary["left"] jumps at t = 0.31`: {Boundary: fpk.Boundary{"left": fpk.Influx(jump)}},
	} {
		p.Alpha, p.T, p.Initial = 0.6, 0.5, func(x, y float64) float64 { return x * (1 - x) }
		note := breakNote(fpk.Must(study.Time(p, fpk.Method{Mesh: mesh.Interval(0, 1, 4), Time: fpk.BDF2(10)}, 3)))
		if !strings.HasPrefix(note, want+". ") || strings.Contains(note, "ExactInTime") != (p.Driving == nil) {
			t.Errorf("the note is %q, want %q", note, want)
		}
	}
}
