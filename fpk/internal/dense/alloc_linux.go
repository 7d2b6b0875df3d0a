package dense

import (
	"syscall"
	"unsafe"
)

// adviseHugePages includes the pages at both ends, whose rest is the heap's too.
func adviseHugePages(x []float64) {
	const page = 2 << 20
	start := uintptr(unsafe.Pointer(&x[0]))
	from, to := start&^(page-1), (start+8*uintptr(len(x))+page-1)&^(page-1)
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, from, to-from, syscall.MADV_HUGEPAGE) // only advice: a refusal changes no result
}
