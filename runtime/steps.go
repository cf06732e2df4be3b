package runtime

import (
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
)

// A stepAligner brings a block's fixed-point inputs to one step. They differ
// only where LLRs meet that were quantised apart.
type stepAligner struct {
	node *graph.Node
	ops  *lanes.Ops
	step lanes.Step
	// Made when first needed.
	floats   []float32
	rescaled []*graph.Batch // by input
}

func newStepAligner(node *graph.Node) stepAligner {
	return stepAligner{node: node, ops: lanes.New(), rescaled: make([]*graph.Batch, len(node.In))}
}

// align takes the coarsest step, so that nothing saturates that did not before.
func (s *stepAligner) align(c *graph.Call) {
	var some, differ bool
	for i, in := range c.In {
		switch {
		case !s.node.In[i].Fixed:
		case !some:
			some, s.step = true, in.Step
		case in.Step != s.step:
			differ = true
			for lane, step := range &in.Step {
				s.step[lane] = max(s.step[lane], step)
			}
		}
	}
	for i, in := range c.In {
		if differ && s.node.In[i].Fixed && !s.fits(in, c.Frames) {
			c.In[i] = s.rescale(i, in)
		}
	}
	for i, out := range c.Out {
		if out != nil && s.node.Out[i].Fixed {
			out.Step = s.step
		}
	}
}

func (s *stepAligner) fits(in *graph.Batch, frames int) bool {
	for lane, step := range in.Step[:frames] {
		if step != 0 && step != s.step[lane] {
			return false
		}
	}
	return true
}

func (s *stepAligner) rescale(input int, in *graph.Batch) *graph.Batch {
	if s.rescaled[input] == nil {
		s.rescaled[input] = graph.NewBatch(s.node.In[input])
	}
	if len(s.floats) < len(in.Fixed) {
		s.floats = lanes.Make[float32](len(in.Fixed))
	}
	out, floats := s.rescaled[input], s.floats[:len(in.Fixed)]
	out.Step, out.Attributes = s.step, in.Attributes
	s.ops.Dequantise(floats, in.Fixed, &in.Step)
	s.ops.Quantise(out.Fixed, floats, &out.Step)
	return out
}
