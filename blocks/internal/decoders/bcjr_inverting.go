package decoders

import (
	"github.com/softflow-fec/softflow/blocks/siso"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/bcjr"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func inverts(c bcjr.Config) bool { return c.Schedule == bcjr.Forward || c.Schedule == bcjr.Combined }

// allFramesAtOnce hands a decoder the frames of a batch in one call, end to end. It
// leaves out the lanes that are not in use, since they would take the decoder's time.
func allFramesAtOnce(env *graph.Env, decoder *bcjr.Decoder) graph.Block {
	ops := lanes.New()
	var stores [5][]float32
	var frames trellis.LLRs[float32]
	return siso.BatchBlock(env, func(c *graph.Call, batch *trellis.LLRs[float32]) error {
		const inputs = 2
		for i, port := range ports(batch) {
			if *port == nil {
				continue
			}
			if stores[i] == nil {
				stores[i] = make([]float32, len(*port))
			}
			*ports(&frames)[i] = stores[i][:len(*port)/lanes.N*c.Frames]
			if i < inputs {
				ops.Untranspose(*ports(&frames)[i], *port)
			}
		}
		err := decoder.Decode(&frames)
		for i, port := range ports(batch) {
			if i >= inputs && *port != nil {
				ops.Transpose(*port, *ports(&frames)[i])
			}
		}
		return err
	})
}

func ports(l *trellis.LLRs[float32]) [5]*[]float32 {
	return [5]*[]float32{&l.Channel, &l.Prior, &l.Posterior, &l.Extrinsic, &l.CodeExtrinsic}
}
