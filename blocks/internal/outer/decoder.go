package outer

import (
	"errors"
	"math"
	"slices"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/reedsolomon"
)

// The decoder's ports.
const (
	hardIn = iota
	softIn
)

const (
	messageOut = iota
	codeblockOut
	passedOut
	doneOut
	knownOut
)

var decoderSpec = graph.Spec{
	Type: "rs_decoder",
	About: "Corrects each frame by its Reed-Solomon code, and strips the check symbols.\n\n" +
		"Behind an rs_encoder it needs no parameters. A word that fails is decided again from the input soft, and then tried with its least reliable symbols erased. " +
		"In a loop, an inner_decoder turns known into a better soft; docs/reed-solomon.md explains that and bounds the risk.\n\n" +
		"Unless rs is none, each frame gets three attributes: failed, if any of its words could not be corrected; corrected, the symbols that were " +
		"changed in the other words; and rescued, if it passed only with the help of soft.",
	Inputs: []graph.Port{
		hardIn: {Name: "in", Kind: graph.Bits, Help: "the codeblock"},
		softIn: {Name: "soft", Kind: graph.LLRs, Optional: true, Help: "the LLRs of its bits, of any amplitude; they are read only for words that fail, and in a loop from the second iteration on"},
	},
	Outputs: []graph.Port{
		messageOut:   {Name: "out", Kind: graph.Bits, Help: "the message, in which a word that failed is as it was last decided"},
		codeblockOut: {Name: "codeblock", Kind: graph.Bits, Optional: true, Help: "the same with its check symbols"},
		passedOut:    {Name: "passed", Kind: graph.Bits, Optional: true, Help: "one bit a frame, 1 if every word was corrected"},
		doneOut:      {Name: "done", Kind: graph.Bits, Optional: true, Help: "one bit a frame, 1 if it has passed or if soft has gained it no further word; a loop's until takes it"},
		knownOut:     {Name: "known", Kind: graph.LLRs, Optional: true, Help: "certainty for the bits of the words that were corrected, and 0 for the others; of no meaning for a frame that is done"},
	},
	Params: slices.Concat(codeParams, []graph.Param{
		{Name: "use_soft", Type: graph.Bool, Default: "on", Help: "off takes away the edge into soft, with any loop that it closes"},
		{Name: "chase", Type: graph.Int, Default: "8", Max: 16, Help: "if erasures gain no word, the second choices of so many of the least reliable symbols are tried, in every combination"},
		{Name: "risk", Type: graph.Float, Default: "1e-10", Min: 1e-300, Max: 1, Help: "the highest probability with which a random word may pass one trial with erasures, or all those of chase"},
	}),
	Needs: func(s *graph.Setup) {
		if isUncoded(s) || !s.Bool("use_soft") {
			s.Ignore("soft")
		}
		if code, err := statedCode(s); err == nil {
			s.Want("in", bitsOf(code, code.N))
		}
	},
	Setup: setUpDecoder,
}

// decodersCode returns the code upstream, unless any of the code's parameters is given.
func decodersCode(s *graph.Setup) (reedsolomon.Config, error) {
	in := s.Input("in")
	if code, ok := taggedCode(in); ok && !slices.ContainsFunc(codeParams, func(p graph.Param) bool { return s.Has(p.Name) }) {
		return code, nil
	}
	code, err := statedCode(s)
	if err != nil || isUncoded(s) {
		return code, err
	}
	return shortened(s, code, in.Len)
}

func setUpDecoder(s *graph.Setup) (graph.Maker, error) {
	code, err := decodersCode(s)
	if err != nil {
		return nil, err
	}
	in := s.Recoded(s.Input("in")).WithTag(codeTag.Name, "")
	s.SetOutput("passed", graph.Signal{Kind: graph.Bits, Len: 1})
	s.SetOutput("done", graph.Signal{Kind: graph.Bits, Len: 1})
	if isUncoded(s) {
		return graph.Stateless(passUnchecked), nil
	}
	code.Risk, code.Chase = s.Float("risk"), s.Int("chase")
	s.Want("in", bitsOf(code, code.N))
	s.Want("soft", bitsOf(code, code.N))
	s.SetOutput("out", in.Stretch(code.K, code.N))
	s.AddAttribute(graph.Attribute{Name: "failed", Type: graph.Bool, Help: "a Reed-Solomon word of the frame could not be corrected"})
	s.AddAttribute(graph.Attribute{Name: "corrected", Type: graph.Int, Help: "the symbols that were corrected"})
	s.AddAttribute(graph.Attribute{Name: "rescued", Type: graph.Bool, Help: "the frame passed only with the help of soft values"})
	s.Memory(4 * lanes.N * int64(code.N*code.Depth))
	return func(env *graph.Env) (graph.Block, error) {
		if code.SymbolBits() <= 8 {
			return newDecoder[byte](env, code)
		}
		return newDecoder[uint16](env, code)
	}, nil
}

