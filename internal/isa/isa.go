// Package isa chooses the instruction set that the kernels run on.
package isa

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

// Level is an instruction set. A higher level has wider vectors.
type Level int

// The levels, and their number.
const (
	Portable Level = iota
	NEON
	AVX2
	AVX512
	Levels
)

// Env is the environment variable that caps the level.
const Env = "SOFTFLOW_ISA"

var names = []string{"portable", "neon", "avx2", "avx512"}

func (l Level) String() string { return names[l] }

// Each returns a package's kernels by level, all set to their Go twins. The
// generated files then put in those that a level has.
func Each[Kernels any](twins Kernels) (byLevel [Levels]Kernels) {
	for level := range byLevel {
		byLevel[level] = twins
	}
	return byLevel
}

var available = append([]Level{Portable}, hardware()...)

// Best returns the highest level that both the processor and [Env] allow.
// Kernels call it when they are constructed. A cap that [Check] refuses
// selects Portable.
func Best() (best Level) {
	limit, _ := ceiling()
	for _, level := range available {
		if level <= limit {
			best = level
		}
	}
	return best
}

// Check reports a value of [Env] that names no level.
func Check() error {
	_, err := ceiling()
	return err
}

// Available lists the levels that this processor and build can run, regardless of [Env].
func Available() []Level { return slices.Clone(available) }

func ceiling() (Level, error) {
	text := os.Getenv(Env)
	if text == "" {
		return Levels - 1, nil
	}
	level := slices.Index(names, strings.ToLower(text))
	if level < 0 {
		return Portable, fmt.Errorf("%s is %q; it must be one of %s", Env, text, strings.Join(names, ", "))
	}
	return Level(level), nil
}
