package siso

import (
	"cmp"
	"fmt"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// FrameBlock returns a block that calls decode for each frame of each batch. Prior is
// nil if that input is open, and an output is nil if nothing will read it.
func FrameBlock(env *graph.Env, decode func(*trellis.LLRs[float32]) error) graph.Block {
	var llrs trellis.LLRs[float32]
	return graph.FrameBlock(env, func(in, out []graph.Frame) error {
		llrs = trellis.LLRs[float32]{
			Channel: in[Channel].Floats, Prior: in[Prior].Floats,
			Extrinsic: out[Extrinsic].Floats, Posterior: out[Posterior].Floats, CodeExtrinsic: out[CodeExtrinsic].Floats,
		}
		return decode(&llrs)
	})
}

// BatchBlock is [FrameBlock] for a whole batch, in the layout of package lanes. For int16
// the setup function must call [graph.Setup.UseFixed]; the outputs then have the inputs' step.
// The call gives the iteration, the lanes in use and the block type's own ports.
//
// In the first iteration the block refuses NaN at an input, naming the frame. Later
// iterations bring nothing new from outside their loop.
func BatchBlock[T int16 | float32](env *graph.Env, decode func(*graph.Call, *trellis.LLRs[T]) error) graph.Block {
	if _, fixed := any(T(0)).(int16); env.In[Channel].Streams > 0 || env.In[Channel].Fixed != fixed {
		return failing(fmt.Errorf("a decoder of batches of %T cannot take %v; it needs frames, and Setup.UseFixed for int16 only", T(0), env.In[Channel]))
	}
	var llrs trellis.LLRs[T]
	ops := lanes.New()
	return graph.Func(func(c *graph.Call) error {
		if c.Iteration == 0 {
			if err := cmp.Or(refuseNaN(ops, c, Channel, "channel"), refuseNaN(ops, c, Prior, "prior")); err != nil {
				return err
			}
		}
		llrs = batchLLRs[T](c)
		return decode(c, &llrs)
	})
}

func failing(err error) graph.Func { return func(*graph.Call) error { return err } }

func batchLLRs[T int16 | float32](c *graph.Call) trellis.LLRs[T] {
	return trellis.LLRs[T]{
		Channel: values[T](c.In[Channel]), Prior: values[T](c.In[Prior]),
		Extrinsic: values[T](c.Out[Extrinsic]), Posterior: values[T](c.Out[Posterior]), CodeExtrinsic: values[T](c.Out[CodeExtrinsic]),
	}
}

func values[T int16 | float32](b *graph.Batch) (llrs []T) {
	if b == nil {
		return nil
	}
	switch llrs := any(&llrs).(type) {
	case *[]int16:
		*llrs = b.Fixed
	case *[]float32:
		*llrs = b.Floats
	}
	return llrs
}

func refuseNaN(ops *lanes.Ops, c *graph.Call, input int, name string) error {
	if i := ops.FirstNaN(values[float32](c.In[input])); i >= 0 {
		return fmt.Errorf("frame %d: %s[%d] is NaN; an LLR of 0 stands for an unknown bit", c.Index(i%graph.Lanes), name, i/graph.Lanes)
	}
	return nil
}

// locatingNaN names the frame if a decoder fails on NaN, which the decoder cannot do.
func locatingNaN(maker graph.Maker) graph.Maker {
	return shared.Wrap(maker, func(_ *graph.Env, decoder graph.Block) graph.Func {
		return func(c *graph.Call) error {
			if err := decoder.Work(c); err != nil {
				return cmp.Or(refuseNaN(lanes.New(), c, Channel, "channel"), err)
			}
			return nil
		}
	})
}