// passUnchecked is the work of a decoder without a code.
func passUnchecked(c *graph.Call) error {
	putOutputs(c, math.MaxUint32, math.MaxUint32)
	return nil
}

// putOutputs sets the flags, and sets the message and the codeblock to the input.
func putOutputs(c *graph.Call, passed, done uint32) {
	for port, bits := range [][]uint32{messageOut: c.In[hardIn].Bits, codeblockOut: c.In[hardIn].Bits, passedOut: {passed}, doneOut: {done}} {
		if out := c.Out[port]; out != nil {
			copy(out.Bits, bits)
		}
	}
}

// A frame is what the decoder keeps of one lane from one iteration to the next.
type frame[S reedsolomon.Symbol] struct {
	received, block []S
	failed          []int // words
	changed         bool  // block may differ from received
	rescued, done   bool
}

type decoder[S reedsolomon.Symbol] struct {
	*reedsolomon.Codec[S]
	m, depth int
	frames   [lanes.N]frame[S]
	// These are of the frame that was last decided from soft values.
	reliabilities []float32
	seconds       []S

	checked, failed, rescued, corrected *graph.Gauge
}

func newDecoder[S reedsolomon.Symbol](env *graph.Env, code reedsolomon.Config) (*decoder[S], error) {
	codec, err := reedsolomon.New[S](code)
	symbols := code.N * code.Depth
	d := &decoder[S]{
		Codec: codec, m: code.SymbolBits(), depth: code.Depth, reliabilities: make([]float32, symbols), seconds: make([]S, symbols),
		checked:   env.Gauge("checked_total", "Frames checked."),
		failed:    env.Gauge("failed_total", "Frames that could not be corrected."),
		rescued:   env.Gauge("rescued_total", "Frames that passed only with the help of soft values."),
		corrected: env.Gauge("corrected_total", "Symbols corrected."),
	}
	for lane := range d.frames {
		d.frames[lane] = frame[S]{received: make([]S, symbols), block: make([]S, symbols), failed: make([]int, 0, code.Depth)}
	}
	return d, err
}

func (d *decoder[S]) Work(c *graph.Call) error {
	var passed, done, finished uint32
	for lane := range c.Frames {
		f := &d.frames[lane]
		if c.Iteration == 0 || !f.done {
			if err := d.advance(c, f, lane); err != nil {
				return err
			}
			finished |= bit(f.done) << lane
		}
		passed, done = passed|bit(len(f.failed) == 0)<<lane, done|bit(f.done)<<lane
	}
	putOutputs(c, passed, done)
	for lane := range c.Frames {
		f := &d.frames[lane]
		failed, corrected, rescued := float64(bit(len(f.failed) > 0)), float64(d.putChanges(c, f, lane)), float64(bit(f.rescued))
		for _, out := range c.Out {
			if out != nil {
				out.Attribute("failed")[lane], out.Attribute("corrected")[lane], out.Attribute("rescued")[lane] = failed, corrected, rescued
			}
		}
		if finished>>lane&1 == 1 {
			d.checked.Add(1)
			d.failed.Add(failed)
			d.corrected.Add(corrected)
			d.rescued.Add(rescued)
		}
	}
	// Clearing these LLRs would take longer than all else that a good frame needs.
	if known := c.Out[knownOut]; known != nil && done != 1<<c.Frames-1 {
		clear(known.Floats)
		for lane := range c.Frames {
			d.putKnown(lanes.Rows(known.Floats), &d.frames[lane], lane)
		}
	}
	return nil
}

func bit(set bool) uint32 {
	if set {
		return 1
	}
	return 0
}

