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
	// Windows is the most such ranges that one may join; see [StreamConfig.Joins].
	Windows int
}

// Joins reports whether a range stands for several whole ones in turn, its windows.
func (c StreamConfig) Joins(r Range) bool {
	return r.Steps > c.Steps && r.Steps%c.Steps == 0 && r.Steps/c.Steps <= c.Windows && r.Ahead == c.Ahead
}

// joinedValues bounds the α that one stream holds of joined windows.
const joinedValues = 1 << 20

// joined returns the most windows of one stream that are taken at once.
func (c StreamConfig) joined(code *trellis.Code) int {
	if c.Windows < fewestAbreast || c.Steps > joinedValues/lanes.N/c.width(code) {
		return 1
	}
	return lanes.N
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
	// fallback takes over from MAP on one stream, whose amplitude no flow can know.
	fallback *engine

	alphas  []metrics             // by iteration
	betas   []float32             // by window
	carried [][]landmark          // by the iteration that leaves them
	part    trellis.LLRs[float32] // of the call in progress
}

// An engine is recursions in one arithmetic.
type engine struct {
	recursions
	windows               int // the most that they take at once
	logs                  bool
	likeliest, impossible float32
}

// recursions decode a range, taking alpha from its start to its end. They take the β of
// each window from the end of its inputs to before its step mark, unless that is nowhere.
type recursions interface {
	decodeRange(l *trellis.LLRs[float32], alpha, betas []float32, steps, ahead, mark int)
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
		return max(code.States(), widestVector)
	}
	return code.States() * lanes.N
}

// landmarks returns how many an iteration leaves before the next takes the first.
func (c StreamConfig) landmarks() int {
	// With so short a lag, β would be there in time only if windows happened to be joined.
	if !c.Carry || c.Windows > 1 && c.Lag <= c.Ahead {
		return 0
	}
	return c.Lag/c.Steps + 1 + max(c.Windows, 1)
}

