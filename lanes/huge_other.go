//go:build !linux

package lanes

import "unsafe"

func adviseHuge(unsafe.Pointer, int) {}
