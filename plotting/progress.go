package plotting

import (
	"fmt"
	"html"
	"sync"
	"time"

	"github.com/fpklab/fpklab/internal/util/progress"
	"github.com/fpklab/fpklab/plotting/internal/notebook"
)

func init() {
	if notebook.Active() {
		bar := &progressBar{cell: thisCell()}
		progress.Watch(bar.follow)
	}
}

const (
	barDelay   = 500 * time.Millisecond
	barRefresh = 200 * time.Millisecond
)

// progressBar shows the tasks that outlast barDelay, one at a time.
type progressBar struct {
	cell
	id string // one block serves every task of the cell
}

func (b *progressBar) follow(task *progress.Task) {
	if c := collector.Load(); c != nil && c.live {
		return // Explore has its own status line
	}
	started, done := time.Now(), make(chan struct{})
	var running sync.WaitGroup
	task.OnDone(func() {
		close(done)
		running.Wait()
	})
	running.Go(func() {
		select {
		case <-done:
			return
		case <-time.After(barDelay):
		}
		if b.id == "" {
			b.id = notebook.NewID()
		}
		var mu sync.Mutex
		erased := false
		display := func(o notebook.Output) {
			mu.Lock()
			defer mu.Unlock()
			if !erased {
				b.display(b.id, o)
				erased = o.HTML == ""
			}
		}
		erase := func() { display(notebook.Output{}) }
		defer b.onInterrupt(erase)()
		defer erase()
		for {
			display(notebook.Output{HTML: progressHTML(task.Label, task.Fraction(), time.Since(started))})
			select {
			case <-done:
				return
			case <-time.After(barRefresh):
			}
		}
	})
}

func progressHTML(label string, fraction float64, elapsed time.Duration) string {
	value, percent := "", "" // a bar with no value shows only that work goes on
	if fraction > 0 {
		fraction = min(fraction, 1)
		value, percent = fmt.Sprintf(` value="%.3f"`, fraction), fmt.Sprintf("%.0f%%, ", 100*fraction)
	}
	return fmt.Sprintf(`<div class="fpk-progress"><progress%s style="width:16em;vertical-align:middle"></progress> %s: %s%.0f s</div>`,
		value, html.EscapeString(label), percent, elapsed.Seconds())
}
