package meshfile

import "bytes"

// Link says that the nodes of a curve, or the node of a point, are copies of
// those of another.
type Link struct {
	IsCurve        bool
	Entity, Master int64
	Pairs          [][2]int32 // a node and its master
}

// link is a Link with its nodes still as tags.
type link struct {
	Link
	tags [][2]int64
}

// periodic reads $Periodic, which in version 2 is text in every file.
func (p *parser) periodic() {
	p.raw = p.version4 && p.order != nil
	for range p.times(p.count("the number of links")) {
		dimension := p.upTo(3, "a link's dimension")
		l := link{Link: Link{IsCurve: dimension == 1, Entity: p.int("a link's entity"), Master: p.int("a link's master")}}
		if p.version4 {
			p.skipFloats(p.count("the size of a transformation"), "an entry of a transformation")
		} else if before := p.pos; bytes.EqualFold(p.word(), []byte("Affine")) {
			p.skipFloats(16, "an entry of a transformation")
		} else {
			p.pos = before
		}
		for range p.times(p.count("the number of linked nodes")) {
			l.tags = append(l.tags, [2]int64{p.size("a linked node"), p.size("its master")})
			p.limit(len(l.tags), "linked nodes")
		}
		if dimension <= 1 {
			p.links = append(p.links, l)
			p.limit(len(p.links), "links")
		}
	}
}

// collectLinks finds the linked nodes. Those of curves that were not saved are left out.
func (p *parser) collectLinks() {
	for _, l := range p.links {
		for _, tags := range l.tags {
			node, known := p.place(tags[0])
			if master, both := p.place(tags[1]); known && both {
				l.Pairs = append(l.Pairs, [2]int32{node, master})
			}
		}
		p.file.Links = append(p.file.Links, l.Link)
	}
}
