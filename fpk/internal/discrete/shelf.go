package discrete

import (
	"context"
	"slices"
	"sync"

	"github.com/fpklab/fpklab/fpk/internal/space"
)

// Shelf keeps the projections of a problem's data for solves that differ only in their
// time scheme. That changes no result.
type Shelf struct {
	mu   sync.Mutex
	kept map[string]*shelved // by the name of the data
}

type shelved struct {
	sync.Mutex
	space.Projection
}

type shelfKey struct{}

// On returns a context in which solves use the shelf.
func (s *Shelf) On(ctx context.Context) context.Context { return context.WithValue(ctx, shelfKey{}, s) }

func (s *Shelf) place(name string) *shelved {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.kept == nil {
		s.kept = make(map[string]*shelved)
	}
	if s.kept[name] == nil {
		s.kept[name] = new(shelved)
	}
	return s.kept[name]
}

// projectOnce returns a projection of the caller's own, from the context's shelf if it can.
func projectOnce(ctx context.Context, name string, project func() (space.Projection, error)) (p space.Projection, err error) {
	shelf, ok := ctx.Value(shelfKey{}).(*Shelf)
	if !ok {
		return project()
	}
	place := shelf.place(name)
	place.Lock()
	defer place.Unlock()
	if place.Mesh == nil {
		if p, err = project(); err != nil {
			return p, err
		}
		place.Projection = p
	}
	p = place.Projection
	p.Coefficients = slices.Clone(p.Coefficients)
	return p, nil
}
