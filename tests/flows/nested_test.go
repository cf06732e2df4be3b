package flows_test

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/runtime"
)

// A flowText is a flow file that is being put together.
type flowText struct{ blocks, edges, feedback []string }

func (f *flowText) block(format string, args ...any) {
	f.blocks = append(f.blocks, fmt.Sprintf(format, args...))
}

func (f *flowText) edge(format string, args ...any) {
	f.edges = append(f.edges, fmt.Sprintf(format, args...))
}

func (f *flowText) String() string {
	return fmt.Sprintf("version: 1\nvars: {algorithm: map}\nblocks: {%s}\nedges: [%s]\nfeedback: [%s]\n",
		strings.Join(f.blocks, ", "), strings.Join(f.edges, ", "), strings.Join(f.feedback, ", "))
}

func codedModem() *flowText {
	f := &flowText{}
	f.block("source: {type: random_bits, length: 104}, encode: {type: turbo_encoder, code: lte}, map: {type: mapper, modulation: 8psk-sp}")
	f.block("noise: {type: rayleigh, ebn0: 4.5}, decide: hard_decision, count: error_counter, size: {type: probe, every_iteration: off}")
	f.edge("source -> encode -> map -> noise, source -> count.sent, decide -> count.decoded")
	return f
}

// demapper and decoders add the blocks of one outer and one inner iteration, whose
// names end in o and i.
func (f *flowText) demapper(o, i string) {
	f.block("demap%[1]s: demapper, split%[1]s: turbo_split, join%[1]s: turbo_join", o)
	f.edge("noise -> demap%[1]s -> split%[1]s, a%[2]s.code_extrinsic -> join%[1]s.first, b%[2]s.code_extrinsic -> join%[1]s.second", o, i)
}

func (f *flowText) decoders(o, i string) {
	f.block("a%[1]s: {type: bcjr, algorithm: $algorithm}, b%[1]s: {type: bcjr, algorithm: $algorithm}, pi%[1]s: interleaver, rho%[1]s: deinterleaver", i)
	f.edge("split%[1]s.first -> a%[2]s, split%[1]s.second -> b%[2]s, a%[2]s.extrinsic -> pi%[2]s -> b%[2]s.prior, b%[2]s.extrinsic -> rho%[2]s", o, i)
}

func (f *flowText) decideOn(i string) string {
	f.block("restore: deinterleaver")
	f.edge("b%s.posterior -> restore -> decide, restore -> size", i)
	return f.String()
}

func unrolled(outer, inner int, carry bool) string {
	f, previous := codedModem(), ""
	for o := range outer {
		f.demapper(fmt.Sprint(o), fmt.Sprint(o, "_", inner-1))
		if o > 0 {
			f.edge("join%d -> demap%d.prior", o-1, o)
		}
		for i := range inner {
			name := fmt.Sprint(o, "_", i)
			if f.decoders(fmt.Sprint(o), name); i > 0 || carry && o > 0 {
				f.edge("rho%s -> a%s.prior", previous, name)
			}
			previous = name
		}
	}
	return f.decideOn(previous)
}

func TestNestedLoopsEqualTheirUnrolledChain(t *testing.T) {
	options := runtime.Options{Seed: 1, Stop: graph.Stop{Frames: 200}}
	for _, algorithm := range []string{"algorithm=map", "algorithm=max-log"} {
		for _, c := range []struct {
			outer, inner int
			start        string
		}{{3, 2, "carry"}, {3, 2, "restart"}, {4, 1, "carry"}, {1, 3, "carry"}} {
			f := codedModem()
			f.demapper("", "")
			f.decoders("", "")
			f.feedback = []string{
				fmt.Sprintf("{edge: rho -> a.prior, iterations: %d}", c.inner),
				fmt.Sprintf("{edge: join -> demap.prior, iterations: %d, level: 2, inner: %s}", c.outer, c.start),
			}
			got := flowtest.Run(t, f.decideOn(""), options, algorithm)
			want := flowtest.Run(t, unrolled(c.outer, c.inner, c.start == "carry"), options, algorithm)
			if !reflect.DeepEqual(got.Counts, want.Counts) || !reflect.DeepEqual(got.Means, want.Means) || want.Counts[0].BitErrors == 0 {
				t.Errorf("%s %+v: got %+v %+v, want %+v %+v", algorithm, c, got.Counts, got.Means, want.Counts, want.Means)
			}
		}
	}
}

