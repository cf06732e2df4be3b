// Package bcjr decodes convolutional codes bit by bit with the algorithm of Bahl,
// Cocke, Jelinek and Raviv, on frames or on streams. It takes and gives LLRs, of
// message bits and of code bits, so it serves as a module of iterative decoders.
package bcjr

import (
	"cmp"
	"fmt"

	"github.com/softflow-fec/softflow/internal/words"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/refuse"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// Decoder decodes frames of one code and length. It takes its memory at first
// use and keeps it. It is not safe for concurrent use.
type Decoder struct {
	frame  *trellis.Frame
	config Config
	arith  arithmetic
	ops    *lanes.Ops

	plain     *plain
	double    trellis.LLRs[float64] // one frame of a call to Decode
	inverting *inverting

	batch      *batch
	batchBytes int64 // 0 if Decode does not use the kernels
}

// maxBytes bounds the backward metrics of one frame.
const maxBytes = 1 << 32

// NewDecoder returns a decoder for a frame.
func NewDecoder(frame *trellis.Frame, config Config) (*Decoder, error) {
	if frame == nil || frame.Code() == nil {
		return nil, refuse.ErrNoFrame
	}
	config, err := config.resolve(frame.Code())
	if err != nil {
		return nil, err
	}
	arith, err := newArithmetic(config)
	if err != nil {
		return nil, err
	}
	if bytes := plainBytes(frame, config); bytes > maxBytes {
		return nil, fmt.Errorf("%d steps of %d states can take %s, and the limit is %s; use the sliding schedule with a short window and overlap, or fewer states",
			span(frame, config), frame.Code().States(), words.Size(bytes), words.Size(maxBytes))
	}
	return &Decoder{frame: frame, config: config, arith: arith, ops: lanes.New(), batchBytes: batchBytes(frame, config)}, nil
}

// Memory returns a bound on the bytes that Decode takes.
func (d *Decoder) Memory() int64 { return cmp.Or(d.batchBytes, d.float64Bytes()) }

func (d *Decoder) float64Bytes() int64 {
	return plainBytes(d.frame, d.config) + invertingBytes(d.frame, d.config) + 8*portValues(d.frame)
}

// Decode decodes one frame, or many that lie end to end in each slice. No frame
// affects another.
//
// A configuration that is [Config.Batched] runs on vector kernels, which take
// about as long for 32 frames as for one. MAP then works in float32 and the other
// algorithms in 16 bits, and a tail-biting frame is decoded as a circle.
// Forward and Combined have kernels too, which give the results of [Decoder.Decode64].
func (d *Decoder) Decode(llrs *trellis.LLRs[float32]) error {
	if llrs == nil {
		return refuse.ErrNoLLRs
	}
	frames, check := countFrames(d.frame, llrs), llrs.CheckLengths
	if d.ops.FirstNaN(llrs.Channel) >= 0 || d.ops.FirstNaN(llrs.Prior) >= 0 {
		check = llrs.Check // which is slower, but says where the NaN is
	}
	err := check(d.frame, frames)
	if err != nil {
		return err
	}
	if d.batchBytes == 0 {
		d.decodeInFloat64(llrs, frames)
		return nil
	}
	if d.batch == nil {
		if d.batch, err = newBatch(d.frame, d.config, d.ops); err != nil {
			return err
		}
	}
	for f := 0; f < frames && err == nil; f += lanes.N {
		err = d.batch.decode(frameRange(d.frame, llrs, f, min(f+lanes.N, frames)))
	}
	return err
}

// Decode64 is Decode in double precision and without vector kernels. With the
// Full or Forward schedule it is exact for tail-biting frames too, at the cost
// of a pass for each state.
func (d *Decoder) Decode64(llrs *trellis.LLRs[float64]) error {
	if llrs == nil {
		return refuse.ErrNoLLRs
	}
	frames := countFrames(d.frame, llrs)
	if err := llrs.Check(d.frame, frames); err != nil {
		return err
	}
	for f := range frames {
		d.reference().decode(frameRange(d.frame, llrs, f, f+1))
	}
	return nil
}

func (d *Decoder) decodeInFloat64(llrs *trellis.LLRs[float32], frames int) {
	var done uint32
	for f := range frames {
		if f%lanes.N == 0 {
			count := min(lanes.N, frames-f)
			done = d.decodeInLanes(frameRange(d.frame, llrs, f, f+count), count)
		}
		if done>>(f%lanes.N)&1 == 1 {
			continue
		}
		one := frameRange(d.frame, llrs, f, f+1)
		double := shapedLike(&one, &d.double, d.frame, 1, func(n int) []float64 { return make([]float64, n) })
		convert(double.Channel, one.Channel)
		convert(double.Prior, one.Prior)
		d.reference().decode(double)
		convert(one.Posterior, double.Posterior)
		convert(one.Extrinsic, double.Extrinsic)
		convert(one.CodeExtrinsic, double.CodeExtrinsic)
	}
}

func (d *Decoder) reference() *plain {
	if d.plain == nil {
		d.plain = newPlain(d.frame, d.config, d.arith)
	}
	return d.plain
}
