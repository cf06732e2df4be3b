package receive

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/bcjr"
	"github.com/softflow-fec/softflow/phy/puncture"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// recordedFrames covers the frames that the default flywheel of frame_sync holds back.
const recordedFrames = 6

var innerDecoderSpec = graph.Spec{
	Type: "inner_decoder",
	About: "Decodes the convolutional code again, by max-log BCJR, for the frames that an outer decoder has not finished.\n\n" +
		"The soft values are those at channel. If that is open, it asks the receiver upstream for those of the frame's position, and undoes whatever " +
		"NRZ-M, polarity and randomiser lie between. A frame that is done takes no time.",
	Inputs: []graph.Port{
		{Name: "in", Kind: graph.Bits, Help: "the frame as it was first decoded"},
		{Name: "prior", Kind: graph.LLRs, Help: "what the outer decoder knows of its bits"},
		{Name: "done", Kind: graph.Bits, Help: "one bit a frame, 1 to leave it out"},
		{Name: "channel", Kind: graph.LLRs, Optional: true, Help: "the depunctured codeword of a message that ends with the frame, as one with a marker does"},
	},
	Outputs: []graph.Port{{Name: "out", Kind: graph.LLRs, Help: "the posterior of each bit of the frame; of no meaning for a frame that is done"}},
	Setup:   setUpInnerDecoder,
}

// A span says how the steps that are decoded lie round a frame.
type span struct {
	code *trellis.Code
	rate float64
	// frame is the frame's length and lead what is decoded before it, both in bits.
	frame, lead, steps int
	differential       bool
}

func setUpInnerDecoder(s *graph.Setup) (graph.Maker, error) {
	in := s.Input("in")
	s.Want("prior", in.Len)
	s.Want("done", 1)
	find := recordedSpan
	if s.Connected("channel") {
		find = channelSpan
	}
	span, err := find(s)
	if err != nil {
		return nil, err
	}
	stream, _, err := span.newStream()
	if err != nil {
		return nil, err
	}
	s.Memory(stream.Memory() + 4*(recordedFrames+3)*int64(span.steps*span.code.Outputs()))
	return func(env *graph.Env) (graph.Block, error) { return newInnerDecoder(env, span) }, nil
}

func newSpan(code, pattern string, in graph.Signal) (p span, err error) {
	p.frame, p.differential = in.Len, in.Tag(differentialTag.Name) != ""
	if code == shared.NoCode {
		p.code, err = trellis.Parse("2") // its output is its input
	} else if p.code, err = trellis.Parse(code); err == nil {
		var sent *puncture.Pattern
		if sent, err = puncture.ForCode(pattern, p.code); err == nil {
			p.rate = float64(sent.Period()*p.code.Inputs()) / float64(sent.Sent(sent.Period())*p.code.Outputs())
		}
	}
	if err == nil && p.differential {
		p.code, err = afterNRZM(p.code)
	}
	return p, err
}

// afterNRZM returns the code that an NRZ-M encoder and a code make together, G(D)/(1 + D). It has no more states.
func afterNRZM(code *trellis.Code) (*trellis.Code, error) {
	if code.Recursive() || code.Inputs() > 1 {
		return nil, fmt.Errorf("with NRZ-M it takes codes of one input and no feedback, not %v; in a shipped flow, set iterative=off", code)
	}
	divisor := fmt.Sprintf("/%o", 3<<(code.TailSteps()-1))
	return trellis.Parse(strings.ReplaceAll(code.String(), ",", divisor+",") + divisor)
}

func channelSpan(s *graph.Setup) (span, error) {
	channel := s.Input("channel")
	if channel.Tag(shared.CodeTag.Name) == "" {
		return span{}, errors.New("the code of the values at channel is not known; take them from downstream of a conv_encoder")
	}
	p, err := newSpan(channel.Tag(shared.CodeTag.Name), channel.Tag(shared.PatternTag.Name), s.Input("in"))
	if err != nil {
		return p, err
	}
	termination, _ := trellis.ParseTermination(cmp.Or(channel.Tag(shared.TerminationTag.Name), "zero"))
	whole, err := p.code.FrameOfCodeBits(channel.Len, termination)
	if err != nil {
		return p, err
	}
	if p.lead, p.steps = whole.MessageBits()-p.frame, whole.Steps(); p.lead < 0 {
		return p, fmt.Errorf("the codeword at channel has %d message bits, and the frame %d; the frame must be the end of that message", whole.MessageBits(), p.frame)
	}
	return p, nil
}

