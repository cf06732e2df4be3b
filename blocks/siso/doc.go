// Package siso gives a block type the ports of a soft-input soft-output (SISO) decoder,
// so that it can stand wherever bcjr can. It reads the code, checks the lengths, and
// describes the outputs with their rates and tags. The shipped decoders are built on it.
//
// A block type starts from [Trellis], for a convolutional code, or from [BlockCode], for
// any other. Its setup function is given a [Task] and returns a [graph.Maker], whose
// blocks come from one of these:
//
//   - [FrameBlock] decodes one frame at a time, on plain slices.
//   - [BatchBlock] decodes 32 frames side by side, which is much faster.
//   - [Task.StreamBlock] decodes endless streams outside a loop.
//
// To stand in a loop of streams, the setup function also passes a [Task.WindowModule] to
// [graph.Setup.Windows]. All four hand the decoder a [trellis.LLRs], whether or not its
// code is a trellis. The decoder must set every value of each output that is not nil.
package siso
