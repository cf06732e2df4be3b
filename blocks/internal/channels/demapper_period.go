package channels

import (
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/modem"
)

// demapperModule is the demapper as it stands in a loop of streams. A step is one
// symbol, and needs no other.
func demapperModule(m *modem.Modem, algorithm modem.Algorithm, variance float64) graph.WindowModule {
	return graph.WindowModule{
		Gives: []int{m.Bits()},
		Make: func(calls graph.WindowSchedule) (func(*graph.Window) error, error) {
			demapper, err := m.NewDemapper(algorithm, calls.Streams)
			return func(w *graph.Window) error {
				return demapper.Demap(w.Out[0], modem.Received{Symbols: w.In[0], Gains: w.Gains[0], Prior: w.In[1], Variance: variance})
			}, err
		},
	}
}
