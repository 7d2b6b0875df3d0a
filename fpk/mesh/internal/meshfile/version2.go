package meshfile

// header2 reads the count that opens a section, which is text in every file.
func (p *parser) header2(what string) int64 {
	p.beginRecord()
	n := p.count(what)
	p.endRecord()
	p.line()
	p.raw = p.order != nil
	return n
}

func (p *parser) nodes2() {
	for range p.times(p.header2("the number of nodes")) {
		p.beginRecord()
		p.node(p.int("a node's tag"), 3)
		if p.section == "ParametricNodes" {
			dimension := p.upTo(3, "the dimension of a node's entity")
			p.int("the tag of a node's entity")
			p.skipFloats(dimension%3, "a parametric coordinate") // a volume has none
		}
		p.endRecord()
	}
}

// elements2 reads elements. As text each has its own type and number of tags;
// as binary they come in runs that share them.
func (p *parser) elements2() {
	var s shape
	var run, tags int64
	for range p.times(p.header2("the number of elements")) {
		for p.raw && run == 0 && p.ok() {
			s = p.accept(p.int("a type of element"))
			run, tags = p.count("the number of elements of a type"), p.count("the number of tags")
		}
		p.beginRecord()
		tag := p.int("an element's tag")
		if p.raw {
			run--
		} else {
			s = p.accept(p.int("an element's type"))
			tags = p.count("the number of tags")
		}
		var first [4]int64 // the group, the entity, the number of partitions, and its own
		if tags > 0 {
			first[0] = p.int("an element's physical group")
		}
		for k := int64(1); k < tags && p.ok(); k++ {
			if v := p.int("a tag of an element"); k < 4 {
				first[k] = v
			}
		}
		if s.dimension == 2 && first[2] > 0 && first[3] > 0 {
			p.partitionsMet[first[3]] = true
		}
		p.element(tag, s, first[0])
		p.endRecord()
	}
}
