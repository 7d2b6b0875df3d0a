// Package notebook sends output to the GoNB kernel.
package notebook

import (
	"encoding/binary"
	"html"
	"os"
	"os/signal"
	"sync"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/comms"
	"github.com/janpfeifer/gonb/gonbui/protocol"
)

// Output is one block of a cell's output. The zero Output is blank.
type Output struct {
	Text  string  // for readers that show neither of the others
	HTML  string  // already escaped
	PNG   []byte  // a picture
	Scale float64 // the picture's pixels to one of the page's
}

// Size returns the size of the picture on the page.
func (o Output) Size() (width, height int) {
	size := func(at int) int { return int(float64(binary.BigEndian.Uint32(o.PNG[at:]))/o.Scale + 0.5) }
	return size(16), size(20)
}

// Active reports whether the program is a cell of a notebook.
func Active() bool { return gonbui.IsNotebook }

// MayHaveBrowser reports whether a Jupyter server runs the kernel. Even so, no
// page need be open.
func MayHaveBrowser() bool { return Active() && KernelID() != "" }

// KernelID returns the name by which the Jupyter server knows the kernel.
func KernelID() string { return os.Getenv(protocol.GONB_JUPYTER_KERNEL_ID_ENV) }

// Listen calls receive, from any goroutine, with each message that a script in
// the page sends to the address. It uses the channel behind GoNB's widgets:
// the widgets themselves wait for ever if no page answers. Calling the result
// tries again to connect.
func Listen(address string, receive func(message string)) (retry func()) {
	// Never unsubscribed: in GoNB v0.11.4, a message that arrives afterwards
	// leaves a lock held.
	comms.Subscribe(address, func(_, message string) { receive(message) })
	gonbui.Sync()
	return func() {
		comms.Start()
		gonbui.Sync()
	}
}

// NewID returns a name for a block that can be replaced later.
func NewID() string { return "fpk-" + gonbui.UniqueId() }

// Display adds a block to the cell's output, or replaces the one with this id,
// and waits until the kernel has it: a block still on its way when the program
// ends is lost. The id may be empty.
func Display(id string, o Output) {
	gonbui.SendData(o.message(id))
	gonbui.Sync()
}

func (o Output) message(id string) *protocol.DisplayData {
	m := &protocol.DisplayData{DisplayID: id, Data: map[protocol.MIMEType]any{}}
	if o.Text != "" {
		m.Data[protocol.MIMETextPlain] = o.Text
	}
	switch {
	case o.PNG != nil:
		m.Data[protocol.MIMEImagePNG] = o.PNG
		width, height := o.Size()
		m.Metadata = map[string]any{"image/png": map[string]int{"width": width, "height": height}}
	case o.HTML != "":
		// The classes keep MathJax 2 and 3 from reading $...$ as a formula.
		m.Data[protocol.MIMETextHTML] = `<div class="tex2jax_ignore mathjax_ignore">` + o.HTML + `</div>`
	case o.Text == "":
		m.Data[protocol.MIMETextHTML] = ""
	}
	return m
}

// Notice returns text in a box with a coloured edge, legible in any theme.
func Notice(class, colour, heading, text string) string {
	return `<div class="` + class + `" style="border-left:4px solid ` + colour + `;background:` + colour +
		`22;padding:4px 10px;margin:4px 0;max-width:60em;white-space:pre-wrap"><b>` + heading + `:</b> ` + html.EscapeString(text) + `</div>`
}

// OnInterrupt has tidy run if the cell is interrupted, before the interrupt
// takes its usual course. Calling the result cancels that.
func OnInterrupt(tidy func()) (cancel func()) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt)
	var watcher sync.WaitGroup
	watcher.Go(func() {
		if _, ok := <-signals; !ok {
			return
		}
		signal.Stop(signals)
		tidy()
		if self, err := os.FindProcess(os.Getpid()); err != nil || self.Signal(os.Interrupt) != nil {
			os.Exit(130)
		}
	})
	return func() {
		signal.Stop(signals)
		close(signals)
		watcher.Wait()
	}
}