// advance does one iteration's work on a frame that is not done.
func (d *decoder[S]) advance(c *graph.Call, f *frame[S], lane int) (err error) {
	if c.Iteration == 0 {
		readSymbols(f.received, c.In[hardIn].Bits, lane, d.m)
		copy(f.block, f.received)
		f.failed, f.changed, f.rescued = f.failed[:0], false, false
		for word := range d.depth {
			f.failed = append(f.failed, word)
		}
		if err := d.decodeWords(f, nil); err != nil {
			return err
		}
	}
	soft, before := c.In[softIn], len(f.failed)
	if f.done = before == 0 || soft == nil; f.done || c.Iteration == 0 && c.Iterations > 1 {
		return nil
	}
	for _, word := range f.failed {
		d.decide(lanes.Rows(soft.Floats), f, lane, word)
	}
	if err = d.decodeWords(f, d.reliabilities); err == nil && len(f.failed) == before {
		err = d.chase(f, c.Iteration < c.Iterations-1)
	}
	f.changed, f.rescued = true, len(f.failed) == 0
	f.done = f.rescued || len(f.failed) == before || c.Iteration >= c.Iterations-1
	return err
}

// decodeWords tries the words that have failed so far.
func (d *decoder[S]) decodeWords(f *frame[S], reliabilities []float32) error {
	words := f.failed
	f.failed = f.failed[:0]
	for _, word := range words {
		corrected, err := d.DecodeWord(f.block, word, reliabilities)
		if errors.Is(err, reedsolomon.ErrUncorrectable) {
			f.failed = append(f.failed, word)
		} else if err != nil {
			return err
		}
		f.changed = f.changed || corrected > 0
	}
	return nil
}

// chase searches for the failed words. One is enough if a further iteration follows, which costs less.
func (d *decoder[S]) chase(f *frame[S], oneIsEnough bool) error {
	for i := len(f.failed) - 1; i >= 0; i-- {
		_, err := d.Chase(f.block, f.failed[i], d.reliabilities, d.seconds)
		if errors.Is(err, reedsolomon.ErrUncorrectable) {
			continue
		}
		if f.failed = slices.Delete(f.failed, i, i+1); err != nil || oneIsEnough {
			return err
		}
	}
	return nil
}

// decide sets a word's symbols from LLRs. An LLR of 0 keeps the bit that was received, so that
// silence does not turn into the codeword of zeros. A symbol is as reliable as its weakest bit.
// Its second choice differs in all the bits that are as weak, since in max-log those are the
// bits in which the best rival path differs.
func (d *decoder[S]) decide(llrs [][lanes.N]float32, f *frame[S], lane, word int) {
	for i := word; i < len(f.block); i += d.depth {
		var ones, decided, weak S
		rows, least := llrs[i*d.m:][:d.m], uint32(math.MaxUint32)
		for j := range rows {
			llr := math.Float32bits(rows[j][lane])
			ones, decided, least = ones<<1|S(llr>>31), decided<<1|S(min(llr<<1, 1)), min(least, llr<<1)
		}
		for j := range rows {
			weak = weak<<1 | S(bit(math.Float32bits(rows[j][lane])<<1 == least))
		}
		f.block[i] = ones&decided | f.received[i]&^decided
		d.reliabilities[i], d.seconds[i] = math.Float32frombits(least>>1), f.block[i]^weak
	}
}

// putChanges turns the received bits at the outputs into the frame's, and counts the
// symbols that differ in the words that have passed.
func (d *decoder[S]) putChanges(c *graph.Call, f *frame[S], lane int) (corrected int) {
	if !f.changed {
		return 0
	}
	for i, received := range f.received {
		change := received ^ f.block[i]
		if change == 0 {
			continue
		}
		corrected += int(bit(!slices.Contains(f.failed, i%d.depth)))
		for _, out := range c.Out[:codeblockOut+1] {
			if out != nil && i*d.m < out.Len {
				addSymbol(out.Bits[i*d.m:][:d.m], lane, change)
			}
		}
	}
	return corrected
}

func (d *decoder[S]) putKnown(llrs [][lanes.N]float32, f *frame[S], lane int) {
	certain := [2]float32{float32(math.Inf(1)), float32(math.Inf(-1))}
	for word := range d.depth {
		if f.done || slices.Contains(f.failed, word) {
			continue
		}
		for i := word; i < len(f.block); i += d.depth {
			for j := range d.m {
				llrs[i*d.m+j][lane] = certain[f.block[i]>>(d.m-1-j)&1]
			}
		}
	}
}
