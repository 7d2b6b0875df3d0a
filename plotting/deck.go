package plotting

import (
	"context"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html"
	"image"
	"slices"
	"strings"
	"sync"

	"github.com/fpklab/fpklab/internal/util/parallel"
	"github.com/fpklab/fpklab/plotting/internal/bitmap"
	"github.com/fpklab/fpklab/plotting/internal/notebook"
)

// A Vary is one HTML output. Its starting position is plain HTML with pictures
// in data: addresses, which JupyterLab's sanitiser keeps in an untrusted
// notebook. The controls and all other positions are a script's data, which a
// sanitiser drops whole.

// deck is that data. Whatever occurs twice is stored once.
type deck struct {
	Controls  string   `json:"controls"`
	Counts    []int    `json:"counts"` // of each control's values
	Start     int      `json:"start"`
	Positions [][]int  `json:"positions"` // into Blocks
	Blocks    []card   `json:"blocks"`    // those of the start are empty: the page has them
	Layers    [][]byte `json:"layers"`    // PNG files
}

// card is a block in a deck: HTML, or a picture in layers.
type card struct {
	HTML   string `json:"html,omitempty"`
	Layers []int  `json:"layers,omitempty"` // from the bottom up
	Width  int    `json:"width,omitempty"`
	Text   string `json:"text,omitempty"`
}

//go:embed vary.js
var varyScript string

// pack draws the positions and makes them one output, within so many bytes.
func (s *sweep) pack(positions []position, limit int) notebook.Output {
	var d deck
	var controls []control
	for _, a := range s.axes {
		controls, d.Counts, d.Start = append(controls, a.control), append(d.Counts, len(a.names)), d.Start*len(a.names)+a.position
	}
	d.Controls = controlsHTML(controls, "")
	pictures := s.drawFigures(positions[d.Start].blocks, limit)

	cards, layers := map[string]int{}, map[string]int{}
	store := func(b block) (index int, c card) {
		if c = (card{HTML: blockHTML(b.Output)}); b.figure != nil {
			c = d.layered(pictures[b.figure], layers)
		}
		key := fmt.Sprint(c)
		if _, known := cards[key]; !known {
			cards[key], d.Blocks = len(d.Blocks), append(d.Blocks, c)
		}
		return cards[key], c
	}
	page, text := "", ""
	for _, b := range positions[d.Start].blocks {
		i, c := store(b)
		page, d.Blocks[i] = page+"<div>"+c.HTML+"</div>", card{}
		if b.Text != "" {
			text += strings.TrimRight(b.Text, "\n") + "\n"
		}
	}
	d.Positions = make([][]int, len(positions))
	var failed []string
	for i, p := range positions {
		d.Positions[i] = make([]int, len(p.blocks))
		for k, b := range p.blocks {
			d.Positions[i][k], _ = store(b)
		}
		if p.failure != nil {
			failed = append(failed, settings(p.controls))
		}
	}

	notice := notebook.Output{}
	if n := len(failed); n > 0 {
		if n > 5 {
			failed = append(failed[:4], "and others")
		}
		notice = errorOutput(fmt.Sprintf("%d of the %d positions failed, and each shows why: %s.", n, len(positions), strings.Join(failed, "; ")))
	}
	// The class names the deck's format: a page may hold the outputs of several releases.
	const class = "fpk-vary-1"
	markup := `<div class="fpk-vary ` + class + `"><div class="fpk-still" style="margin:.5em 0"><b>` + html.EscapeString(settings(controls)) +
		`</b>. To choose other values, run this cell in JupyterLab, or trust the notebook.</div>` + notice.HTML +
		`<div class="fpk-position">` + page + `</div>` + scriptHTML(class, varyScript, d) + `</div>`
	if len(markup) > limit {
		panic(tooLarge(len(markup), limit))
	}
	return notebook.Output{Text: settings(controls) + "\n" + text + notice.Text, HTML: markup}
}

