package datafile

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// kind is what a cell holds.
type kind int

const (
	missing kind = iota
	numeric
	other
)

var gaps = map[string]bool{
	"": true, "-": true, "--": true, "---": true, "–": true, "—": true, ".": true, "?": true, "na": true, "n/a": true, "n.a.": true, "<na>": true,
	"nan": true, "-nan": true, "nd": true, "n.d.": true, "null": true, "none": true, "missing": true, "inf": true, "+inf": true, "-inf": true, "infinity": true, "-infinity": true,
}

func kindOf(cell string) kind {
	if isPlain(cell) {
		return numeric
	}
	if _, ok := scan(cell); ok {
		return numeric
	}
	if len(cell) < 12 && (gaps[strings.ToLower(cell)] || errorValue.MatchString(cell)) {
		return missing
	}
	return other
}

// isPlain is a quick test for the usual number: digits, with at most one point.
func isPlain(cell string) bool {
	points := 0
	for i := range len(cell) {
		if cell[i] == '.' {
			points++
		} else if cell[i] < '0' || cell[i] > '9' {
			return false
		}
	}
	return points <= 1 && points < len(cell) && len(cell) <= longest
}

// longest is the most characters in a number.
const longest = 400

// number is one as it is written.
type number struct {
	text    string // as strconv reads it, with the decimal mark or the doubtful one as a point
	decimal byte   // the decimal mark, if it shows which that is
	grouped byte   // the mark between thousands, if it surely is one
	doubt   byte   // the mark of a number like 1,234, which may be either
	percent bool
}

var (
	typography = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'", "D", "e", "d", "e", "E", "e")
	withGroups = regexp.MustCompile(`^[1-9]\d{0,2}((?:,\d{3})+|(?:\.\d{3})+|(?: \d{3})+|(?:'\d{3})+)([.,]\d*)?$`)
)

// scan reads a cell's form.
func scan(cell string) (n number, ok bool) {
	if len(cell) > longest || !strings.ContainsAny(cell, "0123456789") {
		return n, false
	}
	s := strings.Trim(cell, "'")
	if strings.Trim(s, "0123456789.,+-e") != "" {
		s = typography.Replace(s)
	}
	s, n.percent = strings.CutSuffix(s, "%")
	s = strings.TrimSpace(s)
	digits := strings.TrimLeft(s, "+-")
	sign := s[:len(s)-len(digits)]
	digits, exponent, scaled := strings.Cut(digits, "e")
	if _, err := strconv.ParseInt(exponent, 10, 16); scaled && err != nil || len(sign) > 1 {
		return n, false
	}
	if whole := strings.TrimLeft(digits, "0123456789"); whole != "" {
		mark, rest := whole[0], whole[1:]
		switch before := digits[:len(digits)-len(whole)]; {
		case (mark == '.' || mark == ',') && strings.Trim(rest, "0123456789") == "" && (rest != "" || mark == '.' && before != ""):
			if digits = before + "." + rest; len(rest) == 3 && !scaled && len(before) >= 1 && len(before) <= 3 && before[0] != '0' {
				n.doubt = mark
			} else {
				n.decimal = mark
			}
		default:
			m := withGroups.FindStringSubmatch(digits)
			if m == nil || m[2] != "" && m[2][0] == mark {
				return n, false
			}
			if n.grouped, digits = mark, before+strings.ReplaceAll(m[1], string(mark), ""); m[2] != "" {
				n.decimal, digits = m[2][0], digits+"."+m[2][1:]
			}
		}
	}
	if n.text = sign + digits; scaled {
		n.text += "e" + exponent
	}
	return n, digits != ""
}

// usage is what some numbers show of the way in which they are written.
type usage struct {
	decimal, grouped [256]bool // by the mark
	whole            bool      // some have no mark
	hundreds         bool      // one of those has three digits
	thousands        bool      // some have four digits or more before the decimal mark, and no groups
}

func (u *usage) add(n number) {
	u.decimal[n.decimal], u.grouped[n.grouped] = true, true
	if before, _, _ := strings.Cut(strings.TrimLeft(n.text, "+-"), "."); n.grouped == 0 && !strings.Contains(before, "e") {
		plain := n.decimal == 0 && n.doubt == 0
		u.whole, u.hundreds, u.thousands = u.whole || plain, u.hundreds || plain && len(before) == 3, u.thousands || len(before) > 3
	}
}

// meaning is that of the mark in a number like 1,234.
type meaning int

const (
	ambiguous meaning = iota
	decimalMark
	thousandsMark
)

// meaningOf judges a doubtful mark by its own column and then by the whole file.
func meaningOf(mark byte, column, file *usage, sep separator) meaning {
	opposite := ',' + '.' - mark
	switch {
	case column.grouped[mark] && column.decimal[mark]:
		return ambiguous
	case column.grouped[mark]:
		return thousandsMark
	case column.decimal[mark] || column.grouped[opposite]:
		return decimalMark
	case column.decimal[opposite] || file.decimal[mark] && file.decimal[opposite]:
		return ambiguous
	case file.decimal[mark] || column.thousands:
		return decimalMark
	case file.grouped[mark] || file.decimal[opposite] && column.whole:
		return thousandsMark
	case file.decimal[opposite] || sep == ";" && column.hundreds:
		return ambiguous
	case mark == '.' || sep == ";":
		return decimalMark
	}
	return ambiguous
}

// value returns the number in a column of a file.
func (n number) value(cell string, column, file *usage, sep separator) (float64, error) {
	if n.doubt != 0 {
		switch whole := strings.Replace(n.text, ".", "", 1); meaningOf(n.doubt, column, file, sep) {
		case ambiguous:
			return 0, fmt.Errorf("%s may be %s or %s; save the numbers with one kind of decimal mark, and none between thousands", shown(cell), n.text, whole)
		case thousandsMark:
			n.text = whole
		}
	}
	v, err := strconv.ParseFloat(n.text, 64)
	if err != nil {
		return 0, fmt.Errorf("%s is too large a number", shown(cell))
	}
	if n.percent && !strings.Contains(n.text, "e") {
		return strconv.ParseFloat(n.text+"e-2", 64)
	} else if n.percent {
		v /= 100
	}
	return v, nil
}
