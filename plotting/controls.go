package plotting

import (
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"html"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Controls gives the function of an [Explore] its sliders and menus. Each call
// declares a control, known by its label, and returns its current value. Call
// them from that function's own goroutine.
//
// Declaring a control with an empty or infinite range, or no options, panics.
type Controls struct {
	ctx      context.Context
	chosen   map[string]int // positions that the user has set, by label
	declared []control
}

// control is a choice among a list of values.
type control struct {
	label    string
	slider   bool
	names    []string // of the values
	position int
}

// Context ends when the user has asked for another view or has pressed Stop.
// Give it to fpk.SolveContext, so that a long solve is abandoned then.
func (c *Controls) Context() context.Context { return c.ctx }

// choose declares a control at its starting position, and returns its current one.
func (c *Controls) choose(k control) int {
	if i := slices.IndexFunc(c.declared, func(d control) bool { return d.label == k.label }); i >= 0 {
		if !slices.Equal(c.declared[i].names, k.names) {
			panic(fmt.Sprintf("plotting: two different controls have the label %q: rename one", k.label))
		}
		return c.declared[i].position
	}
	if position, ok := c.chosen[k.label]; ok {
		k.position = max(0, min(len(k.names)-1, position))
	}
	c.declared = append(c.declared, k)
	return k.position
}

// slide declares a slider over the values, together with its ends and its start.
func (c *Controls) slide(label string, lo, hi, start float64, values []float64) float64 {
	values = slices.DeleteFunc(values, func(v float64) bool { return v <= lo || v >= hi })
	values = append(values, lo, hi, start)
	slices.Sort(values)
	values = slices.Compact(values)
	k := control{label: label, slider: true, position: slices.Index(values, start)}
	for _, v := range values {
		k.names = append(k.names, strconv.FormatFloat(v, 'g', 8, 64))
	}
	return values[c.choose(k)]
}

func checkSlider(label string, lo, hi, start float64, log bool) {
	if !drawable(lo, log) || !drawable(hi, log) || !(lo < hi && lo <= start && start <= hi) {
		positive := map[bool]string{true: "positive, "}[log]
		panic(fmt.Sprintf("plotting: slider %q runs from %g to %g and starts at %g: give %sfinite ends in order, and a start between them", label, lo, hi, start, positive))
	}
}

// decimal returns digits * 10^power, as near as a literal would be.
func decimal(digits float64, power int) float64 {
	v, _ := strconv.ParseFloat(fmt.Sprintf("%.0fe%d", digits, power), 64) // out of range, v is Inf or 0
	return v
}

// Slider returns a number from lo to hi, at first start. It moves in at most
// 200 round steps.
func (c *Controls) Slider(label string, lo, hi, start float64) float64 {
	checkSlider(label, lo, hi, start, false)
	power := int(math.Ceil(math.Log10((hi - lo) / 200)))
	var values []float64
	for k := range 201 {
		values = append(values, decimal(math.Ceil(lo/math.Pow10(power))+float64(k), power))
	}
	return c.slide(label, lo, hi, start, values)
}

// LogSlider is a Slider with ten steps to each power of ten; lo must be positive.
func (c *Controls) LogSlider(label string, lo, hi, start float64) float64 {
	checkSlider(label, lo, hi, start, true)
	var values []float64
	for power := int(math.Floor(math.Log10(lo))); power <= int(math.Ceil(math.Log10(hi))); power++ {
		for _, digits := range []float64{10, 12, 15, 20, 25, 30, 40, 50, 60, 80} {
			values = append(values, decimal(digits, power-1))
		}
	}
	return c.slide(label, lo, hi, start, values)
}

// IntSlider returns a whole number from lo to hi, at first start. It moves in
// steps of 1, or of a power of ten if that would make more than 1000.
func (c *Controls) IntSlider(label string, lo, hi, start int) int {
	from, to := float64(lo), float64(hi)
	checkSlider(label, from, to, float64(start), false)
	step := math.Pow10(max(0, int(math.Ceil(math.Log10((to-from)/1000)))))
	var values []float64
	for k := range 1001 {
		values = append(values, (math.Ceil(from/step)+float64(k))*step)
	}
	switch v := c.slide(label, from, to, float64(start), values); v { // the ends may be too large for a float64
	case to:
		return hi
	case from:
		return lo
	default:
		return int(v)
	}
}

// Menu returns one of the options, at first the first. Each is listed as fmt.Print
// would write it.
func Menu[T any](c *Controls, label string, options ...T) T {
	if len(options) == 0 {
		panic(fmt.Sprintf("plotting: menu %q has no options: give at least one", label))
	}
	k := control{label: label}
	for _, option := range options {
		k.names = append(k.names, fmt.Sprint(option))
	}
	return options[c.choose(k)]
}

// html returns the control, with its label and its value. See controls.js.
func (k control) html() string {
	label := html.EscapeString(k.label)
	var s strings.Builder
	fmt.Fprintf(&s, `<label style="display:flex;gap:.6em;align-items:center"><span style="overflow-wrap:anywhere">%s</span>`, label)
	if k.slider {
		names, _ := json.Marshal(k.names) // strings always can be
		longest := 0                      // the value has room for it, so that nothing shifts during a drag
		for _, name := range k.names {
			longest = max(longest, utf8.RuneCountInString(name))
		}
		fmt.Fprintf(&s, `<input type="range" aria-label="%s" data-names="%s" min="0" max="%d" value="%d" aria-valuetext="%[5]s" autocomplete="off" style="width:12em;flex:none">`+
			`<output style="min-width:%[6]dch;font-weight:bold">%[5]s</output>`,
			label, html.EscapeString(string(names)), len(k.names)-1, k.position, html.EscapeString(k.names[k.position]), min(longest+2, 40))
	} else {
		fmt.Fprintf(&s, `<select aria-label="%s" autocomplete="off" style="%s">`, label, themed)
		for i, name := range k.names {
			fmt.Fprintf(&s, `<option value="%d"%s>%s</option>`, i, map[bool]string{true: " selected"}[i == k.position], html.EscapeString(name))
		}
		s.WriteString(`</select>`)
	}
	return s.String() + `</label>`
}

// controlsHTML returns a panel of the controls, with more HTML after them.
func controlsHTML(controls []control, more string) string {
	s := `<div class="fpk-controls" style="display:flex;flex-wrap:wrap;gap:.5em 1.5em;align-items:center;margin:.5em 0;max-width:72em">`
	for _, k := range controls {
		s += k.html()
	}
	return s + more + `</div>`
}

//go:embed controls.js
var controlsScript string

// scriptHTML returns elements that run a script, which is a function, on the
// element round them and on the data. That element must have the class.
func scriptHTML(class, script string, data any) string {
	encoded, _ := json.Marshal(data) // of strings and whole numbers; it escapes < and >
	return fmt.Sprintf(`<script type="application/json">%s</script><script>(%s)(%q, %s)</script>`, encoded, controlsScript, class, script)
}

// themed gives a menu or a button the colours of JupyterLab's theme.
const themed = "font:inherit;color:var(--jp-ui-font-color1,black);background:var(--jp-layout-color2,#eee);border:1px solid var(--jp-border-color1,#999);border-radius:3px;padding:2px 6px"

// settings writes the controls' values in one line.
func settings(controls []control) string {
	var parts []string
	for _, k := range controls {
		parts = append(parts, k.label+" = "+k.names[k.position])
	}
	return strings.Join(parts, ", ")
}
