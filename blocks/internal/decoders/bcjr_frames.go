package decoders

import (
	"cmp"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/refuse"
	"github.com/softflow-fec/softflow/internal/siso"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/bcjr"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// frameBCJR hands whole batches to the vector kernels where they serve, and
// single frames to package bcjr elsewhere. It also gives an instance's bytes.
func frameBCJR(s *graph.Setup, d decoding, c bcjr.Config) (graph.Maker, int64, error) {
	decoder, err := bcjr.NewDecoder(d.frame, c)
	if err != nil {
		return nil, 0, err
	}
	if !c.Double && (c.Schedule == bcjr.Full || c.Schedule == bcjr.Sliding) {
		config := siso.Config{Window: cmp.Or(c.Window, c.Overlap), Overlap: c.Overlap, Scale: c.Scale, Parallel: c.Parallel}
		switch c.Algorithm {
		case bcjr.MAP:
			return batchBCJR(s, d.frame, config, siso.NewMAP, floats)
		case bcjr.MaxLog:
			s.UseFixed()
			return batchBCJR(s, d.frame, config, siso.NewMaxLog, fixed)
		}
	}
	return func(env *graph.Env) (graph.Block, error) {
		decoder, err := bcjr.NewDecoder(d.frame, c)
		return graph.FrameBlock(env, func(in, out []graph.Frame) error {
			llrs := frameLLRs(in, out)
			return decoder.Decode(&llrs)
		}), err
	}, decoder.Memory(), nil
}

func batchBCJR[T siso.Value](s *graph.Setup, frame *trellis.Frame, config siso.Config,
	construct func(*trellis.Frame, siso.Config) (*siso.Decoder[T], error), view func(*graph.Batch) []T,
) (graph.Maker, int64, error) {
	bytes, err := siso.Memory[T](frame, config)
	messageOnly := !s.Connected("code_extrinsic")
	return func(*graph.Env) (graph.Block, error) {
		decoder, err := construct(frame, config)
		return &batchDecoder[T]{decoder, lanes.New(), view, messageOnly}, err
	}, int64(bytes), err
}

type batchDecoder[T siso.Value] struct {
	decoder     *siso.Decoder[T]
	ops         *lanes.Ops
	view        func(*graph.Batch) []T
	messageOnly bool
}

func (b *batchDecoder[T]) Work(c *graph.Call) error {
	if err := checkNumbers(b.ops, c); err != nil {
		return err
	}
	llrs := batchLLRs(c, b.view)
	return b.decoder.Decode(&llrs)
}

func (b *batchDecoder[T]) TakeOrder(input int, order graph.Order) bool {
	return input == inPrior && b.messageOnly && b.decoder.PermutePrior(order)
}

// checkNumbers reports NaN at an input. Later iterations bring nothing new from
// outside their loop.
func checkNumbers(ops *lanes.Ops, c *graph.Call) error {
	for port, name := range [...]string{inChannel: "channel", inPrior: "prior"} {
		if c.Iteration > 0 || c.In[port] == nil {
			continue
		}
		if i := ops.FirstNaN(c.In[port].Floats); i >= 0 {
			return refuse.NaN("frame %d: %s[%d]", c.First+int64(i%graph.Lanes), name, i/graph.Lanes)
		}
	}
	return nil
}
