package meshfile

// tags reads a count and that many tags.
func (p *parser) tags(what string) (tags []int64) {
	for range p.times(p.count("the number of " + what)) {
		tags = append(tags, p.int("one of the "+what))
		p.limit(len(tags), what)
	}
	return tags
}

// entities reads $Entities or $PartitionedEntities for the groups of the curves
// and surfaces.
func (p *parser) entities() {
	p.raw = p.order != nil
	partitioned := p.section == "PartitionedEntities"
	if partitioned {
		p.partitions = p.count("the number of partitions")
		for range p.times(p.count("the number of ghost entities")) {
			p.int("a ghost entity's tag")
			p.int("a ghost entity's partition")
		}
	}
	var counts [4]int64
	for dimension := range counts {
		counts[dimension] = p.count("the number of entities")
	}
	for dimension, n := range counts {
		for range p.times(n) {
			p.entity(int64(dimension), partitioned)
		}
	}
}

func (p *parser) entity(dimension int64, partitioned bool) {
	tag, parent := p.int("an entity's tag"), dimension
	if partitioned {
		parent = p.int("the dimension of an entity's parent")
		p.int("the tag of an entity's parent")
		if partitions := p.tags("partitions of an entity"); dimension == 2 && len(partitions) == 1 {
			p.partitionOf[tag] = partitions[0]
		}
	}
	p.skipFloats(3*min(dimension+1, 2), "a coordinate of an entity")
	groups := p.tags("physical groups of an entity")
	if dimension > 0 {
		p.tags("bounding entities")
	}
	// A cut between partitions is a curve too, and may carry its surface's groups.
	if known := p.groups[dimension%3]; known != nil && parent == dimension {
		known[tag] = groups
		p.limit(len(known), "curves or surfaces")
	}
}

// blocks reads $Nodes or $Elements. Each block starts with a dimension and an
// entity; the function reads the rest, and returns how many things it held.
func (p *parser) blocks(things string, block func(dimension, entity int64) int64) {
	p.raw = p.order != nil
	blocks, total := p.count("the number of blocks"), p.count("the number of "+things)
	header := p.start
	p.size("the least tag")
	p.size("the greatest tag")
	var found int64
	for range p.times(blocks) {
		found += block(p.upTo(3, "a block's dimension"), p.int("a block's entity"))
	}
	if found < total {
		p.start = header
		p.fail("the header says that there are %d %s, but the blocks have %d"+corrupt, total, things, found)
	}
}

func (p *parser) nodes4() {
	var tags []int64
	p.blocks("nodes", func(dimension, _ int64) int64 {
		parametric := p.upTo(1, "the flag for parametric coordinates")
		tags = tags[:0]
		for range p.times(p.count("the number of nodes in a block")) {
			tags = append(tags, p.size("a node's tag"))
			p.limit(len(tags), "nodes")
		}
		for i := 0; i < len(tags) && p.ok(); i++ {
			p.beginRecord()
			p.node(tags[i], 3)
			p.skipFloats(parametric*dimension, "a parametric coordinate")
			p.endRecord()
		}
		return int64(len(tags))
	})
}

func (p *parser) elements4() {
	p.blocks("elements", func(_, entity int64) int64 {
		s := p.accept(p.int("a block's type of element"))
		n := p.count("the number of elements in a block")
		if partition, ok := p.partitionOf[entity]; ok && s.dimension == 2 && n > 0 {
			p.partitionsMet[partition] = true
		}
		for range p.times(n) {
			p.beginRecord()
			p.element(p.size("an element's tag"), s, entity)
			p.endRecord()
		}
		return n
	})
}
