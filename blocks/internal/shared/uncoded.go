package shared

import "github.com/softflow-fec/softflow/graph"

// NoCode is the value of the parameter code for a link without a convolutional code.
const NoCode = "none"

// PassOn is the work of a block that is switched off: it copies its input to its output.
func PassOn(c *graph.Call) error {
	in, out := c.In[0], c.Out[0]
	out.Resize(in.Len)
	out.Copy(0, in, 0, in.Len)
	return nil
}
