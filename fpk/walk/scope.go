package walk

import (
	"errors"
	"fmt"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/fpk/mesh"
)

// refusal says why walkers cannot follow a valid problem, or is nil.
func refusal(p fpk.Problem, m *mesh.Mesh) error {
	if p.Source != nil {
		return errors.New("walk: the problem has a Source, which would have to create walkers; remove it, or use fpk.Solve")
	}
	for _, field := range []struct {
		name string
		set  bool
	}{
		{"a Memory", p.Memory != nil}, {"Decay", p.Decay != 0}, {"a Reaction", p.Reaction != nil}, {"Driving", p.Driving != nil},
		{"a DiffusionTensor", p.DiffusionTensor != nil}, {"an interval for its mesh", m.Dimension() == 1},
	} {
		if field.set {
			return fmt.Errorf("walk: the problem has %s, which walkers do not follow; use fpk.Solve", field.name)
		}
	}
	return nil
}
