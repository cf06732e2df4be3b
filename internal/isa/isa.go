// Package isa chooses the instruction set that the kernels run on.
package isa

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

// Level is an instruction set. Each level includes those below it.
type Level int

// The levels, from the slowest up.
const (
	Portable Level = iota
	AVX2
	AVX512
)

// Env is the environment variable that caps the level.
const Env = "SOFTFLOW_ISA"

var names = []string{"portable", "avx2", "avx512"}

func (l Level) String() string { return names[l] }

// Best returns the highest level that both the processor and [Env] allow.
// Kernels call it when they are constructed. A cap that [Check] refuses
// selects Portable.
func Best() Level {
	limit, _ := ceiling()
	return min(limit, hardware())
}

// Check reports a value of [Env] that names no level.
func Check() error {
	_, err := ceiling()
	return err
}

// Available lists the levels that this processor and build can run, regardless of [Env].
func Available() []Level {
	return []Level{Portable, AVX2, AVX512}[:hardware()+1]
}

func ceiling() (Level, error) {
	text := os.Getenv(Env)
	if text == "" {
		return AVX512, nil
	}
	level := slices.Index(names, strings.ToLower(text))
	if level < 0 {
		return Portable, fmt.Errorf("%s is %q; it must be one of %s", Env, text, strings.Join(names, ", "))
	}
	return Level(level), nil
}