// frame returns what the batch decoder sees of a range. For one stream, each of
// its steps holds [lanes.N] successive ones.
func (c StreamConfig) frame(code *trellis.Code) (*trellis.Frame, Config, error) {
	if c.Lanes != 1 && c.Lanes != lanes.N || min(c.Iterations, c.Steps) < 1 || min(c.Ahead, c.Lag) < 0 {
		return nil, Config{}, fmt.Errorf("a stream decoder needs 1 or %d lanes, an iteration and a step; it cannot work with %+v", lanes.N, c)
	}
	steps, window := c.Steps+c.Ahead, c.Steps
	if c.Lanes == 1 {
		steps, window = rowsFor(c.joined(code)*c.Steps+c.Ahead), 1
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
	vectors := int64(c.Iterations) * int64(1+c.landmarks())
	if c.Lanes == 1 {
		vectors += 2 * 3 * int64(c.heldSteps(code)+min(c.joined(code)-1, 1)*lanes.N/4*(c.Steps+c.Ahead))
	}
	prepared, spare, peaks := c.preparedRows(code)
	return int64(batch) + 4*(vectors*int64(c.width(code))+(prepared+spare+peaks)*lanes.N), err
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
	s := &Stream{config: c, code: code, usual: c.engine(d)}
	s.betas = lanes.Make[float32](s.usual.windows * c.width(code))
	if c.Lanes == 1 && !c.MaxLog {
		c.MaxLog = true
		s.fallback = new(c.engine(fromPlan(d.plan, floatMaxLog, floatMaxLogKernels[isa.Best()])))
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
	e := engine{streamLanes{d}, 1, c.MaxLog, d.likeliest, d.impossible}
	if c.Lanes == 1 {
		e.recursions, e.windows, e.likeliest = newStreamStates(d, c), c.joined(d.frame.Code()), min(d.likeliest, walkCeiling)
	} else if p := newStreamPrepared(d, c); p != nil {
		e.recursions, e.windows = p, c.Windows
	}
	return e
}

// Decode fills the outputs of l that are not nil. It allocates nothing.
func (s *Stream) Decode(r Range, l *trellis.LLRs[float32]) error {
	if err := s.check(r, l); err != nil {
		return err
	}
	size := min(r.Steps, s.config.Steps)
	most, e := size*s.usual.windows, s.engineFor(l, 0, size+r.Ahead)
	for from, to := 0, size; from < r.Steps; to += size {
		var next *engine
		if to < r.Steps {
			next = s.engineFor(l, to, to+size+r.Ahead)
		}
		if next != e || to-from == most {
			s.part = cut(l, s.code, s.config.Lanes, from, to, r.Ahead)
			s.decodePart(e, Range{r.Iteration, r.First + int64(from), r.Start && from == 0, to - from, r.Ahead}, size)
			from, e = to, next
		}
	}
	s.part = trellis.LLRs[float32]{}
	return nil
}

// engineFor returns the engine for a window that reads the given steps.
func (s *Stream) engineFor(l *trellis.LLRs[float32], from, to int) *engine {
	if n := s.code.Outputs(); s.fallback != nil && rescue.TooLarge(l.Channel[from*n:to*n]) {
		return s.fallback
	}
	return &s.usual
}

// cut returns some steps of so many streams, with inputs that go further ahead.
func cut(l *trellis.LLRs[float32], code *trellis.Code, streams, from, to, ahead int) trellis.LLRs[float32] {
	of := func(values []float32, perStep, to int) []float32 {
		if values == nil {
			return nil
		}
		return values[from*perStep : to*perStep]
	}
	k, n := code.Inputs()*streams, code.Outputs()*streams
	return trellis.LLRs[float32]{
		Channel: of(l.Channel, n, to+ahead), Prior: of(l.Prior, k, to+ahead),
		Posterior: of(l.Posterior, k, to), Extrinsic: of(l.Extrinsic, k, to), CodeExtrinsic: of(l.CodeExtrinsic, n, to),
	}
}

// decodePart decodes s.part, whose windows have the given size.
func (s *Stream) decodePart(e *engine, r Range, size int) {
	alpha, left, states := &s.alphas[r.Iteration], s.carried[r.Iteration], s.code.States()
	if r.Start {
		alpha.logs = e.logs
		fill(alpha.values, e.impossible)
		fill(alpha.values[:s.config.Lanes], e.likeliest)
		for i := range left {
			left[i].index = nowhere
		}
	}
	width, windows := len(alpha.values), r.Steps/size
	betas := s.betas[:windows*width]
	fill(betas, e.likeliest)
	for w := 0; w < windows && r.Iteration > 0 && s.carried[0] != nil; w++ {
		end := r.First + int64((w+1)*size+r.Ahead)
		if slot := s.slot(r.Iteration-1, end); slot.index == end {
			beta := metrics{values: betas[w*width:][:width]}
			beta.set(slot.beta)
			beta.as(e.logs, states)
		}
	}
	mark := nowhere
	if left != nil {
		mark = s.mark(r.Start, size)
	}
	e.decodeRange(&s.part, alpha.as(e.logs, states), betas, r.Steps, r.Ahead, mark)
	for w := 0; w < windows && mark != nowhere; w++ {
		index := r.First + int64(w*size+mark)
		slot := s.slot(r.Iteration, index)
		slot.index = index
		slot.beta.set(metrics{betas[w*width:][:width], e.logs})
	}
}

func (s *Stream) slot(iteration int, index int64) *landmark {
	ring := s.carried[iteration]
	return &ring[uint64(index)/uint64(s.config.Steps)%uint64(len(ring))]
}

// mark returns before which of a window's steps the next iteration will start a
// backward recursion, if it starts one there.
func (s *Stream) mark(start bool, steps int) int {
	c := s.config
	mark := ((c.Ahead-c.Lag)%c.Steps + c.Steps) % c.Steps
	if start {
		mark -= c.Steps - steps
	}
	if mark < 0 || mark >= steps {
		return nowhere
	}
	return mark
}

func (s *Stream) check(r Range, l *trellis.LLRs[float32]) error {
	c := s.config
	k, n, all := s.code.Inputs()*c.Lanes, s.code.Outputs()*c.Lanes, r.Steps+r.Ahead
	fits := func(values []float32, length int) bool { return values == nil || len(values) == length }
	if r.Iteration < 0 || r.Iteration >= c.Iterations || r.Steps < 1 || r.Steps > c.Steps && !c.Joins(r) || r.Ahead < 0 || r.Ahead > c.Ahead ||
		len(l.Channel) != all*n || !fits(l.Prior, all*k) ||
		!fits(l.Posterior, r.Steps*k) || !fits(l.Extrinsic, r.Steps*k) || !fits(l.CodeExtrinsic, r.Steps*n) {
		return fmt.Errorf("the range %+v or the lengths of its values do not fit a decoder of %v made for %+v", r, s.code, c)
	}
	return nil
}
