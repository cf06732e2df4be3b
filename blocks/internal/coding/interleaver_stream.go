package coding

import (
	"cmp"
	"math"
	"slices"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/interleave"
)

const streamLaws = "on streams convolutional:N:B, generalised:F0,F1,... or delays:D0,D1,..., each with an optional :SYMBOL"

// ringBytes bounds the memory of a stream interleaver.
func ringBytes(law *interleave.Periodic, signal graph.Signal) int64 {
	return 8 * int64(law.Delay()) * int64(signal.Lanes())
}

// setUpStreamPermuter serves the interleaver and the deinterleaver. Positions before
// the stream's start and after its end are filled with the bit 0: as an LLR +Inf, and
// as a symbol +1.
func setUpStreamPermuter(s *graph.Setup, inverse bool) (graph.Maker, error) {
	law, err := interleave.ParsePeriodic(s.Text("law"))
	if err != nil {
		return nil, paramError("law", err)
	}
	in, fill := s.Input("in"), float32(math.Inf(1))
	s.SetOutput("out", in.WithTag("law", s.Text("law")))
	s.Memory(ringBytes(law, in))
	if inverse {
		s.Reorders(graph.IndexLaw{Offsets: law.InverseOffsets(), Extra: -law.Delay()})
	} else {
		s.Reorders(graph.IndexLaw{Offsets: law.Offsets(), Extra: law.Delay(), Fill: fill})
	}
	if in.Kind == graph.Symbols {
		fill = 1
	}
	return func(*graph.Env) (graph.Block, error) {
		// A batch of one position shows which slices are in use, and how wide.
		row := graph.NewBatch(in)
		row.Resize(1)
		bits, errBits := slicePermuter(law, inverse, len(row.Bits), uint32(0))
		floats, errFloats := slicePermuter(law, inverse, len(row.Floats), fill)
		gains, errGains := slicePermuter(law, inverse, len(row.Gains), float32(1))
		return graph.Func(func(c *graph.Call) error {
			in, out := c.In[0], c.Out[0]
			out.Resize(in.Len + maxFlushed(c, law))
			out.Resize(max(bits(c, out.Bits, in.Bits), floats(c, out.Floats, in.Floats), gains(c, out.Gains, in.Gains)))
			return nil
		}), cmp.Or(errBits, errFloats, errGains)
	}, nil
}

// maxFlushed returns the most positions that an interleaver adds to a call's output,
// which it does only at a stream's end.
func maxFlushed(c *graph.Call, law *interleave.Periodic) int {
	if c.End {
		return law.Delay()
	}
	return 0
}

// slicePermuter returns a function that permutes one of a batch's slices, and returns
// the number of positions that it has written.
func slicePermuter[T uint32 | float32](law *interleave.Periodic, inverse bool, width int, fill T) (_ func(c *graph.Call, out, in []T) int, err error) {
	var stream *interleave.Stream[T]
	switch {
	case width == 0:
		return func(*graph.Call, []T, []T) int { return 0 }, nil
	case inverse:
		stream, err = interleave.NewDeinterleaver[T](law, width)
	default:
		stream, err = interleave.NewInterleaver(law, slices.Repeat([]T{fill}, width)...)
	}
	return func(c *graph.Call, out, in []T) int {
		if c.Start {
			stream.Reset()
		}
		if out = stream.Append(out[:0], in); c.End {
			out = stream.Flush(out)
		}
		return len(out) / width
	}, err
}
