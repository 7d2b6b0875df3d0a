// Package incell is linked into each cell's program. Package forgive writes
// the calls to it. It imports little more than package flag does, which every
// cell has, so that linking takes no longer.
package incell

import (
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
)

// headroom is never touched, so it takes no memory, but the collector counts it.
// Without it a cell of many small solves spends a fifth of its time collecting,
// and a higher GOGC would multiply the memory of a large one.
var headroom []byte

func init() {
	headroom = make([]byte, 24<<20)
	runtime.KeepAlive(headroom)
}

// At is a line of a cell as the user is to see it, such as "line 3: x := 1/2".
type At string

var (
	// Warnings do not go to standard error, which would fail fpklab run.
	out io.Writer = os.Stdout

	mu   sync.Mutex
	said = map[At][]string{}
)

// Warn shows a warning, unless the line has had that one or several others.
func (at At) Warn(text string) {
	const most = 3
	mu.Lock()
	defer mu.Unlock()
	if len(said[at]) < most && !slices.Contains(said[at], text) {
		said[at] = append(said[at], text)
		fmt.Fprintf(out, "\x1b[1;30;43mWarning, %s\x1b[0m\n%s\n", at, text)
	}
}

// Checked takes the results of a call, the last of them an error that the cell
// drops. It returns the others, or warns of the error and returns none.
func (at At) Checked(results ...any) []any {
	last := len(results) - 1
	if results[last] != nil {
		at.Warn(fmt.Sprintf("This failed, and the cell went on: %v", results[last]))
		return nil
	}
	return results[:last]
}

// Division is a division of integers that was probably meant to be exact.
type Division struct {
	At         At
	Expression string
	Advice     string
	Warned     atomic.Bool
}

// Quo returns a/b, and warns the first time that this drops a remainder.
func Quo[T int | int8 | int16 | int32 | int64 | uint | uint8 | uint16 | uint32 | uint64](a, b T, d *Division) T {
	if a%b != 0 && !d.Warned.Load() && !d.Warned.Swap(true) {
		d.At.Warn(fmt.Sprintf("%s gave %d for %d/%d: %s", d.Expression, a/b, a, b, d.Advice))
	}
	return a / b
}

// text is any value as fmt prints it, with the names of a struct's fields.
type text struct{ value any }

func (t text) String() string { return fmt.Sprintf("%+v", t.value) }

// Items makes values fit for plotting.Show. A slice of things that it can show
// stands for its elements.
func Items(values ...any) (items []fmt.Stringer) {
	for _, value := range values {
		v := reflect.ValueOf(value)
		if item, ok := value.(fmt.Stringer); ok {
			items = append(items, item)
		} else if v.Kind() == reflect.Slice && v.Type().Elem().Implements(reflect.TypeFor[fmt.Stringer]()) {
			for i := range v.Len() {
				item, _ := v.Index(i).Interface().(fmt.Stringer)
				items = append(items, item)
			}
		} else {
			items = append(items, text{value})
		}
	}
	return items
}

// Spread is Items for the slice in a call of the form Show(values...).
func Spread[T any](values []T) (items []fmt.Stringer) {
	for _, value := range values {
		items = append(items, Items(value)...)
	}
	return items
}

// Print prints values on one line.
func Print(values ...any) {
	texts := make([]any, len(values))
	for i, value := range values {
		texts[i] = text{value}
	}
	if len(values) > 0 {
		fmt.Fprintln(out, texts...)
	}
}

// Println stands for the built-in print and println, which write to standard error.
func Println(values ...any) { fmt.Fprintln(out, values...) }

// Recover, when deferred, ends the program on a panic with a short report.
// places has an At for each line of main.go, or a blank line. If GOTRACEBACK is
// set, the panic takes its usual course.
func Recover(places string) {
	if os.Getenv("GOTRACEBACK") != "" {
		return
	}
	if value := recover(); value != nil {
		fmt.Fprint(os.Stderr, report(value, string(debug.Stack()), strings.Split(places, "\n")))
		os.Exit(2)
	}
}

// report gives a panic's message, and the lines of cells on its stack.
func report(value any, stack string, places []string) string {
	const most = 8
	// A panic that the library carries over from a worker has that one's stack in its text.
	message, inner, _ := strings.Cut(fmt.Sprint(value), "\n\ngoroutine ")
	err, _ := value.(error)
	heading, hint := "Error: ", ""
	if _, fault := errors.AsType[runtime.Error](err); fault || err == nil {
		heading = "panic: "
		if strings.Contains(message, "nil pointer dereference") {
			hint = "Hint: a value is nil. Did the call that made it return an error, or was it never set?\n"
		}
	}
	lines, function := []string{heading + message}, ""
	for line := range strings.Lines(inner + stack) {
		_, position, _ := strings.Cut(line, "/main.go:")
		var n int
		if _, err := fmt.Sscanf(position, "%d", &n); err == nil && strings.HasPrefix(function, "main.") && 0 < n && n <= len(places) {
			if place := "  " + places[n-1]; places[n-1] != "" && len(lines) <= most && !slices.Contains(lines, place) {
				lines = append(lines, place)
			}
		}
		function = line
	}
	return strings.Join(lines, "\n") + "\n" + hint
}
