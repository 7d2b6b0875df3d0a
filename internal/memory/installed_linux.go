package memory

import (
	"os"
	"strconv"
	"strings"
	"sync"
	"syscall"
)

var installed = sync.OnceValue(func() float64 {
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) != nil {
		return 0
	}
	total := float64(info.Totalram) * float64(info.Unit)
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		text, _ := os.ReadFile(path)
		if limit, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64); err == nil {
			total = min(total, limit)
		}
	}
	return total
})
