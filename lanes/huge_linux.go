package lanes

import (
	"syscall"
	"unsafe"
)

const hugePage = 2 << 20

// adviseHuge asks for huge pages under memory that has not been touched yet,
// because an interleaver visits more small ones than the processor can keep
// track of. It is only advice, so a refusal is no error.
func adviseHuge(start unsafe.Pointer, bytes int) {
	if bytes < hugePage/8 {
		return
	}
	from := uintptr(start) &^ (hugePage - 1)
	to := (uintptr(start) + uintptr(bytes) + hugePage - 1) &^ (hugePage - 1)
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, from, to-from, syscall.MADV_HUGEPAGE)
}
