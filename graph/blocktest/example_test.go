package blocktest_test

import (
	"fmt"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
)

// precoder gives the running sum of a stream of bits.
var precoder = graph.Spec{
	Type: "precoder", TakesStreams: true,
	Inputs:  []graph.Port{{Name: "in", Kind: graph.Bits}},
	Outputs: []graph.Port{{Name: "out", Kind: graph.Bits}},
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		frames := s.Input("in").Streams == 0
		return func(*graph.Env) (graph.Block, error) {
			var sum uint32 // a bit for each lane
			return graph.Func(func(c *graph.Call) error {
				if frames || c.Start {
					sum = 0
				}
				c.Out[0].Resize(c.In[0].Len)
				for i, word := range c.In[0].Bits {
					sum ^= word
					c.Out[0].Bits[i] = sum
				}
				return nil
			}), nil
		}, nil
	},
}

func Example() {
	in := blocktest.Stream(graph.Bits, []byte{1, 0}, []byte{0}, []byte{0, 1})
	in.Breaks = []int{2}
	result, err := blocktest.Block{Spec: precoder}.Check(blocktest.Ports{"in": in})
	fmt.Println(result.Out["out"].Rows, result.Out["out"].Breaks, err)
	// Output: [[1 1] [1] [0 1]] [2] <nil>
}

func ExampleBlock_Check() {
	careless := precoder
	careless.Setup = func(*graph.Setup) (graph.Maker, error) {
		return graph.Stateless(func(c *graph.Call) error {
			copy(c.Out[0].Bits[1:], c.In[0].Bits)
			return nil
		}), nil
	}
	_, err := blocktest.Block{Spec: careless}.Check(blocktest.Ports{"in": blocktest.Frames(graph.Bits, []byte{1, 0, 1})})
	fmt.Println(err)
	// Output: it must set every value of its outputs, but with stale ones there: its output out differs: frame 0: value 0 is 1 in place of 0
}
