package receive

import (
	"errors"
	"math"
	"slices"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
)

var swapsTag = graph.Tag{Name: "swaps", Help: "on if the bits may have been swapped in pairs, until frame_sync"}

// setUpUncoded sets up a receiver for a link without a code, which leaves the signs and the order
// of I and Q to the marker.
func setUpUncoded(s *graph.Setup) (graph.Maker, error) {
	if s.Text("pattern") != "none" {
		return nil, &graph.ParamError{Param: "pattern", Err: errors.New("a link without a code cannot be punctured; give a code, or the pattern none")}
	}
	if s.Text("alignment") != searched {
		return nil, &graph.ParamError{Param: "alignment", Err: errors.New("a link without a code has no alignment to give; its marker resolves the signs")}
	}
	s.SetOutput("out", s.Input("in").As(graph.Bits).Untagged().WithTag("masks", "0,1,01").WithTag(swapsTag.Name, "on").WithTag(innerCodeTag.Name, shared.NoCode))
	return func(env *graph.Env) (graph.Block, error) {
		return &uncodedReceiver{recording: newRecording(env, nil)}, nil
	}, nil
}

type uncodedReceiver struct {
	recording
	bits []byte
}

func (b *uncodedReceiver) Work(c *graph.Call) error {
	values := c.In[0].Floats
	c.Out[0].Resize(len(values))
	b.bits = slices.Grow(b.bits[:0], len(values))[:len(values)]
	words, bits := c.Out[0].Bits[:len(values)], b.bits[:len(values)]
	for i, v := range values {
		words[i] = math.Float32bits(v) >> 31
		bits[i] = byte(words[i])
	}
	b.begin(c)
	b.add(values, bits)
	return nil
}
