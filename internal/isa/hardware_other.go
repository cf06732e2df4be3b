//go:build !(amd64 || arm64) || purego

package isa

func hardware() []Level { return nil }
