//go:build !purego

package isa

// Go itself needs NEON on arm64, and the kernels use nothing beyond ARMv8.0.
func hardware() []Level { return []Level{NEON} }
