package decoders_test

import (
	"math"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/sova"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/phy/viterbi"
)

func checkViterbi(t *testing.T, params graph.Params, channel blocktest.Data, want []byte) {
	t.Helper()
	out := testkit.Must(flowtest.Block("viterbi", params, blocktest.Ports{"channel": channel}, "bits", "posterior"))
	if got := out["bits"].Bits(); !slices.Equal(got, want) {
		t.Fatalf("the block gives %v, the package %v", got, want)
	}
	for i, llr := range out["posterior"].Floats() {
		if llr != 1-2*float32(want[i]) {
			t.Fatalf("posterior[%d] is %v for the bit %d", i, llr, want[i])
		}
	}
}

func TestViterbiBlockEqualsThePlainCall(t *testing.T) {
	code := testkit.Must(trellis.Parse("gsm"))
	frame := testkit.Must(code.Frame(50, trellis.TailBiting))
	llrs, want := gaussianLLRs(1, 35*frame.CodeBits()), make([]byte, 35*50)
	decoder := testkit.Must(viterbi.NewDecoder(frame))
	for i := range 35 {
		testkit.Must(0, decoder.Decode(want[i*50:][:50], llrs[i*100:][:100]))
	}
	checkViterbi(t, graph.Params{"code": "gsm", "termination": "tail-biting"}, framesOfLLRs(llrs, 100), want)

	stream := testkit.Must(viterbi.NewStream(code, viterbi.StreamConfig{Depth: 9, AnyStart: true}))
	want = stream.Flush(testkit.Must(stream.Decode(nil, llrs[1:])))
	checkViterbi(t, graph.Params{"code": "gsm", "depth": "9", "start": "any"}, blocktest.Stream(graph.LLRs, llrs[1:8], llrs[8:]), want)
}

func TestSOVABlockEqualsThePlainCall(t *testing.T) {
	frame := testkit.Must(testkit.Must(trellis.Parse("lte")).Frame(700, trellis.Open))
	params := graph.Params{"code": "lte", "termination": "none", "rule": "Battail", "threshold": "2", "depth": "6", "scale": "0.5", "concatenation": "parallel"}
	config := sova.Config{Rule: sova.Battail, Threshold: 8, Depth: 6, Scale: 0.5, Parallel: true}
	want := trellis.LLRs[float32]{
		Channel: gaussianLLRs(1, 1400), Prior: gaussianLLRs(2, 700),
		Posterior: make([]float32, 700), Extrinsic: make([]float32, 700), CodeExtrinsic: make([]float32, 1400),
	}
	run := func(channel, prior blocktest.Data) blocktest.Ports {
		channel.Signal.Variance = 0.5
		return testkit.Must(flowtest.Block("sova", params, blocktest.Ports{"channel": channel, "prior": prior}, sisoOutputs...))
	}
	testkit.Must(0, testkit.Must(sova.NewDecoder(frame, config)).Decode(&want))
	checkPorts(t, run(framesOfLLRs(want.Channel, 1400), framesOfLLRs(want.Prior, 700)), want)

	testkit.Must(0, testkit.Must(sova.NewStream(frame.Code(), config, 1)).Finish(&want))
	checkPorts(t, run(blocktest.Stream(graph.LLRs, want.Channel[:33], want.Channel[33:]), blocktest.Stream(graph.LLRs, want.Prior)), want)
}

func TestViterbiAndSOVABlocksRefuse(t *testing.T) {
	llrs := gaussianLLRs(1, 40*20)
	llrs[33*20+7] = float32(math.NaN())
	for _, c := range []struct {
		typ     string
		params  graph.Params
		channel blocktest.Data
		hint    string
	}{
		{"viterbi", graph.Params{"code": "7,5"}, framesOfLLRs(llrs, 20), "frame 33: channel[7] is NaN"},
		{"sova", graph.Params{"code": "7,5"}, framesOfLLRs(llrs, 20), "frame 33: channel[7] is NaN"},
		{"sova", graph.Params{"code": "7,5", "overlap": "9"}, framesOfLLRs(llrs[:20], 20), "only in a loop of streams"},
		{"sova", graph.Params{"code": "7,5", "overlap": "9"}, blocktest.Stream(graph.LLRs, llrs[:20]), "only in a loop of streams"},
		{"viterbi", graph.Params{"code": "7,5"}, blocktest.Stream(graph.LLRs, llrs[:100], llrs[100:]), "667 is NaN"},
		{"viterbi", graph.Params{"code": "7,5", "depth": "5"}, framesOfLLRs(llrs, 20), "are for streams"},
		{"viterbi", graph.Params{"code": "46321,51271"}, framesOfLLRs(make([]float32, 1e5), 1e5), "use shorter frames"},
	} {
		_, err := flowtest.Block(c.typ, c.params, blocktest.Ports{"channel": c.channel}, "posterior")
		testkit.Refused(t, err, c.hint)
	}
}
