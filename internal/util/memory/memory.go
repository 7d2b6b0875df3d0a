// Package memory says how much memory a computation may plan to use.
package memory

import (
	"fmt"
	"os"
	"strconv"
)

// Variable names the environment variable that overrides the limit, in GB.
const Variable = "FPK_MEMORY_GB"

// Limit returns three quarters of the memory of the machine, container or job, in
// bytes, taking 8 GB where that is unknown.
func Limit() float64 {
	if gb, err := strconv.ParseFloat(os.Getenv(Variable), 64); err == nil && gb > 0 {
		return gb * 1e9
	}
	if total := installed(); total > 0 {
		return 0.75 * total
	}
	return 0.75 * 8e9
}

// Format writes a number of bytes in MB or GB.
func Format(bytes float64) string {
	if bytes < 1e9 {
		return fmt.Sprintf("%.0f MB", bytes/1e6)
	}
	return fmt.Sprintf("%.1f GB", bytes/1e9)
}
