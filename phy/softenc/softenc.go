// Package softenc encodes bits that are known only by their LLRs into the LLRs
// of a convolutional code's bits, after Winkelbauer and Matz, "On Efficient
// Soft-Input Soft-Output Encoding of Convolutional Codes", whose equations it cites.
package softenc

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/internal/words"
	"github.com/softflow-fec/softflow/phy/internal/maxstar"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// Algorithm is a way to encode. All but [Hard] give the same LLRs.
type Algorithm int

const (
	// Auto is the cheapest that suits the code: [ShiftRegister], or [Forward]
	// if the code is recursive.
	Auto Algorithm = iota
	// ShiftRegister is the ordinary encoder with [BoxPlus] for each XOR. Its
	// work grows with the number of taps. The code must not be recursive.
	ShiftRegister
	// Forward carries the probability of each state from step to step.
	Forward
	// BCJR also runs backward, so it needs the whole frame and memory for it.
	BCJR
	// Hard decides each bit, encodes the decisions, and gives ±Inf.
	Hard
)

var algorithms = []string{"auto", "shift-register", "forward", "bcjr", "hard"}

// String returns the name that flow files use.
func (a Algorithm) String() string { return words.Constant(int(a), "Algorithm", algorithms...) }

// ParseAlgorithm is the inverse of [Algorithm.String].
func ParseAlgorithm(name string) (Algorithm, error) {
	a := slices.Index(algorithms, strings.ToLower(name))
	if a < 0 {
		return 0, words.Unknown("algorithm", name, algorithms)
	}
	return Algorithm(a), nil
}

// Option changes how an encoder computes.
type Option func(*config) error

// MaxTableSize is the largest number of entries that [Table] takes.
const MaxTableSize = maxstar.MaxSize

// Table makes an encoder approximate, as hardware would: it works on
// logarithms and reads ln(1 + e^-x) from a table of up to 65536 entries. With
// none, the trellis recursions are max-log, and boxplus is sign times minimum.
func Table(entries int) Option {
	return func(c *config) error {
		table, err := maxstar.NewTable(entries)
		c.table, c.entries = &table, entries
		return err
	}
}

type config struct {
	code      *trellis.Code
	algorithm Algorithm      // never Auto
	table     *maxstar.Table // nil to be exact
	entries   int
}

func configure(code *trellis.Code, algorithm Algorithm, options []Option) (config, error) {
	c := config{code: code, algorithm: algorithm}
	for _, option := range options {
		if option == nil {
			return c, errors.New("an option is nil; leave it out")
		}
		if err := option(&c); err != nil {
			return c, err
		}
	}
	switch {
	case algorithm < Auto || algorithm > Hard:
		return c, fmt.Errorf("unknown %v", algorithm)
	case algorithm == Auto && code.Recursive():
		c.algorithm = Forward
	case algorithm == Auto:
		c.algorithm = ShiftRegister
	case algorithm == ShiftRegister && code.Recursive():
		return c, fmt.Errorf("the shift-register encoder cannot take the recursive code %v: "+
			"feedback makes the register's bits depend on each other, and boxplus needs independent ones; use the forward encoder", code)
	case algorithm == Hard && c.table != nil:
		return c, errors.New("the hard encoder has nothing to approximate; leave out the table, or use a soft encoder")
	}
	return c, nil
}

// A method is one algorithm with its state. Its outputs do not depend on how the input
// is cut into pieces.
type method interface {
	// reset goes to state 0.
	reset()
	// advance takes at least one of the steps in the input, and says how many.
	advance(out, in []float64) (steps int)
	// terminate takes the tail's steps, and leaves the state for reset.
	terminate(out []float64)
}

// chunkSteps is the most steps that go through the kernels at once; their rows
// then stay in the L1 cache.
const chunkSteps = 256

// streamMethod returns the method for any algorithm but BCJR.
func (c config) streamMethod() method {
	switch {
	case c.algorithm == ShiftRegister:
		return newShiftRegister(c)
	case c.algorithm == Hard:
		return &hard{code: c.code}
	case c.table != nil:
		return newFullTrellis(c)
	default:
		return newForward(c)
	}
}
