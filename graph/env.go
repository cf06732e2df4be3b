package graph

import (
	"context"
	"io"
	"math"
	"sync/atomic"

	"github.com/rs/zerolog"
)

// Env is what the runtime gives a block when it makes it.
type Env struct {
	// In and Out are the signals at the ports, with their final formats. That
	// of an open input has Kind 0.
	In, Out []Signal
	// Key stands for the seed, the block and the sweep point. Random numbers
	// must depend on it and on the frame's index alone.
	Key uint64
	// Upstream holds the blocks on the way to the first input, the nearest first. On one
	// stream from outside, each has returned from its last call when this block is called,
	// and waits until that call's data has passed every block. So a block may ask them for
	// what is needed too seldom to be sent along an edge. In any other flow it may not.
	Upstream []Block

	// Context is done when the run is cancelled; a blocked call must return.
	// When the block is closed, it is done unless the run has ended well.
	Context context.Context
	// Drain is done when no more input is wanted, as after an interrupt. A
	// source then gives what it has already read, and [io.EOF] after that.
	Drain context.Context
	// Both also end when another block fails. Stop and Cancel are their like that only
	// the run's caller ends, for a writer that still owes its reader what came before
	// a failure: Stop is done after an interrupt or once the time is up.
	Stop, Cancel context.Context

	Stdin  io.Reader
	Stdout io.Writer
	Log    zerolog.Logger
	// Gauge returns a value that the run shows in its status and its metrics.
	// A name that ends in _total is a count that only rises.
	Gauge func(name, help string) *Gauge
}

// Gauge is a number that a block publishes. It is safe for concurrent use.
type Gauge struct{ bits atomic.Uint64 }

// Set replaces the value.
func (g *Gauge) Set(value float64) { g.bits.Store(math.Float64bits(value)) }

// Add adds to the value.
func (g *Gauge) Add(delta float64) {
	for {
		old := g.bits.Load()
		if g.bits.CompareAndSwap(old, math.Float64bits(math.Float64frombits(old)+delta)) {
			return
		}
	}
}

// Value returns the value, which is 0 at first.
func (g *Gauge) Value() float64 { return math.Float64frombits(g.bits.Load()) }
