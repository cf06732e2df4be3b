//go:build !purego

package isa

import "golang.org/x/sys/cpu"

func hardware() []Level {
	x := &cpu.X86
	switch {
	case !x.HasAVX2 || !x.HasBMI2 || !x.HasFMA:
		return nil
	case x.HasAVX512F && x.HasAVX512BW && x.HasAVX512DQ && x.HasAVX512VL:
		return []Level{AVX2, AVX512}
	default:
		return []Level{AVX2}
	}
}
