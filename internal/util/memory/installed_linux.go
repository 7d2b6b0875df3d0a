package memory

import (
	"os"
	"sync"
	"syscall"
)

var installed = sync.OnceValue(func() float64 {
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) != nil {
		return 0
	}
	return min(float64(info.Totalram)*float64(info.Unit), cgroupLimit(os.DirFS("/")))
})
