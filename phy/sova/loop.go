package sova

import (
	"errors"
	"fmt"
	"math"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/refuse"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// LoopDecoder decodes streams in windows that its caller chooses, as the schedule of
// an iterative decoder does. A window's outputs are those of an open frame that
// reaches from the stream's start to the end of the window's look-ahead. It is not
// safe for concurrent use.
type LoopDecoder struct {
	engine         engine
	ops            *lanes.Ops
	streams, steps int
}

// Metrics are the survivors' metrics that one window of a stream hands to the next,
// so one [LoopDecoder] can take turns at many streams. The zero value stands for the
// start, in state 0.
type Metrics struct {
	values []float32 // by group of lanes, then state, then lane
	steps  int64     // so far
}

// Reset goes back to the start of a stream, and keeps the memory.
func (m *Metrics) Reset() { m.steps = 0 }

// NewLoopDecoder returns a decoder for 1 to 32 streams, laid out as for [NewStream]. A
// window with its look-ahead may have at most the given number of steps.
func NewLoopDecoder(code *trellis.Code, config Config, streams, steps int) (*LoopDecoder, error) {
	if code == nil || code.Inputs() == 0 {
		return nil, refuse.ErrNoCode
	}
	if err := refuse.Streams(streams); err != nil {
		return nil, err
	}
	if steps < 1 || steps > maxWindow {
		return nil, fmt.Errorf("a window would have %d steps; it must have from 1 to %d", steps, maxWindow)
	}
	e, err := newEngine(code, config, steps)
	if err != nil {
		return nil, err
	}
	return &LoopDecoder{engine: e, ops: lanes.New(), streams: streams, steps: steps}, nil
}

const maxWindow = 1 << 26

// Memory returns a bound on the bytes that decoding takes, with the given number of [Metrics].
func (d *LoopDecoder) Memory(metrics int) int64 {
	return d.engine.memory() + 4*int64(metrics)*int64(d.engine.states)*lanes.N
}

// Decode decodes the given number of steps after those that the metrics have seen,
// and advances the metrics. Channel and Prior hold those steps and then the
// look-ahead, of any length; each output that is not nil holds just those steps.
func (d *LoopDecoder) Decode(metrics *Metrics, steps int, llrs *trellis.LLRs[float32]) error {
	if err := d.check(metrics, steps, llrs); err != nil {
		return err
	}
	e := &d.engine
	if groups := (d.streams + e.width - 1) / e.width; metrics.steps == 0 {
		metrics.values, _ = extend(metrics.values[:0], groups*e.width*e.states)
	} else if len(metrics.values) != groups*e.width*e.states {
		return errors.New("the metrics stem from a decoder of another code or number of streams; reset them")
	}
	const never = math.MaxInt / 2
	e.decode(data{LLRs: llrs, row: d.streams, code: 1, message: 1, lanes: d.streams}, window{
		to: len(llrs.Channel) / e.code.Outputs() / d.streams, stop: steps,
		known: metrics.steps == 0, carried: metrics.values, tail: never, period: never,
	})
	metrics.steps += int64(steps)
	return nil
}

func (d *LoopDecoder) check(metrics *Metrics, steps int, llrs *trellis.LLRs[float32]) error {
	switch {
	case d.streams == 0:
		return refuse.ErrNoCode
	case llrs == nil:
		return refuse.ErrNoLLRs
	case metrics == nil:
		return errors.New("the metrics are nil; start a stream with new(Metrics)")
	}
	k, n := d.engine.code.Inputs()*d.streams, d.engine.code.Outputs()*d.streams
	if err := refuse.PartSteps(llrs.Channel, llrs.Prior, n, k); err != nil {
		return err
	}
	if given := len(llrs.Channel) / n; steps < 1 || steps > given || given > d.steps {
		return fmt.Errorf("%d steps are to be decoded from %d; the first must be from 1 to the second, and that at most %d", steps, given, d.steps)
	}
	wrong := func(out []float32, width int) bool { return out != nil && len(out) != steps*width }
	if wrong(llrs.Extrinsic, k) || wrong(llrs.Posterior, k) || wrong(llrs.CodeExtrinsic, n) {
		return fmt.Errorf("for %d steps Extrinsic and Posterior must have %d values and CodeExtrinsic %d, or be nil", steps, steps*k, steps*n)
	}
	overlap := refuse.OverlappingOutput(&[...][]float32{llrs.Channel, llrs.Prior, llrs.Posterior, llrs.Extrinsic, llrs.CodeExtrinsic})
	return errors.Join(overlap, checkNumbers(d.ops, "Channel", llrs.Channel, metrics.steps*int64(n)),
		checkNumbers(d.ops, "Prior", llrs.Prior, metrics.steps*int64(k)))
}
