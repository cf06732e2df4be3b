package bcjr

import (
	"fmt"
	"slices"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/rescue"
	"github.com/softflow-fec/softflow/phy/internal/siso"
	"github.com/softflow-fec/softflow/phy/trellis"
)

const (
	// maxKernelTable is the longest table of LogMAP whose error is above the kernels' rounding.
	maxKernelTable = 16
	// minCircle is the length, in constraint lengths, from which a tail-biting frame loses
	// nothing by being decoded as a circle.
	minCircle = 8
)

// fitsIntegers reports whether the table or the words of LogMAP or FixedPoint are
// coarse enough for the kernels, which count in int16.
func (c Config) fitsIntegers() bool {
	w, err := c.Words.resolve()
	return err == nil && c.TableSize <= maxKernelTable && min(w.gamma.Step, w.alpha.Step, w.beta.Step, w.output.Step) >= siso.Unit
}

// A logMAPBatch runs LogMAP or FixedPoint on a batch of float32, by way of integers.
type logMAPBatch struct {
	frame  *trellis.Frame
	ops    *lanes.Ops
	kernel *siso.Decoder[int16]
	fixed  trellis.LLRs[int16]
	unit   lanes.Step

	// FixedPoint rounds its inputs, some rows at a time, and its outputs to their words.
	roundChannel, roundLLRs func(dst, src []float32)
	rounded                 []float32
	// LogMAP takes input of any amplitude.
	fallback *siso.Decoder[float32]
	rule     rescue.Rule
}

// logMAPBytes refuses the tail-biting frames on which the kernels' circle would change the error rate.
func logMAPBytes(frame *trellis.Frame, c Config) (int64, error) {
	code := frame.Code()
	least := minCircle * (code.TailSteps() + 1)
	if frame.Termination() == trellis.TailBiting && (frame.Steps() < least || c.Overlap < Overlap(code, 0)) {
		return 0, fmt.Errorf("batches of %v need a tail-biting frame to have at least %d steps and an overlap of %d; use NewDecoder",
			c.Algorithm, least, Overlap(code, 0))
	}
	bytes, err := siso.Memory[int16](frame, c.forKernels())
	if c.Algorithm == LogMAP {
		bytes *= 3 // with the fallback in float32
	}
	return int64(bytes) + 2*lanes.N*portValues(frame), err
}

func newLogMAPBatch(frame *trellis.Frame, c Config, ops *lanes.Ops) (*logMAPBatch, error) {
	a, err := newArithmetic(c)
	if err != nil {
		return nil, err
	}
	b := &logMAPBatch{frame: frame, ops: ops, rule: a.rule}
	fill(b.unit[:], siso.Unit)
	if c.Algorithm == LogMAP {
		b.fallback, err = siso.NewFallback(frame, c.forKernels())
	} else {
		b.roundChannel, b.roundLLRs = siso.Word(a.input).Round(a.reliability), siso.Word(a.output).Round(1)
		b.rounded = lanes.Make[float32](64 * lanes.N)
	}
	if err == nil {
		b.kernel, err = siso.NewLogMAP(frame, c.forKernels(), a.sum, a.stair)
	}
	if err != nil {
		return nil, err
	}
	return b, nil
}

func (b *logMAPBatch) decode(llrs *trellis.LLRs[float32]) error {
	err := llrs.CheckLengths(b.frame, lanes.N)
	switch {
	case err != nil:
	case b.fallback == nil:
		err = b.decodeIntegers(llrs)
	default:
		b.fallback.BackUp(func() { err = b.decodeIntegers(llrs) }, llrs, llrs, &b.rule)
	}
	return err
}

func (b *logMAPBatch) decodeIntegers(llrs *trellis.LLRs[float32]) error {
	fixed := shapedLike(llrs, &b.fixed, b.frame, lanes.N, lanes.Make[int16])
	b.quantise(fixed.Channel, llrs.Channel, b.roundChannel)
	b.quantise(fixed.Prior, llrs.Prior, b.roundLLRs)
	err := b.kernel.Decode(&fixed)
	for i, out := range outputs(llrs) {
		if b.ops.Dequantise(out, outputs(&fixed)[i], &b.unit); b.roundLLRs != nil {
			b.roundLLRs(out, out)
		}
	}
	return err
}

func (b *logMAPBatch) quantise(fixed []int16, llrs []float32, round func(dst, src []float32)) {
	if round == nil {
		b.ops.Quantise(fixed, llrs, &b.unit)
		return
	}
	for rows := range slices.Chunk(llrs, len(b.rounded)) {
		round(b.rounded[:len(rows)], rows)
		b.ops.Quantise(fixed, b.rounded[:len(rows)], &b.unit)
		fixed = fixed[len(rows):]
	}
}
