package viterbi

import (
	"fmt"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/acs"
	"github.com/softflow-fec/softflow/phy/internal/refuse"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// Decoder decodes one frame at a time. It is not safe for concurrent use.
type Decoder struct {
	frameSearch
	floats []float32 // the segments end to end
	batch  []float32
	bits   []uint32
}

// NewDecoder returns a decoder for frames of a block code.
func NewDecoder(f *trellis.Frame) (*Decoder, error) {
	fr, err := newFrameSearch(f, true)
	if err != nil {
		return nil, err
	}
	return &Decoder{
		frameSearch: fr, floats: lanes.Make[float32](len(fr.fixed)), batch: lanes.Make[float32](len(fr.fixed)),
		bits: make([]uint32, fr.span*fr.inputs),
	}, nil
}

// Decode fills message, a bit in each byte, with the message whose codeword is
// the most likely given an LLR for each code bit. It allocates nothing.
func (d *Decoder) Decode(message []byte, llrs []float32) error {
	if f := d.frame; len(message) != f.MessageBits() || len(llrs) != f.CodeBits() {
		return fmt.Errorf("got %d LLRs and room for %d message bits; a frame has %d and %d",
			len(llrs), len(message), f.CodeBits(), f.MessageBits())
	}
	if err := d.checkNumbers(llrs, 1, 0); err != nil {
		return err
	}
	step := lanes.MeasureOne(llrs)
	for l := range d.step {
		d.step[l] = step
	}
	width := d.span * d.outputs
	for l := range d.kernel.Lanes {
		copy(d.floats[l*width:][:width], llrs[l*d.segment*d.outputs:])
	}
	d.ops.Transpose(d.batch, d.floats[:d.kernel.Lanes*width])
	d.decode(d.bits, d.quantise(d.batch))

	joined := d.segment * d.inputs
	d.ops.Unpack(message[:d.kernel.Lanes*joined], d.bits[:joined])
	for i := range message[d.kernel.Lanes*joined:] {
		message[d.kernel.Lanes*joined+i] = byte(d.bits[joined+i] >> (d.kernel.Lanes - 1) & 1)
	}
	return nil
}

// BatchDecoder decodes 32 frames at once, which is faster than a [Decoder]
// for short or tail-biting frames. It is not safe for concurrent use.
type BatchDecoder struct {
	frameSearch
	bits []uint32
}

// NewBatchDecoder returns a decoder for batches of frames of a block code.
func NewBatchDecoder(f *trellis.Frame) (*BatchDecoder, error) {
	fr, err := newFrameSearch(f, false)
	if err != nil {
		return nil, err
	}
	return &BatchDecoder{frameSearch: fr, bits: make([]uint32, fr.span*fr.inputs)}, nil
}

// Decode is [Decoder.Decode] for 32 frames side by side: llrs[i*32+l] and bit l
// of message[i] belong to frame l. It allocates nothing.
func (d *BatchDecoder) Decode(message []uint32, llrs []float32) error {
	if f := d.frame; len(message) != f.MessageBits() || len(llrs) != f.CodeBits()*lanes.N {
		return fmt.Errorf("got %d LLRs and room for %d words of message bits; a batch has %d and %d",
			len(llrs), len(message), f.CodeBits()*lanes.N, f.MessageBits())
	}
	if err := d.checkNumbers(llrs, lanes.N, 0); err != nil {
		return err
	}
	d.ops.Measure(&d.step, llrs)
	d.decode(d.bits, d.quantise(llrs))
	copy(message, d.bits)
	return nil
}

// A frameSearch decodes a frame in each lane, or one frame cut into segments.
type frameSearch struct {
	search
	quantiser
	frame     *trellis.Frame
	segmented bool
	// A lane holds span steps: its segment, then as many as the frame has beyond its last
	// segment. Those count only in the last lane.
	segment, span int

	decisions      []uint32
	circularSearch *circularSearch // for tail-biting frames
}

func newFrameSearch(f *trellis.Frame, single bool) (frameSearch, error) {
	if f == nil || f.Code() == nil {
		return frameSearch{}, refuse.ErrNoFrame
	}
	c := f.Code()
	body, segments := f.MessageBits()/c.Inputs(), 1
	if single && f.Termination() != trellis.TailBiting {
		segments = segmentsFor(body)
	}
	fr := frameSearch{frame: f, segmented: segments > 1, segment: body / segments}
	fr.span = f.Steps() - (segments-1)*fr.segment
	if _, err := acs.Memory(c, fr.span); err != nil {
		return fr, err
	}
	longest := 0
	if fr.segmented {
		longest = fr.segment
	}
	fr.search = newSearch(c, longest)
	if single {
		fr.kernel.Lanes = segments
	}
	fr.quantiser = newQuantiser(c, fr.span)
	fr.decisions = lanes.Make[uint32](fr.span * fr.words)
	if f.Termination() == trellis.TailBiting {
		fr.circularSearch = newCircularSearch(f)
	}
	return fr, nil
}

// segmentsFor cuts a frame finely where spare lanes cost nothing, and
// otherwise only to keep its decisions small.
func segmentsFor(steps int) int {
	minSteps := 16
	if isa.Best() == isa.Portable {
		minSteps = 1024
	}
	return min(max(steps/minSteps, 1), lanes.N)
}

// decode fills bits with the inputs of each lane's span.
func (f *frameSearch) decode(bits []uint32, llrs []acs.Row) {
	if f.circularSearch != nil {
		f.circularSearch.decode(&f.search, bits, f.decisions, llrs)
		return
	}
	f.kernel.Start(&acs.States{})
	done := 0
	if f.segmented {
		done = f.segment
		f.forwardSegments(f.decisions, llrs[:done*f.outputs])
	}
	var end acs.States
	if f.frame.Termination() == trellis.Zero {
		body := f.span - f.frame.Code().TailSteps()
		f.kernel.Forward(f.decisions[done*f.words:], llrs[done*f.outputs:body*f.outputs])
		f.kernel.Tail(f.decisions[body*f.words:], llrs[body*f.outputs:])
	} else {
		f.kernel.Forward(f.decisions[done*f.words:], llrs[done*f.outputs:])
		end = f.kernel.Best()
	}
	end = f.kernel.Trace(bits[done*f.inputs:], f.decisions[done*f.words:], end)
	if f.segmented {
		f.traceSegments(bits[:done*f.inputs], f.decisions, end.Of(f.kernel.Lanes-1))
	}
}
