package siso

import (
	"fmt"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/rescue"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// StreamConfig holds the options of a [Stream], and how it will be called.
type StreamConfig struct {
	// Lanes is the number of streams side by side: 1 or [lanes.N].
	Lanes int
	// MaxLog chooses max-log over exact MAP. Both work on float32.
	MaxLog bool
	// Scale and Parallel are as in [Config].
	Scale    float64
	Parallel bool
	// Carry starts β from what the iteration before found there, not from
	// equal metrics.
	Carry bool

	Iterations int
	// Steps and Ahead are those of a whole [Range], and each iteration runs Lag
	// steps behind the one before.
	Steps, Ahead, Lag int
}

// Range is the steps of a stream that one call decides. The ranges of an
// iteration follow each other, and only its first and its last may be short.
type Range struct {
	Iteration int
	// First is the index of the first step. At Start, that leaves from state 0.
	First int64
	Start bool
	// The outputs cover Steps. The inputs cover Ahead more, over which β converges.
	Steps, Ahead int
}

// Stream is one decoder for all the iterations of a loop over an endless
// stream. It is not safe for concurrent use.
type Stream struct {
	config StreamConfig
	code   *trellis.Code
	usual  engine
	// loud takes over from MAP on one stream, whose amplitude no flow can know.
	loud *engine

	alphas  []metrics // by iteration
	beta    metrics
	carried [][]landmark // by the iteration that leaves them
}

// An engine is recursions in one arithmetic.
type engine struct {
	recursions
	logs                  bool
	likeliest, impossible float32
}

// recursions decode a range, taking alpha from its start to its end. They take
// beta from the end of the inputs to before step mark, unless that is nowhere.
type recursions interface {
	decodeRange(l *trellis.LLRs[float32], alpha, beta []float32, steps, ahead, mark int)
}

// A landmark is β before the step of some index.
type landmark struct {
	index int64
	beta  metrics
}

const nowhere = -1

// width returns the values in α or β.
func (c StreamConfig) width(code *trellis.Code) int {
	if c.Lanes == 1 {
		return max(code.States(), walkWidth)
	}
	return code.States() * lanes.N
}

// landmarks returns how many an iteration leaves before the next takes the first.
func (c StreamConfig) landmarks() int {
	if !c.Carry {
		return 0
	}
	return c.Lag/c.Steps + 2
}

// frame returns what the batch decoder sees of a range. For one stream, each of
// its steps holds [lanes.N] successive ones.
func (c StreamConfig) frame(code *trellis.Code) (*trellis.Frame, Config, error) {
	if c.Lanes != 1 && c.Lanes != lanes.N || min(c.Iterations, c.Steps) < 1 || min(c.Ahead, c.Lag) < 0 {
		return nil, Config{}, fmt.Errorf("a stream decoder needs 1 or %d lanes, an iteration and a step; it cannot work with %+v", lanes.N, c)
	}
	steps, window := c.Steps+c.Ahead, c.Steps
	if c.Lanes == 1 {
		steps, window = rowsFor(steps), 1
	}
	frame, err := code.Frame(steps*code.Inputs(), trellis.Open)
	return frame, Config{Window: window, Scale: c.Scale, Parallel: c.Parallel}, err
}

// Memory returns about the bytes that [NewStream] would take, or the error
// that it would return.
func (c StreamConfig) Memory(code *trellis.Code) (int64, error) {
	frame, config, err := c.frame(code)
	if err != nil {
		return 0, err
	}
	batch, err := Memory[float32](frame, config)
	if _, ok := c.unrolled(code); ok {
		batch += 4 * c.shortValues(code)
	}
	vectors := int64(c.Iterations) * int64(1+c.landmarks())
	if c.Lanes == 1 {
		vectors += 2 * 3 * int64(c.Steps+c.Ahead+lanes.N)
	}
	return int64(batch) + 4*vectors*int64(c.width(code)), err
}

// NewStream returns a decoder for a code.
func NewStream(code *trellis.Code, c StreamConfig) (*Stream, error) {
	frame, config, err := c.frame(code)
	if err != nil {
		return nil, err
	}
	var d *Decoder[float32]
	if c.MaxLog {
		d, err = newDecoder(frame, config, floatMaxLog, floatMaxLogKernels[isa.Best()])
	} else {
		d, err = NewMAP(frame, config)
	}
	if err != nil {
		return nil, err
	}
	blank := func() metrics { return metrics{values: lanes.Make[float32](c.width(code))} }
	s := &Stream{config: c, code: code, usual: c.engine(d), beta: blank()}
	if c.Lanes == 1 && !c.MaxLog {
		c.MaxLog = true
		s.loud = new(c.engine(fromPlan(d.plan, floatMaxLog, floatMaxLogKernels[isa.Best()])))
	}
	s.alphas, s.carried = make([]metrics, c.Iterations), make([][]landmark, c.Iterations)
	for i := range c.Iterations {
		if s.alphas[i] = blank(); i < c.Iterations-1 {
			for range c.landmarks() {
				s.carried[i] = append(s.carried[i], landmark{nowhere, blank()})
			}
		}
	}
	return s, nil
}

func (c StreamConfig) engine(d *Decoder[float32]) engine {
	e := engine{streamLanes{d}, c.MaxLog, d.likeliest, d.impossible}
	if c.Lanes == 1 {
		e.recursions, e.likeliest = newStreamStates(d, c), min(d.likeliest, walkCeiling)
	} else if u, ok := c.unrolled(d.frame.Code()); ok {
		e.recursions = streamUnrolled{streamLanes{d}, newShortRecords(d, u, max(c.Steps, shortRun))}
	}
	return e
}

// Decode fills the outputs of l that are not nil. It allocates nothing.
func (s *Stream) Decode(r Range, l *trellis.LLRs[float32]) error {
	if err := s.check(r, l); err != nil {
		return err
	}
	e := &s.usual
	if s.loud != nil && rescue.TooLarge(l.Channel) {
		e = s.loud
	}
	alpha, left := &s.alphas[r.Iteration], s.carried[r.Iteration]
	if r.Start {
		alpha.logs = e.logs
		fill(alpha.values, e.impossible)
		fill(alpha.values[:s.config.Lanes], e.likeliest)
		for i := range left {
			left[i].index = nowhere
		}
	}
	if end := r.First + int64(r.Steps+r.Ahead); r.Iteration > 0 && s.config.Carry && s.slot(r.Iteration-1, end).index == end {
		s.beta.set(s.slot(r.Iteration-1, end).beta)
	} else {
		s.beta.logs = e.logs
		fill(s.beta.values, e.likeliest)
	}
	mark := nowhere
	if left != nil {
		mark = s.mark(r)
	}
	e.decodeRange(l, alpha.as(e.logs, s.code.States()), s.beta.as(e.logs, s.code.States()), r.Steps, r.Ahead, mark)
	if index := r.First + int64(mark); mark != nowhere {
		slot := s.slot(r.Iteration, index)
		slot.index = index
		slot.beta.set(s.beta)
	}
	return nil
}

func (s *Stream) slot(iteration int, index int64) *landmark {
	ring := s.carried[iteration]
	return &ring[uint64(index)/uint64(s.config.Steps)%uint64(len(ring))]
}

// mark returns before which of a range's steps the next iteration will start a
// backward recursion, if it starts one there.
func (s *Stream) mark(r Range) int {
	c := s.config
	mark := ((c.Ahead-c.Lag)%c.Steps + c.Steps) % c.Steps
	if r.Start {
		mark -= c.Steps - r.Steps
	}
	if mark < 0 || mark >= r.Steps {
		return nowhere
	}
	return mark
}

func (s *Stream) check(r Range, l *trellis.LLRs[float32]) error {
	c := s.config
	k, n, all := s.code.Inputs()*c.Lanes, s.code.Outputs()*c.Lanes, r.Steps+r.Ahead
	fits := func(values []float32, length int) bool { return values == nil || len(values) == length }
	if r.Iteration < 0 || r.Iteration >= c.Iterations || r.Steps < 1 || r.Steps > c.Steps || r.Ahead < 0 || r.Ahead > c.Ahead ||
		len(l.Channel) != all*n || !fits(l.Prior, all*k) ||
		!fits(l.Posterior, r.Steps*k) || !fits(l.Extrinsic, r.Steps*k) || !fits(l.CodeExtrinsic, r.Steps*n) {
		return fmt.Errorf("the range %+v or the lengths of its values do not fit a decoder of %v made for %+v", r, s.code, c)
	}
	return nil
}
