package bcjr

import (
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/siso"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// batch transposes frames into the lanes of the vector kernels, and the outputs back.
type batch struct {
	frame *trellis.Frame
	ops   *lanes.Ops

	exact  *siso.Decoder[float32] // or
	maxLog *siso.Decoder[int16]   // or
	logMAP *logMAPBatch

	// inputs holds the channel values and then the priors, which share a step.
	inputs []float32
	floats trellis.LLRs[float32]
	fixed  trellis.LLRs[int16]
	step   lanes.Step
}

// maxBatchBytes keeps one very long frame from taking the memory of 32.
const maxBatchBytes = 1 << 29

func (c Config) forKernels() siso.Config {
	config := siso.Config{Scale: c.Scale, Parallel: c.Parallel}
	if c.Schedule == Sliding {
		config.Window, config.Overlap = c.Window, c.Overlap
	}
	if l, _ := c.Words.resolve(); c.Algorithm == FixedPoint {
		config.Words = siso.Words{Gamma: siso.Word(l.gamma), Alpha: siso.Word(l.alpha), Beta: siso.Word(l.beta)}
	}
	return config
}

// kernelBytes returns the memory that decodes a batch whose LLRs lie side by side.
func kernelBytes(frame *trellis.Frame, c Config) (int64, error) {
	memory := siso.Memory[float32]
	switch c.Algorithm {
	case LogMAP, FixedPoint:
		return logMAPBytes(frame, c)
	case MaxLog:
		memory = siso.Memory[int16]
	default:
	}
	bytes, err := memory(frame, c.forKernels())
	return int64(bytes), err
}

// batchBytes returns the memory of a batch, or 0 if the kernels cannot be used.
func batchBytes(frame *trellis.Frame, c Config) int64 {
	if !c.Batched() {
		return 0
	}
	valueBytes := int64(4)
	if c.Algorithm == MaxLog {
		valueBytes += 2
	}
	bytes, err := kernelBytes(frame, c)
	bytes += lanes.N * valueBytes * portValues(frame)
	if err != nil || bytes > maxBatchBytes {
		return 0
	}
	return bytes
}

func newBatch(frame *trellis.Frame, c Config, ops *lanes.Ops) (b *batch, err error) {
	b = &batch{frame: frame, ops: ops}
	switch c.Algorithm {
	case MAP:
		b.exact, err = siso.NewMAP(frame, c.forKernels())
	case MaxLog:
		b.maxLog, err = siso.NewMaxLog(frame, c.forKernels())
	default:
		b.logMAP, err = newLogMAPBatch(frame, c, ops)
	}
	if err != nil {
		return nil, err
	}
	channel := lanes.N * frame.CodeBits()
	b.inputs = lanes.Make[float32](channel + lanes.N*frame.MessageBits())
	b.floats.Channel, b.floats.Prior = b.inputs[:channel], b.inputs[channel:]
	return b, nil
}

// decode takes up to lanes.N frames.
func (b *batch) decode(frames trellis.LLRs[float32]) (err error) {
	floats := shapedLike(&frames, &b.floats, b.frame, lanes.N, lanes.Make[float32])
	b.ops.Transpose(floats.Channel, frames.Channel)
	if frames.Prior != nil {
		b.ops.Transpose(floats.Prior, frames.Prior)
	}
	switch {
	case b.exact != nil:
		err = b.exact.Decode(&floats)
	case b.logMAP != nil:
		err = b.logMAP.decode(&floats)
	default:
		err = b.decodeFixed(&floats)
	}
	for i, out := range outputs(&frames) {
		if out != nil {
			b.ops.Untranspose(out, outputs(&floats)[i])
		}
	}
	return err
}

func (b *batch) decodeFixed(floats *trellis.LLRs[float32]) error {
	fixed := shapedLike(floats, &b.fixed, b.frame, lanes.N, lanes.Make[int16])
	b.ops.Measure(&b.step, b.inputs[:len(floats.Channel)+len(floats.Prior)])
	b.ops.Quantise(fixed.Channel, floats.Channel, &b.step)
	b.ops.Quantise(fixed.Prior, floats.Prior, &b.step)
	err := b.maxLog.Decode(&fixed)
	for i, out := range outputs(floats) {
		b.ops.Dequantise(out, outputs(&fixed)[i], &b.step)
	}
	return err
}
