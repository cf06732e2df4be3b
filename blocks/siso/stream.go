package siso

import (
	"fmt"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// StreamDecoder is a SISO decoder of [Task.Streams] endless streams side by side, such as
// a bcjr.Stream. Value i of stream l is element i*Streams+l of a slice.
type StreamDecoder interface {
	// Decode takes the next piece, of any whole number of steps, from Channel and Prior.
	// It sets each output that is not nil to the steps that are now ready. Each arrives
	// with room for the piece and Delay steps more.
	Decode(*trellis.LLRs[float32]) error
	// Finish is Decode for the last piece, which may be empty, and gives all that is held.
	Finish(*trellis.LLRs[float32]) error
	// Reset drops what is held, to begin new streams.
	Reset()
	// Delay returns the largest number of steps that are in and not yet out.
	Delay() int
}

// StreamBlock returns a block that decodes streams outside a loop. It resets the decoder
// at each start, also after a break. If a stream ends within a step, the rest of that
// step is taken as erased.
func (t Task) StreamBlock(decoder StreamDecoder) graph.Block {
	if t.Streams == 0 {
		return failing(fmt.Errorf("a decoder of streams cannot take frames of %d LLRs", t.N))
	}
	return &streamBlock{Task: t, decoder: decoder}
}

type streamBlock struct {
	Task
	decoder StreamDecoder
	llrs    trellis.LLRs[float32] // of the call in progress
}

// widths returns the positions that a step gives at each output.
func (t Task) widths() [3]int { return [...]int{Extrinsic: t.K, Posterior: t.K, CodeExtrinsic: t.N} }

func (b *streamBlock) Work(c *graph.Call) error {
	if c.Start {
		b.decoder.Reset()
	}
	steps := (c.In[Channel].Len + b.N - 1) / b.N
	for i, width := range b.widths() {
		if out := c.Out[i]; out != nil {
			out.Resize(max(steps+b.decoder.Delay(), 1) * width) // never empty, since nil means unwanted
		}
	}
	b.llrs = batchLLRs[float32](c)
	llrs, decode := &b.llrs, b.decoder.Decode
	if c.End {
		llrs.Channel, llrs.Prior = padded(llrs.Channel, steps*b.N*b.Streams), padded(llrs.Prior, steps*b.K*b.Streams)
		decode = b.decoder.Finish
	}
	if err := decode(llrs); err != nil {
		return err
	}
	b.put(c.Out[Extrinsic], llrs.Extrinsic, 0)
	b.put(c.Out[Posterior], llrs.Posterior, 0)
	b.put(c.Out[CodeExtrinsic], llrs.CodeExtrinsic, steps*b.N-c.In[Channel].Len)
	return nil
}

// put makes an output hold the decoder's values, less so many positions of padding.
func (b *streamBlock) put(out *graph.Batch, llrs []float32, padding int) {
	if out == nil {
		return
	}
	out.Resize(max(len(llrs)/b.Streams-padding, 0))
	if out.Len > 0 && &out.Floats[0] != &llrs[0] { // the decoder gave a slice of its own
		copy(out.Floats, llrs)
	}
}

// padded returns llrs, or a copy that erasures bring to the given length.
func padded(llrs []float32, length int) []float32 {
	if llrs == nil || len(llrs) == length {
		return llrs
	}
	longer := make([]float32, length)
	copy(longer, llrs)
	return longer
}
