package turbo

import (
	"math"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/scatter"
	"github.com/softflow-fec/softflow/phy/internal/siso"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// A format is an algorithm with the type of number that it works on.
type format[T siso.Value] struct {
	ops     *lanes.Ops
	newSISO func(*trellis.Frame, siso.Config) (*siso.Decoder[T], error)
	certain T
	// spread and whole each return a function that puts LLRs into this format:
	// one a batch of frames of n, side by side, or nil if one is NaN, and the other
	// one frame as it is.
	spread, whole func(n int) func(llrs []float32) []T
	gather        func(dst, src []T, index []int32)
	decide        func(bits []uint32, batch []T)
	// atLeast is [lanes.Ops.AtLeast] for LLRs that stem from the latest input.
	atLeast func(batch []T, threshold float32) uint32
}

func fixedPoint(ops *lanes.Ops) format[int16] {
	var step lanes.Step // of the latest input
	return format[int16]{
		ops: ops, newSISO: siso.NewMaxLog, certain: math.MaxInt16, gather: ops.GatherFixed, decide: ops.DecideFixed,
		atLeast: func(batch []int16, threshold float32) uint32 { return ops.AtLeastFixed(batch, &step, threshold) },
		spread: func(n int) func([]float32) []int16 {
			fixed, targets := lanes.Make[int16](n*lanes.N), make([]scatter.Target, n)
			for i := range targets {
				targets[i] = scatter.Target{Row: int32(i), Limit: math.MaxInt16}
			}
			quantiser := scatter.New(targets)
			return func(frames []float32) []int16 {
				if !quantiser.Quantise(fixed, frames) {
					return nil
				}
				step = quantiser.Step
				return fixed
			}
		},
		whole: func(n int) func([]float32) []int16 {
			fixed := lanes.Make[int16](n)
			return func(frame []float32) []int16 {
				for l, one := 0, lanes.MeasureOne(frame); l < lanes.N; l++ {
					step[l] = one
				}
				ops.Quantise(fixed, frame, &step)
				return fixed
			}
		},
	}
}

func floating(ops *lanes.Ops) format[float32] {
	return format[float32]{
		ops: ops, newSISO: siso.NewMAP, certain: float32(math.Inf(1)), gather: ops.Gather, decide: ops.Decide, atLeast: ops.AtLeast,
		spread: func(n int) func([]float32) []float32 {
			batch := lanes.Make[float32](n * lanes.N)
			return func(frames []float32) []float32 {
				if ops.FirstNaN(frames) >= 0 {
					return nil
				}
				ops.Transpose(batch, frames)
				return batch
			}
		},
		whole: func(int) func([]float32) []float32 { return func(frame []float32) []float32 { return frame } },
	}
}
