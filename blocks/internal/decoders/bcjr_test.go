package decoders_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/bcjr"
	"github.com/softflow-fec/softflow/phy/noise"
	"github.com/softflow-fec/softflow/phy/trellis"
)

var sisoOutputs = []string{"extrinsic", "posterior", "code_extrinsic"}

func gaussianLLRs(key uint64, n int) []float32 {
	llrs := make([]float32, n)
	noise.NewSource(key, 0).AddGaussian(llrs, llrs, 3)
	return llrs
}

func framesOfLLRs(llrs []float32, length int) blocktest.Data {
	return blocktest.Frames(graph.LLRs, slices.Collect(slices.Chunk(llrs, length))...)
}

func runBCJR(t *testing.T, typ string, params graph.Params, inputs blocktest.Ports) blocktest.Ports {
	t.Helper()
	out, err := flowtest.Block(typ, params, inputs, sisoOutputs...)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func checkPorts(t *testing.T, got blocktest.Ports, want trellis.LLRs[float32]) {
	t.Helper()
	for i, values := range [][]float32{want.Extrinsic, want.Posterior, want.CodeExtrinsic} {
		if port := sisoOutputs[i]; !slices.Equal(got[port].Floats(), values) {
			t.Errorf("%s is %.6v, and %.6v from package bcjr", port, fmt.Sprint(got[port].Floats()), fmt.Sprint(values))
		}
	}
}

func TestBCJRBlockEqualsThePlainCall(t *testing.T) {
	frame := testkit.Must(testkit.Must(trellis.Parse("lte")).Frame(50, trellis.Zero))
	const frames = 35
	for _, c := range []struct {
		typ    string
		params graph.Params
		config bcjr.Config
	}{
		{"bcjr", graph.Params{}, bcjr.Config{}},
		{"bcjr", graph.Params{"precision": "double", "scale": "0.5"}, bcjr.Config{Double: true, Scale: 0.5}},
		{"bcjr", graph.Params{"algorithm": "Max-Log"}, bcjr.Config{Algorithm: bcjr.MaxLog}},
		{"bcjr", graph.Params{"algorithm": "max-log", "concatenation": "parallel"}, bcjr.Config{Algorithm: bcjr.MaxLog, Scale: 0.75, Parallel: true}},
		{"bcjr", graph.Params{"algorithm": "max-log", "concatenation": "serial"}, bcjr.Config{Algorithm: bcjr.MaxLog, Scale: 0.75}},
		{"bcjr", graph.Params{"algorithm": "log-map", "table_size": "3"}, bcjr.Config{Algorithm: bcjr.LogMAP, TableSize: 3}},
		{
			"bcjr", graph.Params{"algorithm": "fixed-point", "reliability": "3", "input_bits": "4", "gamma_bits": "7", "alpha_bits": "9", "beta_bits": "10", "output_bits": "11"},
			bcjr.Config{Algorithm: bcjr.FixedPoint, Reliability: 3, Words: bcjr.Words{Input: 4, Gamma: 7, Alpha: 9, Beta: 10, Output: 11}},
		},
		{"sliding", graph.Params{}, bcjr.Config{Schedule: bcjr.Sliding}},
		{"bcjr", graph.Params{"schedule": "sliding", "window": "7", "overlap": "3"}, bcjr.Config{Schedule: bcjr.Sliding, Window: 7, Overlap: 3}},
		{"forward", graph.Params{"interval": "40"}, bcjr.Config{Schedule: bcjr.Forward, Interval: 40}},
		{"combined", graph.Params{"tolerance": "0.1"}, bcjr.Config{Schedule: bcjr.Combined, Tolerance: 0.1}},
	} {
		t.Run(fmt.Sprint(c.typ, c.params), func(t *testing.T) {
			want := trellis.LLRs[float32]{
				Channel: gaussianLLRs(1, frames*frame.CodeBits()), CodeExtrinsic: make([]float32, frames*frame.CodeBits()),
				Extrinsic: make([]float32, frames*50), Posterior: make([]float32, frames*50),
			}
			inputs := blocktest.Ports{"channel": framesOfLLRs(want.Channel, frame.CodeBits())}
			if c.config.Algorithm != bcjr.MaxLog { // a graph quantises each input on its own
				want.Prior = gaussianLLRs(2, frames*50)
				inputs["prior"] = framesOfLLRs(want.Prior, 50)
			}
			if err := testkit.Must(bcjr.NewDecoder(frame, c.config)).Decode(&want); err != nil {
				t.Fatal(err)
			}
			c.params["code"] = "lte"
			checkPorts(t, runBCJR(t, c.typ, c.params, inputs), want)
		})
	}
}

func TestBCJRBlockEqualsEnumeration(t *testing.T) {
	for termination, precision := range map[trellis.Termination]string{trellis.Zero: "fast", trellis.Open: "fast", trellis.TailBiting: "double"} {
		frame := testkit.Must(testkit.Must(trellis.Parse("gsm")).Frame(9, termination))
		channel := make([]float64, frame.CodeBits())
		for i, llr := range gaussianLLRs(3, len(channel)) {
			channel[i] = float64(llr)
		}
		got := runBCJR(t, "bcjr", graph.Params{"code": "gsm", "termination": termination.String(), "precision": precision},
			blocktest.Ports{"channel": blocktest.Frames(graph.LLRs, channel)})["posterior"].Floats()
		for i, want := range oracle.Enumerate(t, frame, channel, nil).Exact.Message {
			if !(math.Abs(float64(got[i])-want) < 1e-4) {
				t.Errorf("%v: bit %d has %v, want %v", termination, i, got[i], want)
			}
		}
	}
}

func TestBCJRClipsOnlyExtrinsicOutputs(t *testing.T) {
	inputs := blocktest.Ports{"channel": framesOfLLRs(gaussianLLRs(1, 400), 200)}
	for algorithm, slack := range map[string]float64{"map": 0, "max-log": 0.1} { // a step is near 2/32
		free := runBCJR(t, "bcjr", graph.Params{"code": "7,5", "algorithm": algorithm}, inputs)
		clipped := runBCJR(t, "bcjr", graph.Params{"code": "7,5", "algorithm": algorithm, "clip": "2"}, inputs)
		for _, port := range sisoOutputs {
			got := clipped[port].Floats()
			for i, want := range free[port].Floats() {
				if port != "posterior" {
					want = min(max(want, -2), 2)
				}
				if math.Abs(float64(got[i]-want)) > slack {
					t.Fatalf("%s: %s[%d] is %v, want %v", algorithm, port, i, got[i], want)
				}
			}
		}
	}
}

func TestBCJRBlockOnAStream(t *testing.T) {
	channel, prior := gaussianLLRs(1, 2000), gaussianLLRs(2, 1000)
	channel[1999] = 0 // the block gets no such value, and must take it as erased
	want := trellis.LLRs[float32]{Channel: channel, Prior: prior, Extrinsic: []float32{}, Posterior: []float32{}, CodeExtrinsic: []float32{}}
	if err := testkit.Must(bcjr.NewStream(testkit.Must(trellis.Parse("gsm")), bcjr.Config{}, 1)).Finish(&want); err != nil {
		t.Fatal(err)
	}
	want.CodeExtrinsic = want.CodeExtrinsic[:1999]
	for _, piece := range []int{3, 501, 2000} {
		checkPorts(t, runBCJR(t, "bcjr", graph.Params{"code": "gsm"}, blocktest.Ports{
			"channel": blocktest.Stream(graph.LLRs, slices.Collect(slices.Chunk(channel[:1999], piece))...),
			"prior":   blocktest.Stream(graph.LLRs, slices.Collect(slices.Chunk(prior, piece))...),
		}), want)
	}
}

func TestBCJRLengthensTheOverlapOfAPuncturedCode(t *testing.T) {
	errors := func(vars ...string) int64 {
		return flowtest.Count(t, "bcjr-variants", 320, append(vars, "code=dvb-s", "puncture=7/8", "ebn0=4")...).BitErrors
	}
	full, long, short := errors(), errors("schedule=sliding"), errors("schedule=sliding", "overlap=35")
	if float64(long) > 1.05*float64(full) || float64(short) < 1.5*float64(full) {
		t.Errorf("%d errors over the whole frame, %d by default and %d with five constraint lengths", full, long, short)
	}
}

func TestBCJRBlockRefuses(t *testing.T) {
	frames, stream := framesOfLLRs(make([]float32, 24), 24), blocktest.Stream(graph.LLRs, make([]float32, 24))
	broken := make([]float32, 48)
	broken[24+5] = float32(math.NaN())
	for _, c := range []struct {
		hint   string
		params graph.Params
		inputs blocktest.Ports
	}{
		{"code", graph.Params{}, blocktest.Ports{"channel": frames}},
		{"octal", graph.Params{"code": "7,9"}, blocktest.Ports{"channel": frames}},
		{"depuncture first", graph.Params{"code": "7,5,3,1,7"}, blocktest.Ports{"channel": frames}},
		{"takes 44", graph.Params{"code": "7,5", "length": "20"}, blocktest.Ports{"channel": frames}},
		{"takes 10", graph.Params{"code": "7,5"}, blocktest.Ports{"channel": frames, "prior": frames}},
		{"has no window", graph.Params{"code": "7,5", "window": "8"}, blocktest.Ports{"channel": frames}},
		{"use the algorithm map", graph.Params{"code": "7,5", "algorithm": "max-log", "schedule": "forward"}, blocktest.Ports{"channel": frames}},
		{"no tail to bite", graph.Params{"code": "7,5", "termination": "tail-biting"}, blocktest.Ports{"channel": stream}},
		{"has no length", graph.Params{"code": "7,5", "length": "10"}, blocktest.Ports{"channel": stream}},
		{"frame 1: channel[5] is NaN", graph.Params{"code": "7,5"}, blocktest.Ports{"channel": framesOfLLRs(broken, 24)}},
		{"frame 1: channel[5] is NaN", graph.Params{"code": "7,5", "schedule": "forward"}, blocktest.Ports{"channel": framesOfLLRs(broken, 24)}},
		{"frame 1: Channel[5] is NaN", graph.Params{"code": "7,5", "precision": "double"}, blocktest.Ports{"channel": framesOfLLRs(broken, 24)}},
		{"position 29 of stream 0", graph.Params{"code": "7,5"}, blocktest.Ports{"channel": blocktest.Stream(graph.LLRs, broken)}},
	} {
		_, err := flowtest.Block("bcjr", c.params, c.inputs, "posterior")
		testkit.Refused(t, err, c.hint)
	}
}
