package dense

import (
	"os"
	"syscall"
	"unsafe"
)

func adviseHugePages(x []float64) {
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&x[0])), 8*len(x))
	toPage := -uintptr(unsafe.Pointer(&x[0])) % uintptr(os.Getpagesize())
	_ = syscall.Madvise(bytes[toPage:], syscall.MADV_HUGEPAGE) // only advice: a refusal changes no result
}
