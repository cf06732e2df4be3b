package turbo

import (
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/interleave"
	"github.com/softflow-fec/softflow/phy/internal/scatter"
	"github.com/softflow-fec/softflow/phy/internal/siso"
)

// An iterator runs the iterations on a batch that has a frame in each lane.
type iterator interface {
	// receive takes up to a batch of frames, and reports whether none has a NaN.
	receive(llrs []float32) bool
	// iterate runs iteration i, counted from 1. If that iteration must decide, it fills
	// decisions in the order of the message; otherwise it may overwrite them with anything.
	// Under the rule whenAgreed it returns the lanes that pass.
	iterate(i int, decisions []uint32) (agreed uint32, err error)
}

func newIterator[T siso.Value](code *Code, o options, f arithmetic[T]) (iterator, error) {
	if !o.exact && o.stop != whenAgreed { // a Pair keeps no posterior
		switch pair, err := siso.NewPair(code.constituents, code.permutation); {
		case err != nil:
			return nil, err
		case pair != nil:
			return newInPlace(code, o, pair), nil
		}
	}
	return newInterleaving(code, o, f)
}

// interleaving takes any code, and reorders what passes between its decoders.
type interleaving[T siso.Value] struct {
	loop          *loop[T]
	code          *Code
	convert       func(llrs []float32) []T
	deinterleaver []int32
}

func newInterleaving[T siso.Value](code *Code, o options, f arithmetic[T]) (iterator, error) {
	l, err := newLoop(code.constituents, o, f)
	if err != nil {
		return nil, err
	}
	orders := [2][]int32{interleave.Inverse(code.permutation), code.permutation}
	l.exchange = func(to int, from []T) { f.gather(l.prior, from[:len(l.prior)], orders[to]) }
	return &interleaving[T]{l, code, f.batchConverter(code.CodeBits()), orders[0]}, nil
}

func (v *interleaving[T]) receive(llrs []float32) bool {
	received := v.convert(llrs)
	if received == nil {
		return false
	}
	for i, channel := range v.loop.channels {
		v.loop.gather(channel, received, v.code.layouts[i])
	}
	return true
}

func (v *interleaving[T]) iterate(i int, decisions []uint32) (agreed uint32, err error) {
	agreed, err = v.loop.iterate(i)
	if v.loop.decides(i) {
		lanes.GatherNarrow(decisions, v.loop.decisions, v.deinterleaver)
	}
	return agreed, err
}

// inPlace gives the same bits faster, for the codes that a [siso.Pair] takes.
type inPlace struct {
	options
	pair      *siso.Pair
	quantiser *scatter.Quantiser
}

func newInPlace(code *Code, o options, pair *siso.Pair) *inPlace {
	targets := make([]scatter.Target, code.CodeBits())
	for i, layout := range code.layouts {
		for bit, at := range layout {
			if at >= 0 {
				targets[at] = pair.Place(i, bit)
			}
		}
	}
	return &inPlace{o, pair, scatter.New(targets)}
}

func (p *inPlace) receive(llrs []float32) bool { return p.quantiser.Quantise(p.pair.Received, llrs) }

func (p *inPlace) iterate(i int, decisions []uint32) (agreed uint32, err error) {
	p.pair.Iterate(i == 1, [2]float64{p.scale, p.feedbackScale(i)}, decisions, p.decides(i))
	return 0, nil
}