func tooLarge(size, limit int) refusal {
	return refusal(fmt.Sprintf("plotting: the positions of this Vary take %.3g MB or more, and the limit is %.3g MB: give fewer values, show fewer or smaller pictures, or use Explore",
		float64(size)/1e6, float64(limit)/1e6))
}

// blockHTML returns an output as a part of a page.
func blockHTML(o notebook.Output) string {
	switch {
	case o.PNG != nil:
		width, _ := o.Size()
		return fmt.Sprintf(`<img alt="%s" width="%d" style="display:block;max-width:100%%;height:auto;margin:0" src="data:image/png;base64,%s">`,
			html.EscapeString(o.Text), width, base64.StdEncoding.EncodeToString(o.PNG))
	case o.HTML != "":
		return o.HTML
	}
	return preformatted(o.Text)
}

// drawing is a drawn figure. If it has a ground, its own PNG is clear wherever
// the ground is right.
type drawing struct {
	notebook.Output
	ground []byte
}

// layered returns a picture's card, and adds the layers that are not yet known.
func (d *deck) layered(p drawing, known map[string]int) card {
	if p.ground == nil {
		return card{HTML: blockHTML(p.Output)}
	}
	c := card{Text: p.Text}
	c.Width, _ = p.Size()
	for _, layer := range [][]byte{p.ground, p.PNG} {
		if _, ok := known[string(layer)]; !ok {
			known[string(layer)], d.Layers = len(d.Layers), append(d.Layers, layer)
		}
		c.Layers = append(c.Layers, known[string(layer)])
	}
	return c
}

// drawFigures draws the figures of all positions. Axes and labels are most of a
// plot's file, so what the first and the last figure of a slot have in common
// is stored once, as the ground of all. Figures among the blocks stay whole.
func (s *sweep) drawFigures(whole []block, limit int) map[*Figure]drawing {
	type job struct {
		figure *Figure
		in     slot
	}
	var jobs []job
	slots := map[slot][]*Figure{}
	s.eachFigure(func(f *Figure, in slot, _, _ int) { jobs, slots[in] = append(jobs, job{f, in}), append(slots[in], f) })

	paint := func(f *Figure) *image.RGBA { return f.measure().picture(0, compactDPI) }
	type ground struct {
		image *image.RGBA
		file  []byte
	}
	grounds := map[slot]ground{}
	painted := map[*Figure]*image.RGBA{}
	for in, figures := range slots {
		if first, last := figures[0], figures[len(figures)-1]; len(figures) > 3 { // fewer would save nothing
			painted[first], painted[last] = paint(first), paint(last)
			common := bitmap.Common(painted[first], painted[last])
			if file, err := bitmap.Still(common, compactDPI); err == nil {
				grounds[in] = ground{common, file}
			}
		}
	}

	var mu sync.Mutex
	pictures, size := map[*Figure]drawing{}, 0
	seen := map[string]bool{}
	err := parallel.For(context.Background(), len(jobs), 1, func(i, _ int) error {
		f, g := jobs[i].figure, grounds[jobs[i].in]
		img := painted[f]
		if img == nil {
			img = paint(f)
		}
		p := drawing{Output: notebook.Output{Text: f.String(), Scale: float64(compactDPI) / pageDPI}}
		if g.image != nil && g.image.Rect == img.Rect && !slices.ContainsFunc(whole, func(b block) bool { return b.figure == f }) {
			p.ground = g.file
			bitmap.Clear(img, g.image)
		}
		var err error
		if p.PNG, err = bitmap.Still(img, compactDPI); err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		if pictures[f] = p; !seen[string(p.PNG)] {
			seen[string(p.PNG)], size = true, size+base64.StdEncoding.EncodedLen(len(p.PNG))
		}
		if size > limit {
			return tooLarge(size, limit)
		}
		s.task.Set(computing + (1-computing)*float64(len(pictures))/float64(len(jobs)))
		return nil
	})
	if err != nil {
		panic(err)
	}
	return pictures
}
