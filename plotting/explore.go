package plotting

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"html"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/fpklab/fpklab/internal/util/parallel"
	"github.com/fpklab/fpklab/plotting/internal/notebook"
)

// Explore puts sliders and menus above whatever view shows, and calls view again
// each time the user moves one, until the user presses Stop:
//
//	plotting.Explore(func(c *plotting.Controls) {
//		problem.Alpha = c.Slider("α", 0.1, 1, 0.5)
//		method.Element = plotting.Menu(c, "element", fpk.RT1, fpk.RT0)
//		sol := fpk.Must(fpk.SolveContext(c.Context(), problem, method))
//		plotting.Show(plotting.Field(sol.Final().U))
//	})
//
// One call of view runs at a time. Of the moves made meanwhile only the last is
// drawn, and a call that keeps it waiting has its context cancelled. If view
// panics, as fpk.Must does on an error, the message takes the picture's place
// and the controls go on working. The last view stays in the notebook.
//
// The cell runs until then, so put it last in a notebook. [Vary] holds no kernel.
//
// With no browser to answer, as in fpklab run or outside a notebook, Explore
// shows the first view and returns, and a panic is a panic. It also returns a
// few minutes after the page is closed.
func Explore(view func(c *Controls)) {
	if view == nil {
		panic("plotting: Explore needs a function")
	}
	if collector.Load() != nil {
		panic(refusal("plotting: Explore was called inside Vary or another Explore: declare all controls in one"))
	}
	e := &explorer{view: view, cell: thisCell()}
	if notebook.MayHaveBrowser() {
		e.run(notebook.Listen)
		return
	}
	first := e.draw(context.Background(), nil)
	first.raise()
	deliver(append(first.outputs, first.status("static")))
}

const (
	patience      = 400 * time.Millisecond // how long a stale view may run on, to be seen during a drag
	connectWithin = 9 * time.Second        // for the first word from the page
	silence       = 3 * time.Minute        // for each later one; a hidden tab's timers run once a minute
)

// explorer is the state of one Explore.
type explorer struct {
	cell
	view func(*Controls)

	mu       sync.Mutex // held while displaying
	id       string     // the stem of the blocks' ids, and the address of the messages
	panels   int        // how many have been drawn
	shown    result
	blocks   int
	finished bool
}

// result is what one call of the view made.
type result struct {
	controls []control
	outputs  []notebook.Output
	elapsed  time.Duration
	failure  *parallel.Panic
}

func (e *explorer) draw(ctx context.Context, chosen map[string]int) result {
	c, shown, started := &Controls{ctx: ctx, chosen: chosen}, &collection{live: chosen != nil}, time.Now()
	shown.gather(func() { e.view(c) })
	return result{c.declared, drawAll(shown.blocks), time.Since(started), shown.failure}
}

// raise repeats the view's panic, if it had one.
func (r result) raise() {
	if r.failure != nil {
		panic(r.failure)
	}
}

func (r result) status(state string) notebook.Output {
	text := map[string]string{
		"connecting": "Connecting…",
		"live":       fmt.Sprintf("Drawn in %.2f s. Press Stop before you run another cell.", r.elapsed.Seconds()),
		"busy":       "Working…",
		"stopped":    "Stopped. Run the cell again to move the controls.",
		"static":     "Run this cell in JupyterLab to move the controls.",
	}[state]
	if len(r.controls) > 0 && (state == "stopped" || state == "static") {
		text = settings(r.controls) + ". " + text
	}
	return notebook.Output{Text: text, HTML: `<div class="fpk-status" data-state="` + state + `" style="opacity:.75">` + html.EscapeString(text) + `</div>`}
}

// request is a message from the page: see explore.js.
type request struct {
	count  int
	stop   bool
	chosen map[string]int
}

func parseRequest(message string) (r request, ok bool) {
	words := strings.Fields(message)
	if len(words) < 2 {
		return r, false
	}
	count, err := strconv.Atoi(words[0])
	r = request{count, words[1] == "stop", map[string]int{}}
	for _, word := range words[2:] {
		key, value, _ := strings.Cut(word, "=")
		label, badLabel := url.PathUnescape(key)
		position, badValue := strconv.Atoi(value)
		err = errors.Join(err, badLabel, badValue)
		r.chosen[label] = position
	}
	return r, err == nil
}

