package decoders

import (
	"github.com/softflow-fec/softflow/blocks/siso"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/bcjr"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// frameBCJR decodes whole batches where the configuration allows, and one frame
// at a time otherwise. It also returns an instance's bytes.
func frameBCJR(s *graph.Setup, task siso.Task, c bcjr.Config) (graph.Maker, int64, error) {
	switch {
	case c.Batched() && c.Algorithm == bcjr.MaxLog:
		s.UseFixed()
		return batchBCJR[int16](s, task.Frame, c)
	case c.Batched() && c.Algorithm == bcjr.MAP || inIntegers(task, c):
		return batchBCJR[float32](s, task.Frame, c)
	}
	decoder, err := bcjr.NewDecoder(task.Frame, c)
	if err != nil {
		return nil, 0, err
	}
	return func(env *graph.Env) (graph.Block, error) {
		decoder, err := bcjr.NewDecoder(task.Frame, c)
		if inverts(c) {
			return allFramesAtOnce(env, decoder), err
		}
		return siso.FrameBlock(env, decoder.Decode), err
	}, decoder.Memory(), nil
}

// inIntegers reports whether log-MAP or fixed point runs on the vector kernels.
func inIntegers(task siso.Task, c bcjr.Config) bool {
	if c.Algorithm != bcjr.LogMAP && c.Algorithm != bcjr.FixedPoint || !c.Batched() {
		return false
	}
	if task.Frame == nil {
		return true
	}
	_, err := bcjr.NewBatchDecoder[float32](task.Frame, c)
	return err == nil
}

func batchBCJR[T int16 | float32](s *graph.Setup, frame *trellis.Frame, c bcjr.Config) (graph.Maker, int64, error) {
	decoder, err := bcjr.NewBatchDecoder[T](frame, c)
	if err != nil {
		return nil, 0, err
	}
	messageOnly := !s.Connected("code_extrinsic")
	return func(env *graph.Env) (graph.Block, error) {
		decoder, err := bcjr.NewBatchDecoder[T](frame, c)
		block := siso.BatchBlock(env, func(_ *graph.Call, llrs *trellis.LLRs[T]) error { return decoder.DecodeUnchecked(llrs) })
		if messageOnly {
			block = priorPermuter{block, decoder.PermutePrior}
		}
		return block, err
	}, decoder.Memory(), nil
}

// A priorPermuter is a decoder that may do the work of the interleaver before its prior.
type priorPermuter struct {
	graph.Block
	permutePrior func(order []int32) bool
}

func (p priorPermuter) TakeOrder(input int, order graph.Order) bool {
	return input == siso.Prior && p.permutePrior(order)
}
