package bcjr

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/refuse"
	"github.com/softflow-fec/softflow/phy/internal/siso"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// BatchDecoder decodes 32 frames side by side, in the layout of package lanes. It
// spares a loop the transposing and rounding that [Decoder.Decode] does in each call.
//
// MaxLog takes int16 whose typical magnitude is [lanes.Typical], as
// [lanes.Ops.Quantise] gives them, and its outputs have the units of its inputs.
// The other algorithms take float32. No lane affects another.
//
// It takes its memory at first use and keeps it. It is not safe for concurrent use.
type BatchDecoder[T int16 | float32] struct {
	frame  *trellis.Frame
	config Config
	ops    *lanes.Ops
	bytes  int64
	kernel *siso.Decoder[T] // or
	logMAP *logMAPBatch
}

// Batched reports whether a [BatchDecoder] serves the configuration. It serves the Full
// and Sliding schedules, unless Double is set. LogMAP's table may then have up to 16
// entries, and FixedPoint's words up to 11 bits for γ and α, 14 for β and 12 for outputs.
func (c Config) Batched() bool {
	return !c.Schedule.inverts() && !c.Double && c.fitsIntegers()
}

// NewBatchDecoder returns a decoder for batches of a frame. T is int16 for MaxLog,
// and float32 for the other algorithms.
func NewBatchDecoder[T int16 | float32](frame *trellis.Frame, config Config) (*BatchDecoder[T], error) {
	single, err := NewDecoder(frame, config)
	if err != nil {
		return nil, err
	}
	if !config.Batched() {
		return nil, fmt.Errorf("batches need the %v or %v schedule, without Double, and no table or word longer than Config.Batched allows; use NewDecoder for the rest", Full, Sliding)
	}
	if _, fixed := any(T(0)).(int16); fixed != (config.Algorithm == MaxLog) {
		return nil, fmt.Errorf("the algorithm %v does not take batches of %T; %v takes int16, and the others float32", config.Algorithm, T(0), MaxLog)
	}
	bytes, err := kernelBytes(frame, single.config)
	if err != nil {
		return nil, err
	}
	return &BatchDecoder[T]{frame: frame, config: single.config, ops: single.ops, bytes: bytes}, nil
}

// Memory returns a bound on the bytes that decoding takes.
func (d *BatchDecoder[T]) Memory() int64 { return d.bytes }

// Decode fills the outputs that are not nil. Each slice is a whole batch. After
// its first call it allocates nothing.
func (d *BatchDecoder[T]) Decode(llrs *trellis.LLRs[T]) error {
	if floats, ok := any(llrs).(*trellis.LLRs[float32]); ok && llrs != nil && d.frame != nil {
		if err := refuseNaN(d.ops, floats); err != nil {
			return err
		}
	}
	return d.DecodeUnchecked(llrs)
}

// DecodeUnchecked is Decode without the search for NaN, which a loop needs only in
// its first iteration. A lane that does hold NaN gets outputs of no meaning.
func (d *BatchDecoder[T]) DecodeUnchecked(llrs *trellis.LLRs[T]) error {
	if llrs == nil {
		return refuse.ErrNoLLRs
	}
	if err := d.allocate(); err != nil {
		return err
	}
	if floats, ok := any(llrs).(*trellis.LLRs[float32]); ok && d.logMAP != nil {
		return d.logMAP.decode(floats)
	}
	return d.kernel.Decode(llrs)
}

// PermutePrior asks the decoder to take row order[i] of every later Prior for message
// bit i, which spares an interleaver its pass over memory. It agrees only where that
// costs nothing, and then gives no CodeExtrinsic. If it returns false it has changed
// nothing, and the caller must interleave. It keeps a copy of order.
func (d *BatchDecoder[T]) PermutePrior(order []int32) bool {
	return d.allocate() == nil && d.kernel != nil && d.kernel.PermutePrior(order)
}

func (d *BatchDecoder[T]) allocate() (err error) {
	if d.kernel != nil || d.logMAP != nil {
		return nil
	}
	if d.frame == nil {
		return errors.New("the decoder is empty; get one from NewBatchDecoder")
	}
	if d.config.Algorithm == LogMAP || d.config.Algorithm == FixedPoint {
		d.logMAP, err = newLogMAPBatch(d.frame, d.config, d.ops)
		return err
	}
	switch kernel := any(&d.kernel).(type) {
	case **siso.Decoder[int16]:
		*kernel, err = siso.NewMaxLog(d.frame, d.config.forKernels())
	case **siso.Decoder[float32]:
		*kernel, err = siso.NewMAP(d.frame, d.config.forKernels())
	}
	return err
}

func refuseNaN(ops *lanes.Ops, llrs *trellis.LLRs[float32]) error {
	check := func(name string, values []float32) error {
		if i := ops.FirstNaN(values); i >= 0 {
			return refuse.NaN("%s[%d]", name, i)
		}
		return nil
	}
	return cmp.Or(check("Channel", llrs.Channel), check("Prior", llrs.Prior))
}
