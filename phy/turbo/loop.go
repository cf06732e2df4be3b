package turbo

import (
	"github.com/softflow-fec/softflow/internal/lanes"
	"github.com/softflow-fec/softflow/internal/siso"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// A loop is the two constituent decoders and what passes between them.
type loop[T siso.Value] struct {
	options
	format[T]
	decoders [2]*siso.Decoder[T]
	// exchange sets prior for a constituent from the other's extrinsic.
	exchange func(to int)

	channels                    [2][]T
	prior, extrinsic, posterior []T
	decisions                   []uint32 // the second constituent's, in its order
}

func newLoop[T siso.Value](frames [2]*trellis.Frame, o options, f format[T]) (*loop[T], error) {
	l := &loop[T]{options: o, format: f}
	config := siso.Config{Scale: o.scale, Parallel: true, Chained: o.singleFrame}
	for i, frame := range frames {
		var err error
		if l.decoders[i], err = f.newSISO(frame, config); err != nil {
			return nil, err
		}
		l.channels[i] = lanes.Make[T](frame.CodeBits() * lanes.N)
	}
	k := frames[0].MessageBits()
	// The value after the extrinsic ones stands for a bit that is known to be 0.
	l.prior, l.extrinsic = lanes.Make[T](k*lanes.N), lanes.Make[T](k*lanes.N+1)
	l.extrinsic[k*lanes.N] = f.certain
	l.posterior = l.extrinsic[:k*lanes.N]
	if o.earlyStop {
		l.posterior = lanes.Make[T](k * lanes.N)
	}
	l.decisions = make([]uint32, k)
	return l, nil
}

// iterate runs iteration i, counted from 1.
func (l *loop[T]) iterate(i int) error {
	extrinsic := l.extrinsic[:len(l.prior)]
	first := trellis.LLRs[T]{Channel: l.channels[0], Extrinsic: extrinsic}
	if i > 1 {
		l.exchange(0)
		first.Prior = l.prior
	}
	if err := l.decoders[0].Decode(&first); err != nil {
		return err
	}

	l.exchange(1)
	l.decoders[1].SetScale(l.feedbackScale(i))
	second := trellis.LLRs[T]{Channel: l.channels[1], Prior: l.prior}
	if i < l.iterations {
		second.Extrinsic = extrinsic
	}
	if l.decides(i) {
		second.Posterior = l.posterior
	}
	if err := l.decoders[1].Decode(&second); err != nil || !l.decides(i) {
		return err
	}
	l.decide(l.decisions, l.posterior)
	return nil
}
