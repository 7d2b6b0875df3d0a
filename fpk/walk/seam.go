package walk

import (
	"fmt"
	"math"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// A seam is a periodic wall: a walker that meets it goes on from its twin.

// joined returns the mesh with its periodic edges paired.
func joined(m *mesh.Mesh, conditions map[int]fpk.Condition) (*mesh.Mesh, error) {
	var edges []int
	for e, c := range conditions {
		if c == fpk.Periodic {
			edges = append(edges, e)
		}
	}
	m, err := m.Join(edges)
	if err != nil {
		return nil, fmt.Errorf("walk: Problem.Boundary has Periodic sides that do not match: %w", err)
	}
	return m, nil
}

// sew gives the periodic ones among walls of one edge each their twins.
func sew(m *mesh.Mesh, loops [][]wall) {
	byEdge := map[int]*wall{}
	for _, loop := range loops {
		for i := range loop {
			byEdge[loop[i].edge] = &loop[i]
		}
	}
	for edge, w := range byEdge {
		if w.twin = byEdge[m.Twin(edge)]; w.twin != nil {
			w.shift = w.twin.at(w.twin.length / 2).minus(w.at(w.length / 2))
		}
	}
}

// beyond returns the point at a depth inside the twin that faces p across the seam.
func (w *wall) beyond(p vec, depth float64) vec {
	p = p.plus(w.shift)
	return p.plus(w.twin.inward.times(depth - w.twin.height(p)))
}

// rateSeamEnds shortens the steps where the wall that ends at a seam does not go
// on beyond it in the same way, as at a corner or the end of an exit.
func rateSeamEnds(walls []wall) {
	for i := range walls {
		seam, before := &walls[i], &walls[walls[i].previous]
		if seam.twin == nil || before.twin != nil {
			continue
		}
		end := seam.start.plus(seam.shift)
		for j := range walls {
			after := &walls[j]
			if after.start.minus(end).length() < 1e-6*seam.length && (after.absorbs != before.absorbs || after.along.dot(before.along) < 0.99) {
				seam.corner = min(seam.corner, 0.004*min(seam.length, before.length, after.length))
			}
		}
	}
}

// surveySeams shortens the steps on both sides of a seam to what either needs,
// and to what the change of the coefficients across it does.
func (m *medium) surveySeams(d *domain) error {
	spacing := min(m.cell.X, m.cell.Y)
	for i := range d.walls {
		w := &d.walls[i]
		if w.twin == nil {
			continue
		}
		n := int(min(2*w.length/spacing, 8*gridSize))/2*2 + 1 // odd, for the middle
		for k := range n {
			p := w.at(w.length * (float64(k) + 0.5) / float64(n)).plus(w.inward.times(2 * m.delta))
			if m.mesh.Dimension() == 1 {
				p.Y = 0
			}
			q := w.beyond(p, 2*m.delta)
			here, err := m.at(p)
			if err != nil {
				return err
			}
			there, err := m.at(q)
			if err != nil {
				return err
			}
			if math.Abs(math.Log(there.kappa/here.kappa)) > 1e-3 {
				return fmt.Errorf("walk: %s jumps from %.4g to %.4g across the Periodic side at %v, and the walk needs it continuous; make it periodic, or use fpk.Solve", m.kappaName(), here.kappa, there.kappa, mesh.Point(p))
			}
			l := &m.limits[m.index(p)]
			*l = l.and(m.limits[m.index(q)]).and(limitAt(here.rateTowards(there, spacing/2), here.kappa, here.drift.length()))
		}
	}
	return nil
}
