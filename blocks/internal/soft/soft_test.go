package soft_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/trellis"
)

var inf = math.Inf(1)

// drawFrames gives LLRs that float32 holds exactly.
func drawFrames(frames, length int) [][]float64 {
	r, rows := rand.New(rand.NewPCG(1, 2)), make([][]float64, frames)
	for i := range rows {
		for range length {
			rows[i] = append(rows[i], float64(float32(4*r.NormFloat64())))
		}
	}
	return rows
}

func llrs(rows ...[]float64) blocktest.Data    { return blocktest.Frames(graph.LLRs, rows...) }
func symbols(rows ...[]float64) blocktest.Data { return blocktest.Frames(graph.Symbols, rows...) }

func run(t *testing.T, typ string, params graph.Params, inputs blocktest.Ports, outputs ...string) blocktest.Ports {
	t.Helper()
	out, err := flowtest.Block(typ, params, inputs, outputs...)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func near(t *testing.T, what string, got []float32, want []float64) {
	t.Helper()
	equal := func(g float32, w float64) bool {
		return float64(g) == w || !math.IsInf(w, 0) && math.Abs(float64(g)-w) < 1e-6*max(1, math.Abs(w))
	}
	if !slices.EqualFunc(got, want, equal) {
		t.Fatalf("%s gives %v; want %v", what, got, want)
	}
}

func enumerate(t *testing.T, name string, termination trellis.Termination, message []float64) oracle.Result {
	t.Helper()
	frame := testkit.Must(testkit.Must(trellis.Parse(name)).Frame(len(message), termination))
	return oracle.Enumerate(t, frame, nil, message)
}

func TestFramesEqualEnumeration(t *testing.T) {
	messages := drawFrames(graph.Lanes+3, 8)
	for _, c := range []struct {
		code, encoder, table string
		termination          trellis.Termination
	}{
		{"15,-13", "Shift-Register", "", trellis.TailBiting},
		{"23,35,0;0,5,13", "forward", "", trellis.Zero},
		{"lte", "", "", trellis.Zero},
		{"lte", "bcjr", "", trellis.Open},
		{"15,17", "", "0", trellis.Zero},
	} {
		params := graph.Params{"code": c.code, "algorithm": c.encoder, "table_size": c.table, "termination": c.termination.String()}
		out := run(t, "soft_encoder", params, blocktest.Ports{"in": llrs(messages...)}, "out")["out"]
		for i, message := range messages {
			want := enumerate(t, c.code, c.termination, message)
			if c.table == "0" {
				want.Exact = want.MaxLog
			}
			near(t, c.code, out.Rows[i], want.Exact.Code)
		}
	}
}

func TestStreamsEqualEnumeration(t *testing.T) {
	const code = "1,0,5/7;0,1,15/13"
	for _, width := range []int{1, graph.Lanes} {
		all := drawFrames(1, 10*width)[0]
		in := blocktest.Stream(graph.LLRs, all[:width], all[width:5*width], all[5*width:])
		in.Signal.Streams = width
		out := run(t, "soft_encoder", graph.Params{"code": code}, blocktest.Ports{"in": in}, "out")["out"].Floats()
		for l := range width {
			near(t, "a stream", testkit.Column(out, l, width), enumerate(t, code, trellis.Open, testkit.Column(all, l, width)).Exact.Code)
		}
	}
}

func TestSoftMapper(t *testing.T) {
	half := math.Log(3) // whose expected symbol is 1/2
	in := blocktest.Ports{"in": llrs([]float64{inf, -inf}, []float64{0, 0}, []float64{-half, 0})}
	near(t, "out", run(t, "soft_mapper", nil, in, "out")["out"].Floats(), []float64{1, -1, 0, 0, -math.Sqrt2, 0})
	near(t, "reliability", run(t, "soft_mapper", nil, in, "reliability")["reliability"].Floats(), []float64{1, 0, 0.125})
}

func TestSoftDemapper(t *testing.T) {
	y := []float64{1, -3}
	in := blocktest.Ports{"in": symbols(y, y, y), "reliability": symbols([]float64{1}, []float64{0}, []float64{0.25})}
	near(t, "it", run(t, "soft_demapper", graph.Params{"variance": "0.25"}, in, "out")["out"].Floats(), []float64{8, -24, 0, 0, 1, -3})
	near(t, "not listening", run(t, "soft_demapper", graph.Params{"variance": "1", "listen": "off"}, in, "out")["out"].Floats(), make([]float64, 6))
}

func TestCertainBitsDemapAsBPSKDoesUnderFading(t *testing.T) {
	flow := graph.New("test").Add("map", "soft_mapper", nil).Add("fade", "rayleigh", graph.Params{"esn0": "3"}).
		Add("soft", "soft_demapper", nil).Add("plain", "demapper", nil).
		Connect("map.out -> fade -> soft.in").Connect("map.reliability -> soft.reliability").Connect("fade -> plain.in")
	out, err := flowtest.Flow(flow, blocktest.Ports{"map.in": llrs([]float64{inf, -inf, -inf}, []float64{inf, inf, -inf})}, "soft.out", "plain.out")
	if err != nil {
		t.Fatal(err)
	}
	var want []float64
	for _, llr := range out["plain.out"].Floats() {
		want = append(want, float64(llr))
	}
	near(t, "the soft demapper", out["soft.out"].Floats(), want)
}

func TestAddLLRs(t *testing.T) {
	first, second, want := []float64{1, inf, inf, -inf}, []float64{-3, -2, -inf, -inf}, []float64{-2, inf, 0, -inf}
	for what, in := range map[string]blocktest.Ports{
		"frames":    {"first": llrs(first), "second": llrs(second)},
		"streams":   {"first": blocktest.Stream(graph.LLRs, first[:1], first[1:]), "second": blocktest.Stream(graph.LLRs, second)},
		"one input": {"first": llrs(want)},
	} {
		near(t, what, run(t, "add_llrs", nil, in, "out")["out"].Floats(), want)
	}
}

func TestNoisySourceGivesTrueLLRs(t *testing.T) {
	out := run(t, "noisy_source", graph.Params{"length": "4000", "esn0": "0"}, nil, "llrs", "bits")
	bits, n := out["bits"].Bits(), float64(4000*graph.Lanes)
	var mean, variance, ones float64
	for i, llr := range out["llrs"].Floats() {
		l := float64(llr) * (1 - 2*float64(bits[i]))
		mean, variance, ones = mean+l/n, variance+(l-4)*(l-4)/n, ones+float64(bits[i])/n
	}
	// Four standard deviations of each estimate.
	if math.Abs(mean-4) > 4*math.Sqrt(8/n) || math.Abs(variance-8) > 4*8*math.Sqrt(2/n) || math.Abs(ones-0.5) > 2/math.Sqrt(n) {
		t.Errorf("mean %v, variance %v, share of ones %v; want 4, 8 and 0.5", mean, variance, ones)
	}
}

func TestRefusals(t *testing.T) {
	three := []float64{1, 2, 3}
	frame, stream := blocktest.Ports{"in": llrs(three)}, blocktest.Ports{"in": blocktest.Stream(graph.LLRs, three)}
	received := blocktest.Ports{"in": symbols(three), "reliability": symbols([]float64{2})}
	for _, c := range []struct {
		typ    string
		params graph.Params
		in     blocktest.Ports
		want   string
	}{
		{"soft_encoder", graph.Params{"code": "lte", "algorithm": "shift-register"}, frame, "use the forward encoder"},
		{"soft_encoder", graph.Params{"code": "7,5", "algorithm": "bcjr"}, stream, "a stream lacks"},
		{"soft_encoder", graph.Params{"code": "7,5", "termination": "tail-biting"}, stream, "no tail to bite"},
		{"soft_encoder", graph.Params{"code": "7,5", "length": "3"}, stream, "has no length"},
		{"soft_encoder", graph.Params{"code": "23,35,0;0,5,13"}, stream, "1 LLR(s) into a step"},
		{"soft_encoder", graph.Params{"code": "23,35,0;0,5,13"}, frame, "a multiple of 2"},
		{"soft_demapper", nil, received, "give it a variance"},
		{"soft_demapper", graph.Params{"variance": "1"}, received, "from 0 to 1"},
		{"add_llrs", nil, blocktest.Ports{"first": llrs(three), "second": llrs(three[1:])}, "3"},
	} {
		_, err := flowtest.Block(c.typ, c.params, c.in, "out")
		testkit.Refused(t, err, c.want)
	}
}
