// Package safetext keeps a user's text from being taken for anything else.
package safetext

import (
	"strconv"
	"strings"
	"unicode"
)

// CSVCell returns s in a form that a spreadsheet does not run as a formula: an
// apostrophe goes before text that starts with =, +, - or @. Numbers are left
// alone. The result still needs CSV's quoting, which encoding/csv gives.
func CSVCell(s string) string {
	if _, err := strconv.ParseFloat(s, 64); err == nil && strings.Trim(s, "0123456789+-.eE") == "" {
		return s
	}
	visible := strings.TrimLeftFunc(s, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) })
	if strings.IndexAny(visible, "=+-@＝＋－＠") == 0 || strings.IndexAny(s, "\t\r\n") == 0 {
		return "'" + s
	}
	return s
}
