// Package graph says what a block, a port and an edge are, and checks a whole
// chain before it runs. A [Flow], read from a file or built in Go, compiles
// against a [Registry] of block types into a [Plan] for package runtime.
//
// # Writing a block
//
// A block type is a [Spec]. Its Setup function sees the parameters and what
// arrives at each input, says what leaves each output, and returns a [Maker].
// The runtime makes an instance for each worker and calls its Work method with
// a [Batch] at each port. [PerValue] and [PerFrame] hide batches from a simple
// block, and package blocktest tests one. A block that is to stand in a loop of
// streams also gives an [IndexLaw] or a [WindowModule].
//
// # Frames and streams
//
// An edge carries frames of one length, up to [Lanes] in a batch, or an endless
// stream in pieces of any length. A block accepts streams if its Spec says so.
// It then keeps its state between calls, forgets it at [Call.Start], gives out
// what it still holds at [Call.End], and sets the length of each output with
// [Batch.Resize]. A simulation has a stream in each of the 32 lanes; data from
// outside is one stream, in one lane. Where that has a break, it ends and another
// starts, so a block needs no further code for it; see [Call.Break].
package graph
