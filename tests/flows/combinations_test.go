package flows_test

import (
	"bytes"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/flows"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/modem"
	"github.com/softflow-fec/softflow/runtime"
)

func TestACodeIsKnownAgainAfterDemuxAndMux(t *testing.T) {
	const flow = `version: 1
vars: {encoder: "", code: ""}
blocks:
  source: {type: random_bits, length: 100}
  encode: {type: $encoder, code: $code}
  deal: {type: demux, turns: "1,1,2"}
  good: {type: bec, p: 0}
  fair: {type: bsc, p: 1e-12}
  gather: {type: mux, turns: "1,1,2"}
  split: turbo_split
  decode: bcjr
  decide: hard_decision
  count: error_counter
edges:
  - source -> encode -> deal
  - deal.first -> good -> gather.first
  - deal.second -> fair -> gather.second
  - %s -> decode.channel
  - decode.posterior -> decide -> count.decoded
  - source -> count.sent
`
	// The turbo code's codewords are as long as LTE's, which turbo_split assumes if it is not told.
	turbo := fmt.Sprintf(flow, "gather -> split\n  - split.first")
	conv := strings.Replace(fmt.Sprintf(flow, "gather"), "  split: turbo_split\n", "", 1)
	for encoder, flow := range map[string]string{"turbo_encoder": turbo, "conv_encoder": conv} {
		if count := flowtest.Count(t, flow, 32, "encoder="+encoder, "code=1,17/13"); count.BitErrors > 0 {
			t.Errorf("%s: %d errors without noise", encoder, count.BitErrors)
		}
	}
}

func TestFixedPointDecodesEveryModulation(t *testing.T) {
	for _, modulation := range modem.Presets() {
		count := flowtest.Count(t, "lte-turbo", 32, "k=40", "iterations=2", "algorithm=fixed-point", "ebn0=40", "modulation="+modulation)
		if count.BitErrors > 0 {
			t.Errorf("%s: %d errors at 40 dB", modulation, count.BitErrors)
		}
	}
}

func TestSOVAsThresholdFollowsTheDemappersVariance(t *testing.T) {
	const flow = `version: 1
blocks:
  read: {type: read_symbols, format: text}
  demap: {type: demapper, variance: 0.5}
  decode: {type: sova, code: "7,5", threshold: 3}
  write: {type: write, format: text}
edges: [read -> demap -> decode.channel, decode.posterior -> write]
`
	// The nearest rival differs in 5 values, so the threshold bites: 3 times 2/0.5.
	out, _, _ := piped(t, flow, []byte(strings.Repeat("1 ", 40)))
	if first := strings.Fields(string(out))[0]; first != "12" {
		t.Errorf("the first posterior is %s, want 12", first)
	}
}

func TestTheFillOfAStreamsLastSymbolIsNotCounted(t *testing.T) {
	const plain = `version: 1
vars: {modulation: ""}
blocks:
  read: {type: read_bits, format: bits}
  map: {type: mapper, modulation: $modulation}
  noise: {type: awgn, esn0: 60}
  demap: demapper
  decide: hard_decision
  count: error_counter
edges: [read -> map, map -> noise -> demap, demap -> decide, decide -> count.decoded, read -> count.sent]
`
	coded := strings.NewReplacer(
		"blocks:", "blocks:\n  encode: {type: conv_encoder, code: gsm}\n  decode: viterbi",
		"read -> map", "read -> encode -> map", "demap -> decide", "demap -> decode, decode.posterior -> decide",
	).Replace(plain)
	for _, modulation := range modem.Presets() {
		for bits := 1000; bits < 1008; bits++ {
			for _, flow := range []string{plain, coded} {
				_, _, result := piped(t, flow, make([]byte, bits), "modulation="+modulation)
				if count := result.Counts[0]; count.Bits != int64(bits) || count.BitErrors > 0 {
					t.Errorf("%s: %d errors in %d bits, of %d sent", modulation, count.BitErrors, count.Bits, bits)
				}
			}
		}
	}
}

func TestStreamsThatCannotKeepPaceAreRefused(t *testing.T) {
	const flow = `version: 1
blocks:
  source: {type: random_bits, length: 0}
  encode: {type: conv_encoder, code: "171,133"}
  puncture: {type: puncturer, pattern: 3/4}
  noise: {type: bsc, p: 0.001}
  decode: viterbi
  count: error_counter
edges:
  - source -> encode -> puncture -> noise -> decode
  - decode.bits -> count.decoded
  - source -> count.sent
`
	const want = "test.yaml:11: count: decode.bits gives 0.6667 positions for each of source.out, but count.decoded takes 1"
	if _, err := flowtest.Compile(flow); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("without a depuncturer: %v, want %s", err, want)
	}
}

func TestARandomSourceBesideAReaderEndsAtAFixedFrame(t *testing.T) {
	const flow = `version: 1
blocks:
  read: {type: read_bits, format: bits, length: 1000}
  count: error_counter
  source: {type: random_bits, length: 1}
  write: {type: write, format: bits}
edges: [read -> count.sent, read -> count.decoded, source -> write]
`
	written := func(frames int64, workers int) int {
		var out bytes.Buffer
		flowtest.Run(t, flow, runtime.Options{Stdin: bytes.NewReader(make([]byte, 200*1000)), Stdout: &out, Workers: workers, Stop: graph.Stop{Frames: frames}})
		return out.Len()
	}
	if got := written(70, 3); got != 70 {
		t.Errorf("a limit of 70 frames lets %d be written", got)
	}
	for range 10 {
		if one, many := written(0, 1), written(0, 8); one != many {
			t.Fatalf("one worker writes %d frames, and eight write %d", one, many)
		}
	}
}

