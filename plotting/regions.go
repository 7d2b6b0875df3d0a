package plotting

import (
	"cmp"
	"image"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/fpklab/fpklab/fpk/mesh"
)

// regionColours gives each region a pale entry in the legend, and returns the
// colour of each triangle, or nil if there are no regions. Of regions that
// overlap, the smaller shows, and one that is the whole domain does not.
func (p *panel) regionColours(m *mesh.Mesh) (colours []color.RGBA) {
	type region struct {
		triangles []int
		colour    color.RGBA
	}
	var regions []region
	for _, name := range m.Regions() {
		triangles, _ := m.RegionTriangles(name) // a name that the mesh has
		if len(triangles) == m.NumTriangles() {
			continue
		}
		c := p.add(name, nil, nil)
		c.width, c.pale = 8, true
		regions = append(regions, region{triangles, faded(c.colour())})
	}
	if regions != nil {
		colours = slices.Repeat([]color.RGBA{{255, 255, 255, 255}}, m.NumTriangles())
	}
	slices.SortStableFunc(regions, func(a, b region) int { return cmp.Compare(len(b.triangles), len(a.triangles)) })
	for _, r := range regions {
		for _, t := range r.triangles {
			colours[t] = r.colour
		}
	}
	return colours
}

// ground returns an image of the triangles in their colours, on white.
func (g pixelGrid) ground(m *mesh.Mesh, colours []color.RGBA) *image.RGBA {
	img := image.NewRGBA(image.Rect(0, 0, g.width, g.height))
	for i := range img.Pix {
		img.Pix[i] = 255
	}
	if colours != nil {
		for i, t := range g.owners(m) {
			if t >= 0 {
				img.SetRGBA(i%g.width, i/g.width, colours[t])
			}
		}
	}
	return img
}

// regionBands returns the layer that shades the regions of an interval.
func (p *panel) regionBands(m *mesh.Mesh) func(view) {
	colours := p.regionColours(m)
	return func(v view) {
		place := func(x float64) vg.Length {
			if !drawable(x, isLog(v.x)) {
				return v.Min.X
			}
			return min(max(v.X(v.x.Norm(x)), v.Min.X), v.Max.X)
		}
		for first, t := 0, 2; t <= len(colours); t += 2 {
			if t < len(colours) && colours[t] == colours[first] {
				continue
			}
			a, _ := cellOf(m, first)
			_, b := cellOf(m, t-2)
			v.SetColor(colours[first])
			v.Fill(vg.Rectangle{Min: vg.Point{X: place(a), Y: v.Min.Y}, Max: vg.Point{X: place(b), Y: v.Max.Y}}.Path())
			first = t
		}
	}
}
