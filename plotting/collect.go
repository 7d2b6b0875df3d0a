package plotting

import (
	"fmt"
	"io"
	"math"
	"os"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/fpklab/fpklab/internal/util/parallel"
	"github.com/fpklab/fpklab/plotting/internal/notebook"
)

// collector is set while Vary or Explore runs the user's function.
var collector atomic.Pointer[collection]

// collection is what one call of the user's function showed and printed.
type collection struct {
	live  bool   // Explore's controls are on the page
	sweep *sweep // the Vary that made the call, if one did

	mu      sync.Mutex
	blocks  []block
	failure *parallel.Panic // its message is the last block
	stdout  *os.File        // stands in for os.Stdout during the call
	read    int64           // how much of that is among the blocks

	inner   []*collection // one for each position of a Vary within the call
	innerAt int           // the number of blocks before those
}

// refusal is a panic that no other position of the controls would avoid, so it
// ends the cell.
type refusal string

func (r refusal) Error() string { return string(r) }

// gather makes the call.
func (c *collection) gather(view func()) {
	outer := collector.Swap(c)
	defer collector.Store(outer)
	// Without a temporary file, printed text merely goes its usual way.
	if file, err := os.CreateTemp("", "fpklab-*.txt"); err == nil {
		removed := os.Remove(file.Name()) == nil // Windows removes no open file
		usual := os.Stdout
		c.stdout, os.Stdout = file, file
		defer func() {
			os.Stdout = usual
			if file.Close(); !removed {
				os.Remove(file.Name())
			}
		}()
	}
	defer func() {
		v := recover()
		if _, refused := v.(refusal); refused && c.sweep != nil {
			panic(v)
		}
		c.add(nil)
		if v != nil {
			c.failure = &parallel.Panic{Value: v, Stack: debug.Stack()}
			message, _, _ := strings.Cut(fmt.Sprint(v), "\n\ngoroutine ")
			c.add([]block{{Output: errorOutput(message)}})
		}
	}()
	view()
}

// add appends what has been printed since last time, and then the blocks.
func (c *collection) add(blocks []block) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.stdout != nil {
		text, _ := io.ReadAll(io.NewSectionReader(c.stdout, c.read, math.MaxInt64-c.read))
		if c.read += int64(len(text)); len(text) > 0 {
			c.blocks = append(c.blocks, block{Output: notebook.Output{Text: string(text)}})
		}
	}
	for _, b := range blocks {
		// The function may go on to change a figure, or the variables that it reads.
		if b.figure != nil && c.sweep != nil && c.sweep.every && b.figure.canWait() {
			b.figure = b.figure.snapshot()
		} else {
			b = block{Output: b.drawn()}
		}
		c.blocks = append(c.blocks, b)
	}
}
