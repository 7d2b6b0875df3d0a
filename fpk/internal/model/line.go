package model

import "maps"

// OnLine returns the problem as an interval sees it: each function is called with
// y = 0, and nothing moves along y.
func (p Problem) OnLine() Problem {
	q := p
	q.Potential, q.Diffusivity, q.Reaction, q.Initial = alongX(p.Potential), alongX(p.Diffusivity), alongX(p.Reaction), alongX(p.Initial)
	if p.Force != nil {
		q.Force = func(x, _ float64) (float64, float64) { fx, _ := p.Force(x, 0); return fx, 0 }
	}
	if p.Driving != nil {
		q.Driving = func(x, _, t float64) (float64, float64) { fx, _ := p.Driving(x, 0, t); return fx, 0 }
	}
	if p.Tensor != nil {
		q.Tensor = func(x, _ float64) (float64, float64, float64) { xx, _, _ := p.Tensor(x, 0); return xx, 0, xx }
	}
	if s := p.Source; s != nil {
		q.Source = &Source{Kind: s.Kind, F: alongXInTime(s.F)}
		for _, term := range s.Terms {
			q.Source.Terms = append(q.Source.Terms, Term{alongX(term.Space), term.Time})
		}
	}
	q.Walls = maps.Clone(p.Walls)
	data := make(map[*Data]*Data) // walls that were the same stay so
	for name, w := range p.Walls {
		if w.Data != nil {
			if data[w.Data] == nil {
				data[w.Data] = &Data{alongXInTime(w.Data.At)}
			}
			w.Data = data[w.Data]
			q.Walls[name] = w
		}
	}
	return q
}

func alongX(f func(x, y float64) float64) func(x, y float64) float64 {
	if f == nil {
		return nil
	}
	return func(x, _ float64) float64 { return f(x, 0) }
}

func alongXInTime(f func(x, y, t float64) float64) func(x, y, t float64) float64 {
	if f == nil {
		return nil
	}
	return func(x, _, t float64) float64 { return f(x, 0, t) }
}