func recordedSpan(s *graph.Setup) (span, error) {
	in := s.Input("in")
	code := in.Tag(innerCodeTag.Name)
	if code == "" || !slices.ContainsFunc(in.Attributes(), func(a graph.Attribute) bool { return a.Name == "position" }) {
		return span{}, errNoSoftValues
	}
	p, err := newSpan(code, in.Tag(innerPatternTag.Name), in)
	if err != nil {
		return p, err
	}
	// A Viterbi decoder has seen more than this beyond each bit that it gives. Without a
	// code, what has come after a frame depends on how the input is cut.
	k, margin := p.code.Inputs(), bcjr.Overlap(p.code, 0)
	if p.lead, p.steps = margin*k, margin+p.frame/k; code != shared.NoCode {
		p.steps += margin
	}
	return p, nil
}

var errNoSoftValues = errors.New("it has no soft values; connect channel, or take the frames from a frame_sync behind a receiver")

// newStream returns a decoder whose 32 windows cover the span, so that one frame fills the lanes,
// and the steps that it needs for those. Erased steps come first, which let the span start in any state.
func (p span) newStream() (_ *bcjr.Stream, steps int, err error) {
	config := bcjr.Config{
		Algorithm: bcjr.MaxLog, Overlap: bcjr.Overlap(p.code, p.rate) * 3 / 2,
		Window: (p.code.TailSteps() + p.steps + lanes.N - 1) / lanes.N,
	}
	stream, err := bcjr.NewStream(p.code, config, 1)
	return stream, lanes.N*config.Window + config.Overlap, err
}

type innerDecoder struct {
	span
	stream *bcjr.Stream
	llrs   trellis.LLRs[float32]
	// channel and prior are the span's part of llrs.
	channel, prior []float32

	recording *recording // nil if the input channel is connected
	received  []byte     // the receiver's bits of the span
	// signs holds a sign bit where the frame's bit is the inverse of the code's message bit.
	signs []uint32
}

func newInnerDecoder(env *graph.Env, p span) (graph.Block, error) {
	stream, steps, err := p.newStream()
	k, n, erased := p.code.Inputs(), p.code.Outputs(), p.code.TailSteps()
	d := &innerDecoder{span: p, stream: stream, signs: make([]uint32, p.frame), received: make([]byte, p.steps*k)}
	d.llrs = trellis.LLRs[float32]{Channel: make([]float32, steps*n), Prior: make([]float32, steps*k), Posterior: make([]float32, 0, steps*k)}
	d.channel, d.prior = d.llrs.Channel[erased*n:][:p.steps*n], d.llrs.Prior[erased*k:][:p.steps*k]
	if env.In[3].Kind != 0 {
		return d, err
	}
	for _, block := range env.Upstream {
		if r, ok := block.(interface{ record(steps int) *recording }); ok {
			d.recording = r.record(recordedFrames * p.steps)
			return d, err
		}
	}
	return nil, errNoSoftValues
}

func (d *innerDecoder) Work(c *graph.Call) error {
	in, priors, done, channel, out := c.In[0], lanes.Rows(c.In[1].Floats), c.In[2].Bits[0], c.In[3], lanes.Rows(c.Out[0].Floats)
	for lane := range c.Frames {
		if done>>lane&1 == 1 {
			continue
		}
		lead := d.lead
		if channel == nil {
			lead = d.recall(in, lane)
		} else {
			for i, rows := 0, lanes.Rows(channel.Floats); i < len(d.channel); i++ {
				d.channel[i] = rows[i][lane]
			}
		}
		clear(d.prior)
		for i, sign := range d.signs {
			d.prior[lead+i] = flip(priors[i][lane], sign)
		}
		d.stream.Reset()
		if err := d.stream.Decode(&d.llrs); err != nil {
			return fmt.Errorf("frame %d: %w", c.Index(lane), err)
		}
		posterior := d.llrs.Posterior[d.code.TailSteps()*d.code.Inputs()+lead:]
		for i, sign := range d.signs {
			out[i][lane] = flip(posterior[i], sign)
		}
	}
	return nil
}

func flip(llr float32, sign uint32) float32 {
	return math.Float32frombits(math.Float32bits(llr) ^ sign)
}

// recall sets channel and signs for a frame from a receiver, and returns the bits before the frame.
// The masks and the randomiser add known bits, so their sum is that of the frame and the receiver's bits.
func (d *innerDecoder) recall(in *graph.Batch, lane int) (lead int) {
	k, position := d.code.Inputs(), int(int64(in.Attribute("position")[lane])-d.recording.start)
	d.recording.recorder.Recall(d.channel, d.received, position/k-d.lead/k)
	lead = d.lead + position%k
	for i, word := range in.Bits {
		bit := d.received[lead+i]
		if d.differential {
			bit ^= d.received[lead+i-1]
		}
		d.signs[i] = (word>>lane ^ uint32(bit)) << 31
	}
	return lead
}
