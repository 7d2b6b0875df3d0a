package meshfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
)

// scanner reads the numbers of a file, as text or as binary. After its first
// error every read gives zero, so a caller checks once, and in its loops.
type scanner struct {
	data    []byte
	pos     int
	start   int    // of the last thing read, for errors
	section string // the one being read, without its $
	err     error

	order     binary.ByteOrder // nil in a text file
	sizeBytes int              // of a size_t
	raw       bool             // the numbers at pos are binary
	single    bool             // a binary float has 4 bytes
	oneLine   bool             // a line end may not come between numbers
}

const (
	saveAgain = "save the mesh again"
	corrupt   = "; the file is corrupt: " + saveAgain
)

// fail records an error at the last thing read.
func (s *scanner) fail(format string, args ...any) {
	if s.err != nil {
		return
	}
	place := fmt.Sprintf("byte %d", s.start)
	if s.order == nil {
		before := s.data[:s.start]
		place = fmt.Sprintf("line %d", 1+max(bytes.Count(before, []byte("\n")), bytes.Count(before, []byte("\r"))))
	}
	if s.section != "" {
		place += ", in $" + s.section
	}
	s.err = fmt.Errorf("%s: %s", place, fmt.Sprintf(format, args...))
}

func (s *scanner) ok() bool { return s.err == nil }

func (s *scanner) truncated(what string) {
	s.fail("the file ends where %s should be, so it is truncated; copy it again or %s", what, saveAgain)
}

func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }
func isSpace(c byte) bool   { return c == ' ' || c >= '\t' && c <= '\r' }

// skipSpace also passes over comments, which run from # to the end of the line.
func (s *scanner) skipSpace() {
	for comment := false; s.pos < len(s.data); s.pos++ {
		c := s.data[s.pos]
		if comment = (comment || c == '#') && !isLineEnd(c); !comment && (!isSpace(c) || s.oneLine && isLineEnd(c)) {
			return
		}
	}
}

// word returns the next run of characters that are not spaces, which may be empty.
func (s *scanner) word() []byte {
	s.skipSpace()
	s.start = s.pos
	for s.pos < len(s.data) && !isSpace(s.data[s.pos]) && s.data[s.pos] != '#' {
		s.pos++
	}
	return s.data[s.start:s.pos]
}

// line returns the rest of the line and moves to the start of the next.
func (s *scanner) line() []byte {
	from := s.pos
	for s.pos < len(s.data) && !isLineEnd(s.data[s.pos]) {
		s.pos++
	}
	text := s.data[from:s.pos]
	for _, c := range []byte("\r\n") {
		if s.pos < len(s.data) && s.data[s.pos] == c {
			s.pos++
		}
	}
	return bytes.TrimSpace(text)
}

// beginRecord and endRecord enclose numbers that fill exactly one line of a
// text file, so that one too few or too many is found where it happens.
func (s *scanner) beginRecord() {
	if !s.raw {
		s.skipSpace()
		s.oneLine = true
	}
}

func (s *scanner) endRecord() {
	if !s.raw && s.ok() {
		if extra := s.word(); len(extra) > 0 {
			s.unexpected(extra, "the end of the line")
		}
	}
	s.oneLine = false
}

func (s *scanner) unexpected(word []byte, what string) {
	switch {
	case s.pos == len(s.data):
		s.truncated(what)
	case len(word) == 0:
		s.fail("the line ends where %s should be"+corrupt, what)
	case bytes.HasPrefix(word, []byte("$End")):
		s.fail("the section ends where %s should be, so it has fewer entries than its header says"+corrupt, what)
	default:
		s.fail("found %.40q where %s should be"+corrupt, word, what)
	}
}

// bits reads n bytes of binary, 4 or 8.
func (s *scanner) bits(n int, what string) uint64 {
	s.start = s.pos
	if len(s.data)-s.pos < n {
		s.truncated(what)
		return 0
	}
	s.pos += n
	if n == 4 {
		return uint64(int32(s.order.Uint32(s.data[s.start:])))
	}
	return s.order.Uint64(s.data[s.start:])
}

// whole reads a whole number that takes n bytes in binary.
func (s *scanner) whole(n int, what string) int64 {
	if !s.ok() {
		return 0
	}
	if s.raw {
		return int64(s.bits(n, what))
	}
	word := s.word()
	v, err := strconv.ParseInt(string(word), 10, 64)
	if err != nil || s.pos == len(s.data) {
		s.unexpected(word, what)
		return 0
	}
	return v
}

func (s *scanner) int(what string) int64  { return s.whole(4, what) }
func (s *scanner) size(what string) int64 { return s.whole(s.sizeBytes, what) }

// count reads the number of entries to come. Nothing is allocated on its word:
// a loop over it runs out of file and stops.
func (s *scanner) count(what string) int64 {
	n := s.size(what)
	if n < 0 {
		s.fail("%s is %d"+corrupt, what, n)
		return 0
	}
	return n
}

// upTo reads an int from 0 to most.
func (s *scanner) upTo(most int64, what string) int64 {
	n := s.int(what)
	if n < 0 || n > most {
		s.fail("%s is %d, not from 0 to %d"+corrupt, what, n, most)
		return 0
	}
	return n
}

// times yields n times, or until there is an error.
func (s *scanner) times(n int64) func(yield func() bool) {
	return func(yield func() bool) {
		for i := int64(0); i < n && s.ok() && yield(); i++ {
		}
	}
}

func (s *scanner) float(what string) float64 {
	if !s.ok() {
		return 0
	}
	if s.raw && s.single {
		return float64(math.Float32frombits(uint32(s.bits(4, what))))
	}
	if s.raw {
		return math.Float64frombits(s.bits(8, what))
	}
	word := s.word()
	v, err := strconv.ParseFloat(string(word), 64)
	if err != nil && len(word) < 64 {
		// Fortran writes exponents with D, and Gmsh's rounding of the largest
		// number, in the box of an empty entity, is out of range.
		v, err = strconv.ParseFloat(string(bytes.Replace(bytes.ToUpper(word), []byte("D"), []byte("E"), 1)), 64)
		if math.IsInf(v, 0) {
			err = nil
		}
	}
	switch {
	case err != nil && bytes.Count(word, []byte(",")) == 1:
		s.fail("found %.40q where %s should be; write numbers with a decimal point and put spaces between them", word, what)
	case err != nil:
		s.unexpected(word, what)
	}
	return v
}

func (s *scanner) skipFloats(n int64, what string) {
	for range s.times(n) {
		s.float(what)
	}
}
