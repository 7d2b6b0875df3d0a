package mesh

import "slices"

// sets are named sets of edges or of triangles, each ascending and not empty.
type sets map[string][]int32

// add puts members in a set of a mesh that is still being built.
func (s *sets) add(name string, members []int32) {
	if len(members) == 0 {
		return
	}
	if *s == nil {
		*s = sets{}
	}
	all := slices.Concat((*s)[name], members)
	slices.Sort(all)
	(*s)[name] = slices.Compact(all)
}

// given returns sets in which the chosen, which ascend, have the name and no other.
func (s sets) given(name string, chosen []int32) (changed sets) {
	changed.add(name, chosen)
	for other, members := range s {
		changed.add(other, slices.DeleteFunc(slices.Clone(members), func(i int32) bool { return has(chosen, i) }))
	}
	return changed
}

// same reports whether i and j are in the same sets.
func (s sets) same(i, j int32) bool {
	for _, members := range s {
		if has(members, i) != has(members, j) {
			return false
		}
	}
	return true
}

func has(ascending []int32, i int32) bool {
	_, found := slices.BinarySearch(ascending, i)
	return found
}

func widened(members []int32) []int {
	wide := make([]int, len(members))
	for i, member := range members {
		wide[i] = int(member)
	}
	return wide
}