// Chase combining round a turbo decoder. One CRC ends both the iterations and the rounds.
const chase = `version: 1
vars: {esn0: -6, rounds: 4, stop: on, channel: awgn, algorithm: max-log, inner: ""}
blocks:
  source:  {type: random_bits, length: 80}
  append:  {type: crc_append, crc: lte-24a}
  encode:  {type: turbo_encoder, code: lte}
  map:     mapper
  noise:   {type: $channel, esn0: $esn0}
  demap:   demapper
  combine: add_llrs
  split:   turbo_split
  a:       {type: bcjr, algorithm: $algorithm}
  b:       {type: bcjr, algorithm: $algorithm}
  pi:      interleaver
  rho:     deinterleaver
  restore: deinterleaver
  decide:  hard_decision
  check:   crc_check
  count:   {type: error_counter, every_iteration: on}
edges:
  - source -> append -> encode -> map -> noise -> demap -> combine -> split
  - split.first -> a
  - split.second -> b
  - a.extrinsic -> pi -> b.prior
  - b.extrinsic -> rho
  - b.posterior -> restore -> decide -> check
  - check.out -> count.decoded
  - source -> count.sent
feedback:
  - {edge: rho -> a.prior, iterations: 6, until: check.passed}
  - {edge: combine -> combine.second, level: 2, resend: noise, iterations: $rounds, until: check.passed, early_stop: $stop, inner: $inner}
`

func TestTwoChaseRoundsAreOneAtTwiceTheEnergy(t *testing.T) {
	const frames = 6400
	options := runtime.Options{Seed: 1, Stop: graph.Stop{Frames: frames}}
	two := flowtest.Run(t, chase, options, "esn0=-7.5", "rounds=2", "stop=off").Counts[1].FER()
	one := flowtest.Run(t, chase, options, "esn0=-4.4897", "rounds=1").Counts[0].FER()
	if sigma := math.Sqrt(2 * one * (1 - one) / frames); math.Abs(two-one) > 4*sigma || one < 0.1 || one > 0.9 {
		t.Errorf("the FER is %v after two rounds, and %v after one at 3.01 dB more", two, one)
	}
}

// A frame that is run alone is never regrouped and has no neighbours.
func TestRegroupedRoundsCountWhatEachFrameDoesAlone(t *testing.T) {
	const frames = 150
	for _, vars := range [][]string{{"esn0=-7"}, {"channel=rayleigh", "algorithm=map", "inner=carry"}} {
		var want runtime.Result
		for frame := range int64(frames) {
			alone := flowtest.Run(t, chase, runtime.Options{Workers: 1, From: runtime.Result{Next: frame}, Stop: graph.Stop{Frames: frame + 1}}, vars...)
			want, _ = want.Add(alone)
		}
		for _, workers := range []int{1, 3} {
			got := flowtest.Run(t, chase, runtime.Options{Workers: workers, Stop: graph.Stop{Frames: frames}}, vars...)
			if !reflect.DeepEqual(got.Counts, want.Counts) || !reflect.DeepEqual(got.Means, want.Means) || want.Counts[1].FrameErrors == 0 {
				t.Errorf("%v, %d workers: got %+v %+v, want %+v %+v", vars, workers, got.Counts, got.Means, want.Counts, want.Means)
			}
		}
	}
}

const streamBICM = `version: 1
vars: {iterations: 1, decoder: bcjr, channel: awgn, ebn0: 5}
blocks:
  source:  {type: random_bits, length: 0}
  encode:  {type: conv_encoder, code: "7,5"}
  permute: {type: interleaver, law: "convolutional:17:2"}
  map:     {type: mapper, modulation: 8psk-sp}
  noise:   {type: $channel, ebn0: $ebn0}
  demap:   demapper
  rho:     deinterleaver
  decode:  {type: $decoder, concatenation: serial}
  pi:      interleaver
  decide:  hard_decision
  count:   {type: error_counter, stretch: 100}
edges: [source -> encode -> permute -> map -> noise -> demap -> rho -> decode, decode.code_extrinsic -> pi, decode.posterior -> decide -> count.decoded, source -> count.sent]
feedback: [{edge: pi -> demap.prior, iterations: $iterations, periods: 4}]
`

func TestADemapperInALoopOfStreamsGains(t *testing.T) {
	for _, vars := range [][]string{{}, {"decoder=sova"}, {"channel=rayleigh", "ebn0=8"}} {
		once, looped := flowtest.Count(t, streamBICM, 2048, vars...), flowtest.Count(t, streamBICM, 2048, append(vars, "iterations=5")...)
		t.Log(vars, once.BER(), looped.BER())
		if looped.BitErrors*10 > once.BitErrors || once.BitErrors < 500 {
			t.Errorf("%v: %d bit errors after one iteration, and %d after five", vars, once.BitErrors, looped.BitErrors)
		}
	}
}
