package memory

import "golang.org/x/sys/unix"

func installed() float64 {
	total, _ := unix.SysctlUint64("hw.memsize")
	return float64(total)
}
