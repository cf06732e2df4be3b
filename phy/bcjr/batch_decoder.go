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
// MAP works on float32. MaxLog works on int16 whose typical magnitude is
// [lanes.Typical], as [lanes.Ops.Quantise] gives them, and its outputs have the
// units of its inputs. No lane affects another.
//
// It takes its memory at first use and keeps it. It is not safe for concurrent use.
type BatchDecoder[T int16 | float32] struct {
	frame  *trellis.Frame
	config Config
	ops    *lanes.Ops
	bytes  int64
	kernel *siso.Decoder[T]
}

// Batched reports whether a [BatchDecoder] serves the configuration. It serves MAP
// and MaxLog with the Full or Sliding schedule, unless Double is set.
func (c Config) Batched() bool {
	return (c.Algorithm == MAP || c.Algorithm == MaxLog) && !c.Schedule.inverts() && !c.Double
}

// NewBatchDecoder returns a decoder for batches of a frame. T is float32 for MAP
// and int16 for MaxLog.
func NewBatchDecoder[T int16 | float32](frame *trellis.Frame, config Config) (*BatchDecoder[T], error) {
	single, err := NewDecoder(frame, config)
	if err != nil {
		return nil, err
	}
	if !config.Batched() {
		return nil, fmt.Errorf("batches need the algorithm %v or %v and the %v or %v schedule, without Double; use NewDecoder for the rest", MAP, MaxLog, Full, Sliding)
	}
	if _, fixed := any(T(0)).(int16); fixed != (config.Algorithm == MaxLog) {
		return nil, fmt.Errorf("the algorithm %v does not take batches of %T; %v takes float32, and %v int16", config.Algorithm, T(0), MAP, MaxLog)
	}
	bytes, err := siso.Memory[T](frame, single.config.forKernels())
	if err != nil {
		return nil, err
	}
	return &BatchDecoder[T]{frame: frame, config: single.config, ops: single.ops, bytes: int64(bytes)}, nil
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
	return d.kernel.Decode(llrs)
}

// PermutePrior asks the decoder to take row order[i] of every later Prior for message
// bit i, which spares an interleaver its pass over memory. It agrees only where that
// costs nothing, and then gives no CodeExtrinsic. If it returns false it has changed
// nothing, and the caller must interleave. It keeps a copy of order.
func (d *BatchDecoder[T]) PermutePrior(order []int32) bool {
	return d.allocate() == nil && d.kernel.PermutePrior(order)
}

func (d *BatchDecoder[T]) allocate() (err error) {
	if d.kernel != nil {
		return nil
	}
	if d.frame == nil {
		return errors.New("the decoder is empty; get one from NewBatchDecoder")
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