func TestFramesCutFromAStreamMeetNoOthers(t *testing.T) {
	const flow = `version: 1
vars: {sent: source}
blocks:
  source: {type: random_bits, length: 128}
  mark: attach_marker
  sync: {type: frame_sync, bytes: 16}
  mix: randomiser
  count: error_counter
edges:
  - source -> mark -> sync -> mix -> count.decoded
  - $sent -> count.sent
`
	const want = "count: the frames of mix.out are cut from a stream by sync, and do not keep step with those of source.out"
	if _, err := flowtest.Compile(flow); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("against the source: %v, want %s", err, want)
	}
	if count := flowtest.Count(t, flow, 70, "sent=sync"); count.Frames != 70 {
		t.Errorf("against frames of the same cut, %d of 70 are counted", count.Frames)
	}
}

func TestAProbeDoesNotUseUpACountersFrames(t *testing.T) {
	const flow = `version: 1
blocks:
  read: {type: read_bits, format: bits}
  noise: {type: bsc, p: 0.1}
  decide: hard_decision
  count: {type: error_counter, stretch: 100000}
  size: probe
edges: [read -> noise -> decide -> count.decoded, read -> count.sent, noise -> size]
`
	result := flowtest.Run(t, flow, runtime.Options{Stdin: bytes.NewReader(make([]byte, 1e6)), Stop: graph.Stop{Frames: 5}})
	if got := result.Counts[0].Frames; got != 5 || result.StoppedBy != runtime.ByFrames {
		t.Errorf("%d of 5 stretches are counted, until %q", got, result.StoppedBy)
	}
}

func TestDecisionsForgetTheirChannelsNoise(t *testing.T) {
	const flow = `version: 1
blocks:
  source: {type: random_bits, length: 100}
  encode: {type: conv_encoder, code: "7,5"}
  map: mapper
  noise: {type: awgn, esn0: 40}
  demap: demapper
  relay: hard_decision
  hop: {type: bsc, p: 1e-9}
  decode: {type: bcjr, algorithm: fixed-point}
  decide: hard_decision
  count: error_counter
edges:
  - source -> encode -> map -> noise -> demap -> relay -> hop -> decode.channel
  - decode.posterior -> decide -> count.decoded
  - source -> count.sent
`
	if count := flowtest.Count(t, flow, 32); count.BitErrors > 0 {
		t.Errorf("%d errors over two clean hops", count.BitErrors)
	}
}

func TestALimitMayCutAStreamWithinAStep(t *testing.T) {
	const flow = `version: 1
blocks:
  read: {type: read_bits, format: bits}
  encode: {type: conv_encoder, code: "3,1,0,0;0,3,1,0;0,0,3,1"}
  noise: {type: bsc, p: 0.01}
  decode: viterbi
  count: error_counter
edges: [read -> encode -> noise -> decode, decode.bits -> count.decoded, read -> count.sent]
`
	for reason, stop := range map[runtime.Reason]graph.Stop{runtime.ByFrames: {Frames: 5}, runtime.ByErrors: {Errors: 5}} {
		if result := flowtest.Run(t, flow, runtime.Options{Stdin: bytes.NewReader(make([]byte, 3e6)), Stop: stop}); result.StoppedBy != reason {
			t.Errorf("stopped by %q, want %q", result.StoppedBy, reason)
		}
	}
	_, err := runtime.Run(t.Context(), testkit.Must(flowtest.Compile(flow)), runtime.Options{Stdin: bytes.NewReader(make([]byte, 100))})
	if err == nil || !strings.Contains(err.Error(), "ends 1 bit(s) into a step") {
		t.Errorf("an input that ends within a step: %v", err)
	}
}

func TestEachMeterSkipsTheStartOfAStreamByItself(t *testing.T) {
	alone := string(testkit.Must(flows.Source("stream-turbo")))
	probed := strings.NewReplacer(
		"\nblocks:\n", "\nblocks:\n  size: {type: probe, stretch: 2000}\n", "\nedges:\n", "\nedges:\n  - demap -> size\n",
	).Replace(alone)
	vars := []string{"iterations=2", "stretch=20", "ebn0=0"}
	if want, got := flowtest.Count(t, alone, 96, vars...), flowtest.Count(t, probed, 96, vars...); !reflect.DeepEqual(got, want) {
		t.Errorf("beside a probe the counter has %+v, and alone %+v", got, want)
	}
}

// A decoder that is an interleaver's only reader does its work, which leaves the
// interleaver no time of its own. A second reader rules that out.
func TestASecondReaderOfAnInterleaverChangesNoCount(t *testing.T) {
	alone := string(testkit.Must(flows.Source("lte-turbo")))
	watched := strings.NewReplacer("blocks:\n", "blocks:\n  one: probe\n  two: probe\n",
		"edges:\n", "edges:\n  - interleave -> one\n  - deinterleave -> two\n").Replace(alone)
	var counts [2][]runtime.Count
	for i, flow := range []string{alone, watched} {
		result := flowtest.Run(t, flow, runtime.Options{Seed: 1, Stop: graph.Stop{Frames: 500}}, "k=256", "ebn0=0.8")
		counts[i] = result.Counts
		for _, block := range result.Blocks {
			if idle := flow == alone && isa.Best() != isa.Portable; block.Block == "interleave" && idle != (block.Time == 0) {
				t.Errorf("flow %d: the interleaver took %v", i, block.Time)
			}
		}
	}
	if counts[0][0].FrameErrors == 0 || !reflect.DeepEqual(counts[0], counts[1]) {
		t.Errorf("the counts are %+v and %+v", counts[0], counts[1])
	}
}
