package period

import "github.com/softflow-fec/softflow/graph"

// NewBlock makes the block for a plan's loop, with its indices starting at
// origin. The ring that holds the port named short, if any, lacks a symbol.
func NewBlock(plan *graph.Plan, origin int64, short string) (graph.Block, error) {
	view := plan.View()
	s, err := derive(view, streamLoops(view)[0])
	if err != nil {
		return nil, err
	}
	for _, w := range s.wires {
		if w.name == short {
			w.size--
		}
	}
	return newScheduler(s, origin)
}
