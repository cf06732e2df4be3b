package shared

import (
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/modem"
)

// CodeRate returns the information bits for each code bit of a signal, or 0 if
// that is unknown.
func CodeRate(s graph.Signal) float64 {
	if s.Kind != graph.Symbols {
		return s.Rate
	}
	m, err := modem.Parse(s.Tag("modulation"))
	if err != nil || s.Tag(MixedTag.Name) != "" {
		return 0
	}
	return s.Rate / float64(m.Bits())
}
