package coding_test

import (
	"math"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
)

func TestStreamInterleaverTakesEveryKind(t *testing.T) {
	for _, c := range []struct {
		signal graph.Signal
		width  int
		fill   float32
	}{
		{graph.Signal{Kind: graph.Bits, Streams: 1}, 1, 0},
		{graph.Signal{Kind: graph.LLRs, Streams: 1}, 1, float32(math.Inf(1))},
		{graph.Signal{Kind: graph.LLRs, Streams: graph.Lanes}, graph.Lanes, float32(math.Inf(1))},
		{graph.Signal{Kind: graph.Symbols, Complex: true, Streams: 1}, 2, 1},
	} {
		positions := func(values ...float32) (all []float32) {
			for _, v := range values {
				all = append(all, slices.Repeat([]float32{v}, c.width)...)
			}
			return all
		}
		in := blocktest.Data{Signal: c.signal, Rows: [][]float32{positions(1), positions(0, 1), positions(1, 0)}}
		flow := graph.New("test").Add("pi", "interleaver", graph.Params{"law": "convolutional:2:1"}).Add("rho", "deinterleaver", nil).Connect("pi -> rho")
		out := testkit.Must(flowtest.Flow(flow, blocktest.Ports{"pi.in": in}, "pi.out", "rho.out"))
		if got := out["pi.out"].Floats(); !slices.Equal(got, positions(1, c.fill, 1, 0, 0, 1, c.fill)) {
			t.Errorf("%v: interleaved to %v", c.signal, got)
		}
		if got := out["rho.out"].Floats(); !slices.Equal(got, in.Floats()) {
			t.Errorf("%v: deinterleaved to %v", c.signal, got)
		}
	}
}
