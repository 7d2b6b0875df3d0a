package kernel

import (
	"encoding/json"
	"fmt"
	"maps"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"time"
	"unicode/utf16"

	"github.com/fpklab/fpklab/internal/lab/cell"
)

// shell stands between Jupyter and GoNB on the channel that carries cells,
// since GoNB parses a cell before it runs any of the stand-ins.
type shell struct {
	key, state string

	mu      sync.Mutex
	history cell.History
	shifted map[string]bool // requests for completion whose cell was given a mainLine
}

const mainLine = "%%\n"

// interpose listens on the shell port that Jupyter's connection file names. It
// returns a file in the folder state that tells GoNB to listen on another.
func interpose(connectionFile, state string) (string, net.Listener, error) {
	data, err := os.ReadFile(connectionFile)
	if err != nil {
		return "", nil, err
	}
	var connection map[string]any
	if err := json.Unmarshal(data, &connection); err != nil {
		return "", nil, fmt.Errorf("%s: %w", connectionFile, err)
	}
	ip, _ := connection["ip"].(string)
	port, _ := connection["shell_port"].(float64)
	network, address := "tcp", func(port float64) string { return net.JoinHostPort(ip, strconv.Itoa(int(port))) }
	if connection["transport"] == "ipc" {
		network, address = "unix", func(port float64) string { return fmt.Sprint(ip, "-", int(port)) }
		os.Remove(address(port)) // left by a kernel that was killed
	}
	listener, err := net.Listen(network, address(port))
	if err != nil {
		return "", nil, err
	}

	// The connection's other ports are free too, until GoNB starts.
	taken := slices.Collect(maps.Values(connection))
	inner := port
	for slices.Contains(taken, any(inner)) {
		if network == "unix" {
			inner += 1e6
			os.Remove(address(inner))
			continue
		}
		trial, err := net.Listen(network, address(0))
		if err != nil {
			listener.Close()
			return "", nil, err
		}
		inner = float64(trial.Addr().(*net.TCPAddr).Port)
		trial.Close()
	}
	connection["shell_port"] = inner

	// GoNB takes the kernel's id from the name of the file.
	file := filepath.Join(state, filepath.Base(connectionFile))
	if data, err = json.Marshal(connection); err == nil {
		err = os.WriteFile(file, data, 0o600)
	}
	if err != nil {
		listener.Close()
		return "", nil, err
	}
	s := &shell{state: state, shifted: map[string]bool{}}
	s.key, _ = connection["key"].(string)
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go s.connect(client, network, address(inner))
		}
	}()
	return file, listener, nil
}

// connect gives a client a connection of its own to GoNB, which may still be starting.
func (s *shell) connect(client net.Conn, network, address string) {
	defer client.Close()
	server, err := net.Dial(network, address)
	for deadline := time.Now().Add(10 * time.Second); err != nil; server, err = net.Dial(network, address) {
		if time.Now().After(deadline) {
			return // ZeroMQ connects again
		}
		time.Sleep(10 * time.Millisecond)
	}
	defer server.Close()
	amend := func(frames []frame) { amendMessage(frames, s.key, s.amend) }
	go func() {
		defer client.Close()
		copyMessages(client, server, amend)
	}()
	copyMessages(server, client, amend)
}

// amend changes a message on its way in either direction, and reports whether it did.
func (s *shell) amend(m *message) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	code, _ := m.content["code"].(string)
	switch m.header.Type {
	case "execute_request":
		c := cell.Prepare(code)
		s.history = s.history.With(c)
		if err := s.history.Save(filepath.Join(s.state, historyFile)); err != nil {
			fmt.Fprintln(os.Stderr, "Go (fpk): messages will lack the numbers of lines:", err)
		}
		if c.Code != code {
			m.content["code"] = c.Code
			return true
		}
	case "complete_request", "inspect_request":
		// GoNB counts the cursor's position in UTF-16.
		offset, ok := cell.MainLine(code)
		if cursor, _ := m.content["cursor_pos"].(float64); ok && int(cursor) >= len(utf16.Encode([]rune(code[:offset]))) {
			m.content["code"], m.content["cursor_pos"] = code[:offset]+mainLine+code[offset:], int(cursor)+len(mainLine)
			if m.header.Type == "complete_request" {
				s.shifted[m.header.ID] = true
			}
			return true
		}
	case "complete_reply":
		if s.shifted[m.parent.ID] {
			delete(s.shifted, m.parent.ID)
			for _, end := range []string{"cursor_start", "cursor_end"} {
				cursor, _ := m.content[end].(float64)
				m.content[end] = max(0, int(cursor)-len(mainLine))
			}
			return true
		}
	}
	return false
}