// run shows the first view and serves the page. listen starts the messages, and
// returns a function that tries again to connect.
func (e *explorer) run(listen func(address string, receive func(string)) (retry func())) {
	e.id = notebook.NewID()
	first := e.draw(context.Background(), nil)
	e.show(first, "connecting")
	defer e.onInterrupt(func() { e.finish("stopped") })()

	// The latest request waits here; any that it overtakes is dropped.
	var mu sync.Mutex
	var latest request
	heard := make(chan struct{}, 1)
	retry := listen(e.id, func(message string) {
		r, ok := parseRequest(message)
		mu.Lock()
		defer mu.Unlock()
		if ok && r.count > latest.count {
			latest = r
			select {
			case heard <- struct{}{}:
			default:
			}
		}
	})
	next := func() request {
		mu.Lock()
		defer mu.Unlock()
		return latest
	}

	const tries = 3
	for try := 1; ; try++ {
		select {
		case <-heard:
			e.setStatus("live")
			e.serve(heard, next)
			e.finish("stopped")
			return
		case <-time.After(connectWithin / tries):
		}
		if try == tries {
			e.finish("static")
			first.raise()
			return
		}
		retry()
	}
}

// serve draws what the page asks for, until it asks to stop or falls silent.
func (e *explorer) serve(heard <-chan struct{}, next func() request) {
	drawn := map[string]int{} // the positions of the last view that was started
	var (
		done    chan result // not nil while a view runs
		ctx     context.Context
		cancel  = func() {}
		overdue bool
		timer   <-chan time.Time
	)
	defer func() {
		if cancel(); done != nil {
			<-done
		}
	}()
	silent := time.NewTimer(silence)
	defer silent.Stop()
	for {
		wanted := next()
		if wanted.stop {
			return
		}
		stale := false
		for _, k := range e.shown.controls {
			if _, ok := drawn[k.label]; !ok {
				drawn[k.label] = k.position
			}
			position, ok := wanted.chosen[k.label]
			stale = stale || ok && position != drawn[k.label]
		}
		switch {
		case done == nil && (stale || ctx != nil && ctx.Err() != nil):
			maps.Copy(drawn, wanted.chosen)
			ctx, cancel = cancellable()
			done, overdue, timer = make(chan result, 1), false, time.After(patience)
			go func(ctx context.Context, chosen map[string]int, done chan<- result) { done <- e.draw(ctx, chosen) }(ctx, maps.Clone(drawn), done)
		case done != nil && stale && overdue:
			cancel()
		}
		select {
		case <-heard:
			silent.Reset(silence)
		case <-silent.C:
			return
		case <-timer:
			overdue = true
			e.setStatus("busy")
		case r := <-done:
			if done, timer = nil, nil; ctx.Err() == nil {
				cancel()
				ctx = nil
				e.show(r, "live")
			}
		}
	}
}

func cancellable() (context.Context, func()) { return context.WithCancel(context.Background()) }

// show replaces the last view. The blocks are the panel, the status line, and
// one for each output.
func (e *explorer) show(r result, state string) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.finished {
		return
	}
	same := func(a, b control) bool { return a.label == b.label && slices.Equal(a.names, b.names) }
	if r.failure != nil { // keep the controls that the view did not get as far as
		for _, k := range e.shown.controls {
			if !slices.ContainsFunc(r.controls, func(d control) bool { return d.label == k.label }) {
				r.controls = append(r.controls, k)
			}
		}
	}
	if e.panels == 0 || !slices.EqualFunc(r.controls, e.shown.controls, same) {
		e.display(e.id+"-panel", notebook.Output{HTML: e.panelHTML(r.controls)})
	}
	e.shown = r
	e.display(e.id+"-status", r.status(state))
	e.blocks = max(e.blocks, len(r.outputs))
	for i := range e.blocks {
		var o notebook.Output
		if i < len(r.outputs) {
			o = r.outputs[i]
		}
		e.display(e.id+"-"+strconv.Itoa(i), o)
	}
}

func (e *explorer) setStatus(state string) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if !e.finished {
		e.display(e.id+"-status", e.shown.status(state))
	}
}

// finish takes the controls away, since nothing will answer them.
func (e *explorer) finish(state string) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.finished = true
	e.display(e.id+"-panel", notebook.Output{})
	e.display(e.id+"-status", e.shown.status(state))
}

//go:embed explore.js
var exploreScript string

func (e *explorer) panelHTML(controls []control) string {
	e.panels++
	stop := `<button class="fpk-stop" style="` + themed + `;padding:2px 18px">Stop</button>`
	link := map[string]string{"address": e.id, "kernel": notebook.KernelID()}
	return `<div class="fpk-explore">` + controlsHTML(controls, stop) + scriptHTML("fpk-explore", exploreScript, link) + `</div>`
}
