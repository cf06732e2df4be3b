package decoders

import (
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// A sisoStreamer is a SISO decoder of endless streams.
type sisoStreamer interface {
	Decode(*trellis.LLRs[float32]) error
	Finish(*trellis.LLRs[float32]) error
	Reset()
	Delay() int
	Memory() int64
}

// streamSISO sets up a block around the decoder that construct makes.
func streamSISO[Config any, S sisoStreamer](s *graph.Setup, d decoding, config Config,
	construct func(*trellis.Code, Config, int) (S, error),
) (graph.Maker, error) {
	streams := d.message.Streams
	stream, err := construct(d.code, config, streams)
	if err != nil {
		return nil, err
	}
	s.Memory(stream.Memory())
	return warningOfSpares(d.code, func(*graph.Env) (graph.Block, error) {
		stream, err := construct(d.code, config, streams)
		return &sisoStream{stream: stream, code: d.code, streams: streams}, err
	}), nil
}

type sisoStream struct {
	stream  sisoStreamer
	code    *trellis.Code
	streams int
}

func (b *sisoStream) Work(c *graph.Call) error {
	if c.Start {
		b.stream.Reset()
	}
	k, n := b.code.Inputs(), b.code.Outputs()
	steps := (c.In[inChannel].Len + n - 1) / n
	widths := [...]int{outExtrinsic: k, outPosterior: k, outCodeExtrinsic: n}
	for i, out := range c.Out {
		if out != nil {
			out.Resize((steps + b.stream.Delay()) * widths[i])
		}
	}
	llrs, decode, missing := batchLLRs(c, floats), b.stream.Decode, steps*n-c.In[inChannel].Len
	if c.End { // what a last step lacks is unknown
		llrs.Channel, llrs.Prior = erasuresAfter(llrs.Channel, steps*n*b.streams), erasuresAfter(llrs.Prior, steps*k*b.streams)
		decode = b.stream.Finish
	}
	if err := decode(&llrs); err != nil {
		return err
	}
	for i, positions := range [...]int{
		outExtrinsic:     len(llrs.Extrinsic) / b.streams,
		outPosterior:     len(llrs.Posterior) / b.streams,
		outCodeExtrinsic: len(llrs.CodeExtrinsic)/b.streams - missing,
	} {
		if c.Out[i] != nil {
			c.Out[i].Resize(positions)
		}
	}
	return nil
}

// erasuresAfter returns llrs, or a copy that zeros bring to the given length.
func erasuresAfter(llrs []float32, length int) []float32 {
	if llrs == nil || len(llrs) == length {
		return llrs
	}
	padded := make([]float32, length)
	copy(padded, llrs)
	return padded
}
