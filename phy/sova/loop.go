package sova

import (
	"errors"
	"fmt"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/refuse"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// Loop says how a [LoopDecoder] will be called.
type Loop struct {
	// Streams is from 1 to 32, laid out as for [NewStream].
	Streams, Iterations int
	// Steps and Ahead are the most that a [Window] has.
	Steps, Ahead int
}

// Window is the steps of a stream that one call decides. The windows of an iteration
// come in order and without gaps. It converts to and from the Window of package bcjr.
type Window struct {
	Iteration int
	// First is the index of the first step. Start says that the stream begins there, in state 0.
	First int64
	Start bool
	// The outputs cover Steps, and the inputs Ahead more.
	Steps, Ahead int
}

// LoopDecoder is one constituent's decoder for all the iterations of a loop over an endless
// stream. A window's outputs are those of an open frame that reaches from the stream's start
// to the end of the window's inputs. It is not safe for concurrent use.
type LoopDecoder struct {
	engine     engine
	loop       Loop
	iterations map[int]*survivors
}

// survivors are what one window hands to the next.
type survivors struct {
	metrics []float32 // by group of lanes, then row of alpha, then lane
	next    int64     // the step at which they hold
}

// NewLoopDecoder returns a decoder for a code.
func NewLoopDecoder(code *trellis.Code, config Config, loop Loop) (*LoopDecoder, error) {
	const maxIterations, maxSteps = 1 << 20, 1 << 26
	if code == nil || code.Inputs() == 0 {
		return nil, refuse.ErrNoCode
	}
	if err := refuse.Streams(loop.Streams); err != nil {
		return nil, err
	}
	if loop.Iterations < 1 || loop.Iterations > maxIterations || loop.Steps < 1 || loop.Ahead < 0 || loop.Steps > maxSteps-loop.Ahead {
		return nil, fmt.Errorf("a loop is %+v; it must have from 1 to %d iterations, and windows of 1 to %d steps with those ahead", loop, maxIterations, maxSteps)
	}
	e, err := newEngine(code, config, loop.Steps+loop.Ahead)
	if err != nil {
		return nil, err
	}
	return &LoopDecoder{e, loop, map[int]*survivors{}}, nil
}

// Memory returns a bound on the bytes that decoding takes.
func (d *LoopDecoder) Memory() int64 {
	return d.engine.memory() + 4*int64(d.loop.Iterations)*int64(d.engine.states+1)*lanes.N
}

// Decode fills the outputs that are not nil. After an error the decoder is as it was.
func (d *LoopDecoder) Decode(w Window, llrs *trellis.LLRs[float32]) error {
	if err := d.check(w, llrs); err != nil {
		return err
	}
	if d.iterations[w.Iteration] == nil {
		d.iterations[w.Iteration] = &survivors{metrics: make([]float32, (d.engine.states+1)*lanes.N)}
	}
	s := d.iterations[w.Iteration]
	d.engine.decode(data{LLRs: llrs, row: d.loop.Streams, code: 1, message: 1, lanes: d.loop.Streams},
		window{to: w.Steps + w.Ahead, stop: w.Steps, known: w.Start, carried: s.metrics, tail: never, period: never})
	s.next = w.First + int64(w.Steps)
	return nil
}

func (d *LoopDecoder) check(w Window, llrs *trellis.LLRs[float32]) error {
	switch s := d.iterations[w.Iteration]; {
	case d.iterations == nil:
		return errors.New("the decoder is empty; get one from NewLoopDecoder")
	case llrs == nil:
		return refuse.ErrNoLLRs
	case w.Iteration < 0 || w.Iteration >= d.loop.Iterations || w.Steps < 1 || w.Steps > d.loop.Steps || w.Ahead < 0 || w.Ahead > d.loop.Ahead:
		return fmt.Errorf("the window %+v is empty or does not fit the loop %+v", w, d.loop)
	case !w.Start && (s == nil || w.First != s.next):
		return fmt.Errorf("no window of iteration %d has ended at step %d; set Start to begin a new stream", w.Iteration, w.First)
	}
	k, n := d.engine.k*d.loop.Streams, d.engine.n*d.loop.Streams
	return errors.Join(refuse.Window(&[...][]float32{llrs.Channel, llrs.Prior, llrs.Posterior, llrs.Extrinsic, llrs.CodeExtrinsic}, w.Steps, w.Ahead, n, k),
		d.engine.checkNumbers(llrs, w.First*int64(d.loop.Streams)))
}
