package peers_test

import (
	"testing"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/turbo"
)

// BenchmarkPortable sets plain Go against IT++'s decoder, on the LTE code.
func BenchmarkPortable(b *testing.B) {
	b.Setenv(isa.Env, "portable")
	peer := buildITPP(b)
	for metric, options := range map[string][]turbo.Option{"LOGMAX": nil, "MAP": {turbo.MAP()}} {
		b.Run(metric, func(b *testing.B) {
			sideBySide(b, func() float64 {
				mbps, _ := peer.timeTurbo(b, itppTurbo{First: "13,15", K: 6144, Iterations: 6, Metric: metric, EbN0: 0.7, Frames: 24})
				return mbps
			}, turboRate(turbo.Config{}, 6144, lanes.N, options...))
		})
	}
}
