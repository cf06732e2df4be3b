package channels_test

import (
	"math"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
)

// stage is a block that is named after its type.
type stage struct {
	typ    string
	params graph.Params
}

// chain feeds data through the stages in turn, and returns what leaves each.
func chain(data blocktest.Data, stages ...stage) (blocktest.Ports, error) {
	flow := graph.New("test")
	var names []string
	for i, s := range stages {
		if flow.Add(s.typ, s.typ, s.params); i > 0 {
			flow.Connect(names[i-1] + " -> " + s.typ + ".in")
		}
		names = append(names, s.typ)
	}
	return flowtest.Flow(flow, blocktest.Ports{names[0] + ".in": data}, names...)
}

func link(modulation, channel, ebn0 string) []stage {
	return []stage{{"mapper", graph.Params{"modulation": modulation}}, {channel, graph.Params{"ebn0": ebn0}}, {"demapper", nil}}
}

func TestEbN0UsesTheTrueRate(t *testing.T) {
	in := blocktest.Frames(graph.Bits, testkit.RandomBits(1, 132))
	in.Signal.Rate = 40.0 / 132
	got := testkit.Must(chain(in, link("256qam", "awgn", "10")...))
	// 132 bits take 17 symbols, whose energy is spent on 40 information bits.
	if got, want := got["awgn"].Signal.Variance, 17.0/40/10/2; math.Abs(got-want) > 1e-15 {
		t.Errorf("the variance is %v, want %v", got, want)
	}
	if out := got["demapper"].Signal; out.Len != 132 || math.Abs(out.Rate-in.Signal.Rate) > 1e-15 {
		t.Errorf("the demapper gives %v of rate %v", out, out.Rate)
	}
}

func TestNoiseOfTwoChannelsAdds(t *testing.T) {
	const n = 20_000
	got := testkit.Must(chain(blocktest.Frames(graph.Symbols, make([]float32, n)),
		stage{"rayleigh", graph.Params{"esn0": "0"}}, stage{"awgn", graph.Params{"esn0": "-10"}}))["awgn"]
	var power float64
	for _, y := range got.Floats() {
		power += float64(y*y) / n
	}
	if s := got.Signal; s.Variance != 5.5 || !s.Faded || math.Abs(power/5.5-1) > 4*math.Sqrt(2.0/n) {
		t.Errorf("the power is %v, and the signal says %+v", power, s)
	}
}

// A frame's numbers are keyed as a stream's are, so all layouts must agree with
// the frames, however the streams are cut.
func TestStreamsEqualFrames(t *testing.T) {
	const n = 600
	words := testkit.RandomWords(2, n)
	var frames [][]byte
	sideBySide := make([]byte, n*graph.Lanes)
	for l := range graph.Lanes {
		frames = append(frames, testkit.Lane(words, l))
		for i, bit := range frames[l] {
			sideBySide[i*graph.Lanes+l] = bit
		}
	}
	for _, stages := range [][]stage{
		link("bpsk", "awgn", "3"), link("bpsk", "rayleigh", "3"), link("qpsk", "rayleigh", "3"),
		link("8psk", "awgn", "3"), link("64qam", "rayleigh", "3"),
		{{"bsc", graph.Params{"p": "0.2"}}}, {{"bec", graph.Params{"p": "0.2"}}},
	} {
		last := stages[len(stages)-1].typ
		want := testkit.Must(chain(blocktest.Frames(graph.Bits, frames...), stages...))[last].Rows
		for width, bits := range map[int][]byte{1: frames[0], graph.Lanes: sideBySide} {
			in := blocktest.Stream(graph.Bits, bits[:width], bits[width:8*width], bits[8*width:333*width], bits[333*width:])
			in.Signal.Streams = width
			got := testkit.Must(chain(in, stages...))[last].Floats()
			if len(got) != n*width {
				t.Fatalf("%v: %d streams gave %d LLRs", stages, width, len(got))
			}
			for i, llr := range got {
				if llr != want[i%width][i/width] {
					t.Fatalf("%v: LLR %d of %d streams is %v, want %v", stages, i, width, llr, want[i%width][i/width])
				}
			}
		}
	}
}

func TestAStreamMayEndWithinASymbol(t *testing.T) {
	got := testkit.Must(chain(blocktest.Stream(graph.Bits, testkit.Bits("101101")), link("16qam", "awgn", "40")...))["demapper"]
	var decided []byte
	for _, llr := range got.Floats() {
		decided = append(decided, byte(math.Float32bits(llr)>>31))
	}
	if !slices.Equal(decided, testkit.Bits("10110100")) {
		t.Errorf("the LLRs are %v", got.Floats())
	}
}

func TestBinaryChannels(t *testing.T) {
	const n = 20_000
	bits, inf := testkit.RandomBits(3, n), math.Inf(1)
	for _, c := range []struct {
		typ, text      string
		p, spared, hit float64
	}{
		{"bsc", "0.1", 0.1, math.Log(9), -math.Log(9)}, {"bsc", "0", 0, inf, -inf}, {"bsc", "1", 1, -inf, inf},
		{"bec", "0.3", 0.3, inf, 0}, {"bec", "1", 1, inf, 0},
	} {
		var hits float64
		for i, llr := range testkit.Must(chain(blocktest.Frames(graph.Bits, bits), stage{c.typ, graph.Params{"p": c.text}}))[c.typ].Floats() {
			switch sign := float32(1 - 2*int(bits[i])); {
			case llr == 0 && math.Signbit(float64(llr)):
				t.Fatalf("%v: an erasure keeps its bit's sign", c)
			case llr*sign == float32(c.hit):
				hits++
			case llr*sign != float32(c.spared):
				t.Fatalf("%v: a %d became %v", c, bits[i], llr)
			}
		}
		if math.Abs(hits-n*c.p) > 4*math.Sqrt(n*c.p*(1-c.p)) {
			t.Errorf("%v: %v of %d bits were hit", c, hits, n)
		}
	}
}

func TestMistakesAreExplained(t *testing.T) {
	bits := blocktest.Frames(graph.Bits, testkit.Bits("0110"))
	unknownRate := bits
	unknownRate.Signal.Rate = 0
	mapper, noise := stage{"mapper", nil}, stage{"awgn", graph.Params{"ebn0": "1"}}
	for hint, stages := range map[string][]stage{
		"exactly one of ebn0 and esn0": {mapper, {"awgn", graph.Params{"ebn0": "1", "esn0": "1"}}},
		"give it exactly one":          {mapper, {"rayleigh", nil}},
		"put the fading first":         {mapper, noise, {"rayleigh", noise.params}},
		"give it a variance":           {mapper, {"demapper", nil}},
		"bpsk takes real symbols":      {mapper, noise, {"demapper", graph.Params{"modulation": "qpsk"}}},
	} {
		_, err := chain(bits, stages...)
		testkit.Refused(t, err, hint)
	}
	_, err := chain(unknownRate, mapper, noise)
	testkit.Refused(t, err, "give esn0 instead")
}
