package plotting

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fpklab/fpklab/internal/util/progress"
	"github.com/fpklab/fpklab/plotting/internal/notebook"
)

// The tests here run on synctest's clock, so they take no time and are exact.

// screen stands in for a cell's output.
type screen struct {
	mu        sync.Mutex
	order     []string
	blocks    map[string]notebook.Output
	interrupt func()
}

func (s *screen) cell() cell {
	s.blocks = map[string]notebook.Output{}
	return cell{
		display: func(id string, o notebook.Output) {
			s.mu.Lock()
			defer s.mu.Unlock()
			if _, ok := s.blocks[id]; !ok {
				s.order = append(s.order, id)
			}
			s.blocks[id] = o
		},
		onInterrupt: func(tidy func()) func() { s.interrupt = tidy; return func() {} },
	}
}

func (s *screen) String() string {
	synctest.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	var all string
	for _, id := range s.order {
		all += s.blocks[id].HTML + s.blocks[id].Text
	}
	return all
}

func (s *screen) want(t *testing.T, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if absent, ok := strings.CutPrefix(part, "!"); strings.Contains(s.String(), absent) == ok {
			t.Fatalf("want %q in:\n%s", part, s)
		}
	}
}

func outputsOf(item fmt.Stringer) []notebook.Output { return drawAll(blocksOf(item)) }

type words string

func (w words) String() string { return string(w) }

// session runs an explorer against a pretended page.
type session struct {
	screen
	send    func(string)
	retries int
	ended   chan struct{}
}

func startSession(view func(*Controls)) *session {
	s := &session{ended: make(chan struct{})}
	e := &explorer{cell: s.cell(), view: view}
	connected := make(chan struct{})
	go func() {
		defer close(s.ended)
		e.run(func(_ string, receive func(string)) func() {
			s.send = func(message string) { receive(message); synctest.Wait() }
			close(connected)
			return func() { s.retries++ }
		})
	}()
	<-connected
	return s
}

func TestExploreDropsStaleRequests(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var seen []int
		s := startSession(func(c *Controls) {
			n := c.IntSlider("α n", 0, 100, 0)
			seen = append(seen, n)
			time.Sleep(100 * time.Millisecond)
			Show(words(fmt.Sprint("view ", n, ".")))
		})
		s.send("1 go %CE%B1%20n=0")
		s.want(t, "view 0.", `data-state="live"`, `class="fpk-stop"`)
		for n := 1; n <= 50; n++ {
			s.send(fmt.Sprintf("%d go %%CE%%B1%%20n=%d", n+10, n))
		}
		s.send("5 go %CE%B1%20n=7") // overtaken on the way
		s.send("junk")
		time.Sleep(time.Second)
		s.send("99 go %CE%B1%20n=50") // a heartbeat
		s.send("100 stop %CE%B1%20n=50")
		<-s.ended
		s.want(t, "view 50.", "α n = 50", `data-state="stopped"`, "!view 1.", "!<input", "!<script")
		if want := []int{0, 1, 50}; !slices.Equal(seen, want) {
			t.Errorf("drew %v, want %v", seen, want)
		}
	})
}

func TestExploreCancelsLongViewsAndSurvivesErrors(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := startSession(func(c *Controls) {
			switch kind := Menu(c, "kind", "quick", "slow", "<wrong>"); kind {
			case "slow":
				<-c.Context().Done()
				panic(c.Context().Err())
			case "<wrong>":
				panic("alpha <b>is</b> 2")
			}
			Show(words("fine"), words(fmt.Sprint("size ", c.Slider("size", 0, 1, 0.5))))
		})
		s.send("1 go kind=1")
		time.Sleep(time.Second)
		s.want(t, `data-state="busy"`, "fine", "&lt;wrong&gt;</option>")
		s.send("2 go kind=2")
		s.want(t, "alpha &lt;b&gt;is", "!fine", "!size 0.5", "!canceled", `aria-label="size"`, `data-state="live"`)
		s.send("3 go kind=0 size=9999")
		s.want(t, "fine", "size 1", "!fpk-error")
		s.send("4 go kind=1")
		s.send("5 stop kind=1")
		<-s.ended
		s.want(t, "fine", "kind = quick, size = 1", "!canceled")
	})
}

func TestExploreEndsWithoutAPage(t *testing.T) {
	view := func(c *Controls) { Show(words(fmt.Sprint("at ", c.LogSlider("t", 1e-3, 1, 0.07)))) }
	synctest.Test(t, func(t *testing.T) {
		s := startSession(view)
		<-s.ended
		s.want(t, "at 0.07", `data-state="static"`, "!<input")
		if s.retries == 0 {
			t.Error("never tried again to connect")
		}

		s = startSession(view)
		s.send("1 go t=0")
		<-s.ended // the page falls silent
		s.want(t, "at 0.001", `data-state="stopped"`)

		s = startSession(view)
		s.send("1 go")
		s.interrupt()
		s.want(t, `data-state="stopped"`, "!<input")
		<-s.ended
	})
}

func TestExploreOutsideANotebookKeepsAPanic(t *testing.T) {
	defer func() {
		if v := recover(); !strings.Contains(fmt.Sprint(v), `slider "a" runs from 1 to 0`) || collector.Load() != nil {
			t.Errorf("recovered %v", v)
		}
	}()
	Explore(func(c *Controls) { c.Slider("a", 1, 0, 0.5) })
}

func TestSlidersHoldTheirEndsAndStart(t *testing.T) {
	for _, r := range [][3]float64{{0.1, 1, 0.5}, {-3, 7, math.Pi}, {1e-12, 1e12, 1}, {0.05, 0.95, 0.05}, {1e-9, 2e-9, 2e-9}} {
		for position, want := range map[int]float64{0: r[0], 1 << 20: r[1]} {
			c := &Controls{ctx: context.Background(), chosen: map[string]int{"a": position}}
			if a, b := c.Slider("a", r[0], r[1], r[2]), c.Slider("b", r[0], r[1], r[2]); a != want || b != r[2] {
				t.Errorf("slider %v gives %v and %v", r, a, b)
			}
		}
	}
	c := &Controls{chosen: map[string]int{"a": 20, "t": 3, "n": 2}}
	if a, time, n := c.Slider("a", 0.1, 1, 1), c.LogSlider("t", 0.01, 1, 1), c.IntSlider("n", 4, 64, 16); a != 0.3 || time != 0.02 || n != 6 {
		t.Errorf("got %v, %v, %v; want 0.3, 0.02, 6", a, time, n)
	}
}

func TestProgressBar(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var s screen
		progress.Watch((&progressBar{cell: s.cell()}).follow)
		defer progress.Watch(nil)

		task := progress.Start("quick")
		time.Sleep(400 * time.Millisecond)
		task.Done()
		if s.order != nil {
			t.Fatalf("a quick task showed %s", &s)
		}
		for _, interrupted := range []bool{false, true} {
			task = progress.Start("<Solving>")
			task.Set(0.25)
			time.Sleep(time.Second)
			s.want(t, "&lt;Solving&gt;: 25%", `value="0.250"`)
			if interrupted {
				s.interrupt()
				time.Sleep(time.Second)
				s.want(t, "!Solving")
			}
			task.Done()
			if s.String() != "" || len(s.order) != 1 {
				t.Fatalf("left %q behind, in %d blocks", &s, len(s.order))
			}
		}
	})
}
