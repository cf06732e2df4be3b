package runtime

import (
	"slices"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes/regroup"
)

// attributeNames returns those of each output.
func attributeNames(outputs []graph.Signal) (names [][]string) {
	for _, out := range outputs {
		var own []string
		for _, a := range out.Attributes() {
			own = append(own, a.Name)
		}
		names = append(names, own)
	}
	return names
}

// inheritAttributes gives an output the named attributes, each as the first input
// that has it does. A pool serves many edges, so the batch may have had others.
func inheritAttributes(out *graph.Batch, names []string, inputs []*graph.Batch) {
	out.Attributes = slices.Grow(out.Attributes[:0], len(names))[:len(names)]
	for i, name := range names {
		out.Attributes[i] = graph.AttributeValues{Name: name}
		for _, in := range slices.Backward(inputs) {
			if in == nil {
				continue
			}
			if values := in.Attribute(name); values != nil {
				out.Attributes[i].Values = *values
			}
		}
	}
}

// moveAttributes is to attributes what [copyLanes] is to data.
func moveAttributes(dst, src *graph.Batch, m regroup.Move) {
	dst.Attributes = slices.Grow(dst.Attributes[:0], len(src.Attributes))[:len(src.Attributes)]
	for i := range src.Attributes {
		to, from := &dst.Attributes[i], &src.Attributes[i]
		to.Name = from.Name
		for j, k := range m.All() {
			to.Values[j] = from.Values[k]
		}
	}
}
