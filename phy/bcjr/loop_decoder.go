package bcjr

import (
	"errors"
	"fmt"

	"github.com/softflow-fec/softflow/internal/words"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/refuse"
	"github.com/softflow-fec/softflow/phy/internal/siso"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// Loop says how a [LoopDecoder] will be called.
type Loop struct {
	// Streams is 1, or 32 for streams side by side in the layout of package lanes.
	Streams    int
	Iterations int
	// Steps and Ahead are those of each [Window], except that they may be less near
	// either end of a stream.
	Steps, Ahead int
	// Lag is the number of steps by which each iteration runs behind the one before.
	Lag int
	// Windows is the most windows that one call covers; 0 stands for 1. A [Window] whose
	// Steps are a multiple of the loop's, with the whole Ahead, is decoded as that many
	// windows would be in turn, but faster. An iteration may be so many windows
	// further ahead of the next than Lag says.
	Windows int
	// CarryBeta starts each backward recursion from the β that the iteration before
	// found at that step. Otherwise all states start equally likely.
	CarryBeta bool
}

// Window is the steps of a stream that one call decides. The windows of an
// iteration come in order and without gaps, and take turns with those of the others.
type Window struct {
	Iteration int
	// First is the index of the first step. Start says that the stream begins
	// there, in state 0.
	First int64
	Start bool
	// The outputs cover Steps. The inputs cover Ahead more, over which β converges.
	Steps, Ahead int
}

// LoopDecoder is one constituent's decoder for all the iterations of a loop over an
// endless stream. It keeps α from window to window for each iteration, so unlike a
// [Stream] it needs no overlap before a window. It takes its memory at first use and
// keeps it. It is not safe for concurrent use.
type LoopDecoder struct {
	code   *trellis.Code
	config siso.StreamConfig
	ops    *lanes.Ops
	bytes  int64

	kernel   *siso.Stream
	progress []progress // by iteration
}

type progress struct {
	started bool
	next    int64 // the step at which the next window begins
}

// These bounds keep the estimate of memory from overflowing.
const maxIterations, maxLoopSteps, maxWindows = 1 << 20, 1 << 30, 1 << 10

// NewLoopDecoder returns a decoder for a code. Of the configuration it takes the
// Algorithm, which must be MAP or MaxLog, and Scale and Parallel. Both work on float32.
func NewLoopDecoder(code *trellis.Code, config Config, loop Loop) (*LoopDecoder, error) {
	if code == nil || code.Inputs() == 0 {
		return nil, refuse.ErrNoCode
	}
	if err := errors.Join(config.checkForLoop(), loop.check()); err != nil {
		return nil, err
	}
	d := &LoopDecoder{code: code, ops: lanes.New(), config: siso.StreamConfig{
		Lanes: loop.Streams, MaxLog: config.Algorithm == MaxLog, Scale: config.Scale, Parallel: config.Parallel, Carry: loop.CarryBeta,
		Iterations: loop.Iterations, Steps: loop.Steps, Ahead: loop.Ahead, Lag: loop.Lag, Windows: loop.Windows,
	}}
	var err error
	if d.bytes, err = d.config.Memory(code); err != nil {
		return nil, err
	}
	if d.bytes > maxBytes {
		return nil, fmt.Errorf("%d iterations on windows of %d steps of %d states take %s, and the limit is %s; use fewer iterations, or a shorter window or lag",
			loop.Iterations, loop.Steps, code.States(), words.Size(d.bytes), words.Size(maxBytes))
	}
	return d, nil
}

func (c Config) checkForLoop() error {
	switch {
	case c.Algorithm != MAP && c.Algorithm != MaxLog:
		return fmt.Errorf("in a loop of streams the algorithm must be %v or %v, not %v", MAP, MaxLog, c.Algorithm)
	case !within(c.Scale, 1):
		return c.checkArithmetic()
	case c != Config{Algorithm: c.Algorithm, Scale: c.Scale, Parallel: c.Parallel}:
		return errors.New("in a loop of streams the Loop gives the windows, so set only Algorithm, Scale and Parallel")
	}
	return nil
}

func (l Loop) check() error {
	switch {
	case l.Streams != 1 && l.Streams != lanes.N:
		return fmt.Errorf("a loop has 1 or %d streams, not %d", lanes.N, l.Streams)
	case l.Iterations < 1 || l.Iterations > maxIterations:
		return fmt.Errorf("a loop has from 1 to %d iterations, not %d", maxIterations, l.Iterations)
	case l.Steps < 1 || min(l.Ahead, l.Lag) < 0 || max(l.Steps, l.Ahead, l.Lag) > maxLoopSteps:
		return fmt.Errorf("a loop has Steps %d, Ahead %d and Lag %d; Steps must be at least 1, the others at least 0, and all at most %d",
			l.Steps, l.Ahead, l.Lag, maxLoopSteps)
	case l.Windows < 0 || l.Windows > min(maxWindows, maxLoopSteps/l.Steps):
		return fmt.Errorf("a call covers from 1 to %d windows of %d steps, not %d", min(maxWindows, maxLoopSteps/l.Steps), l.Steps, l.Windows)
	case int64(l.Iterations)*int64(l.Lag/l.Steps) > maxBytes && l.CarryBeta:
		return fmt.Errorf("β cannot be carried over a lag of %d steps in each of %d iterations; use fewer of either", l.Lag, l.Iterations)
	}
	return nil
}

// Memory returns about the bytes that decoding takes.
func (d *LoopDecoder) Memory() int64 { return d.bytes }

// Decode fills the outputs that are not nil. After an error the decoder is as it
// was. After its first call it allocates nothing.
func (d *LoopDecoder) Decode(w Window, llrs *trellis.LLRs[float32]) error {
	if llrs != nil && d.code != nil {
		if err := refuseNaN(d.ops, llrs); err != nil {
			return err
		}
	}
	return d.DecodeUnchecked(w, llrs)
}

// DecodeUnchecked is Decode without the search for NaN, for values that have been
// searched before. A stream that does hold NaN gets outputs of no meaning from there on.
func (d *LoopDecoder) DecodeUnchecked(w Window, llrs *trellis.LLRs[float32]) error {
	if llrs == nil {
		return refuse.ErrNoLLRs
	}
	if err := d.allocate(); err != nil {
		return err
	}
	if err := d.check(w, llrs); err != nil {
		return err
	}
	if err := d.kernel.Decode(siso.Range(w), llrs); err != nil {
		return err
	}
	d.progress[w.Iteration] = progress{true, w.First + int64(w.Steps)}
	return nil
}

func (d *LoopDecoder) allocate() (err error) {
	switch {
	case d.code == nil:
		return errors.New("the decoder is empty; get one from NewLoopDecoder")
	case d.kernel == nil:
		d.progress = make([]progress, d.config.Iterations)
		d.kernel, err = siso.NewStream(d.code, d.config)
	}
	return err
}

func (d *LoopDecoder) check(w Window, llrs *trellis.LLRs[float32]) error {
	c := &d.config
	switch {
	case w.Iteration < 0 || w.Iteration >= c.Iterations:
		return fmt.Errorf("there is no iteration %d; they count from 0 to %d", w.Iteration, c.Iterations-1)
	case w.Steps > c.Steps && c.Windows > 1 && !c.Joins(siso.Range(w)):
		return fmt.Errorf("a call has %d steps and %d ahead; to cover several windows it needs %d steps for each, up to %d times, and %d ahead",
			w.Steps, w.Ahead, c.Steps, c.Windows, c.Ahead)
	case w.Steps < 1 || w.Steps > c.Steps && c.Windows <= 1 || w.Ahead < 0 || w.Ahead > c.Ahead:
		return fmt.Errorf("a window has %d steps and %d ahead; the loop allows from 1 to %d, and up to %d ahead", w.Steps, w.Ahead, c.Steps, c.Ahead)
	case !w.Start && !d.progress[w.Iteration].started:
		return fmt.Errorf("the first window of iteration %d must have Start set", w.Iteration)
	case !w.Start && w.First != d.progress[w.Iteration].next:
		return fmt.Errorf("iteration %d goes on at step %d, not %d; set Start to begin a new stream", w.Iteration, d.progress[w.Iteration].next, w.First)
	}
	all := [...][]float32{llrs.Channel, llrs.Prior, llrs.Posterior, llrs.Extrinsic, llrs.CodeExtrinsic}
	return refuse.Window(&all, w.Steps, w.Ahead, d.code.Outputs()*c.Lanes, d.code.Inputs()*c.Lanes)
}
