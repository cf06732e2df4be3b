package coding_test

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/turbo"
)

// chain returns a flow of blocks, each written as "type name=value ..." and
// named by its type, and of the given edges.
func chain(edges string, blocks ...string) *graph.Flow {
	flow := graph.New("test")
	for _, block := range blocks {
		fields, params := strings.Fields(block), graph.Params{}
		for _, v := range flowtest.Vars(fields[1:]...) {
			params[v.Name] = v.Value
		}
		flow.Add(fields[0], fields[0], params)
	}
	for edge := range strings.SplitSeq(edges, ";") {
		if edge != "" {
			flow.Connect(edge)
		}
	}
	return flow
}

func run(tb rapid.TB, flow *graph.Flow, port string, in blocktest.Data, outputs ...string) []blocktest.Data {
	tb.Helper()
	named, err := flowtest.Flow(flow, blocktest.Ports{port: in}, outputs...)
	if err != nil {
		tb.Fatal(err)
	}
	data := make([]blocktest.Data, len(outputs))
	for i, output := range outputs {
		data[i] = named[output]
	}
	return data
}

// counting returns 1 to n, so that a value tells where it came from.
func counting(n int) []float32 {
	values := make([]float32, n)
	for i := range values {
		values[i] = float32(i + 1)
	}
	return values
}

// inPieces cuts a stream at random places. Each position has width values.
func inPieces[T byte | float32](t *rapid.T, kind graph.Kind, values []T, width int) blocktest.Data {
	var pieces [][]T
	for len(values) > 0 {
		n := width * rapid.IntRange(1, len(values)/width).Draw(t, "piece")
		pieces, values = append(pieces, values[:n]), values[n:]
	}
	return blocktest.Stream(kind, pieces...)
}

func expect(tb rapid.TB, got blocktest.Data, rate float64, want ...float32) {
	tb.Helper()
	if !slices.Equal(got.Floats(), want) || math.Abs(got.Signal.Rate-rate) > 1e-12 {
		tb.Errorf("got %v at rate %v, want %v at rate %v", got.Floats(), got.Signal.Rate, want, rate)
	}
}

func expectTags(t *testing.T, signal graph.Signal, tags ...string) {
	t.Helper()
	for _, tag := range flowtest.Vars(tags...) {
		if got := signal.Tag(tag.Name); got != tag.Value {
			t.Errorf("the tag %s is %q, want %q", tag.Name, got, tag.Value)
		}
	}
}

func TestConvEncoderOnFrames(t *testing.T) {
	in := blocktest.Frames(graph.Bits, slices.Repeat([][]byte{testkit.Bits("010111001010001")}, 33)...)
	out := run(t, chain("", "conv_encoder code=7,5"), "conv_encoder", in, "conv_encoder")[0]
	want := blocktest.Frames(graph.Bits, testkit.Bits("0011100001100111111000101100111011"))
	expect(t, out, 15.0/34, slices.Repeat(want.Floats(), 33)...)
	expectTags(t, out.Signal, "code=7,5", "termination=zero")
}

func TestConvEncoderOnAStream(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := inPieces(t, graph.Bits, testkit.Bits("0x1acffc1d"), 1)
		out := run(t, chain("", "conv_encoder code=ccsds"), "conv_encoder", in, "conv_encoder")[0]
		expect(t, out, 0.5, blocktest.Frames(graph.Bits, testkit.Bits("0x56081c971aa73d3e")).Floats()...)
	})
}

func TestPuncturingFrames(t *testing.T) {
	in := blocktest.Frames(graph.LLRs, counting(10))
	out := run(t, chain("puncturer -> depuncturer", "puncturer pattern=3/4 code=dvb-s", "depuncturer"), "puncturer", in, "puncturer", "depuncturer")
	expect(t, out[0], 10.0/7, 1, 2, 4, 5, 7, 8, 10)
	expect(t, out[1], 1, 1, 2, 0, 4, 5, 0, 7, 8, 0, 10)

	// Only the puncturer knows that a whole step went at the end.
	in = blocktest.Frames(graph.LLRs, counting(4))
	out = run(t, chain("puncturer -> depuncturer", "puncturer pattern=10,10", "depuncturer"), "puncturer", in, "depuncturer")
	expect(t, out[0], 1, 1, 2, 0, 0)

	out = run(t, chain("", "depuncturer pattern=110,101"), "depuncturer", blocktest.Frames(graph.LLRs, counting(3)), "depuncturer")
	expect(t, out[0], 0.75, 1, 2, 3, 0)
}

func TestPuncturingStreams(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		streams := rapid.SampledFrom([]int{1, graph.Lanes}).Draw(t, "streams")
		values := counting(2 * streams * rapid.IntRange(1, 30).Draw(t, "steps"))
		in := inPieces(t, graph.LLRs, values, streams)
		in.Signal.Streams = streams
		var sent []float32
		restored := make([]float32, len(values))
		for i, v := range values {
			if "11010101100110"[i/streams%14] == '1' {
				sent, restored[i] = append(sent, v), v
			}
		}
		out := run(t, chain("puncturer -> depuncturer", "puncturer pattern=7/8 code=dvb-s", "depuncturer"), "puncturer", in, "puncturer", "depuncturer")
		expect(t, out[0], 14.0/8, sent...)
		expect(t, out[1], 1, restored...)
	})
}

func TestInterleaversMoveEveryKind(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pi.txt")
	testkit.Must(0, os.WriteFile(path, []byte("3 1 4 2"), 0o600))
	pairs := blocktest.Frames(graph.Symbols, counting(8))
	pairs.Signal.Complex, pairs.Signal.Len = true, 4
	testkit.EachISA(t, func(t *testing.T) {
		for _, c := range []struct {
			in   blocktest.Data
			want []float32
		}{
			{blocktest.Frames(graph.Bits, []byte{1, 1, 0, 0}, []byte{0, 0, 0, 1}), []float32{0, 1, 0, 1, 0, 0, 1, 0}},
			{blocktest.Frames(graph.LLRs, counting(4)), []float32{3, 1, 4, 2}},
			{pairs, []float32{5, 6, 1, 2, 7, 8, 3, 4}},
		} {
			for _, law := range []string{"rotated", "File:" + path} {
				flow := graph.New("test").Add("a", "interleaver", graph.Params{"law": law}).Add("b", "deinterleaver", nil).Connect("a -> b")
				out := run(t, flow, "a", c.in, "a", "b")
				expect(t, out[0], 1, c.want...)
				expect(t, out[1], 1, c.in.Floats()...)
			}
		}
	})
}

// Were a gain left behind, the demapper would weigh a symbol by another's.
func TestGainsTravelWithTheirSymbols(t *testing.T) {
	llrs := func(edges string, blocks ...string) []float32 {
		flow := chain("mapper -> rayleigh;"+edges, append(blocks, "mapper modulation=qpsk", "rayleigh ebn0=3", "demapper")...)
		return run(t, flow, "mapper", blocktest.Frames(graph.Bits, testkit.Bits("01101100")), "demapper")[0].Floats()
	}
	plain := llrs("rayleigh -> demapper")
	moved := llrs("rayleigh -> interleaver -> demux; demux.first -> mux.second; demux.second -> mux.first; mux -> demapper",
		"interleaver law=rotated", "demux", "mux")
	if want := slices.Concat(plain[0:2], plain[4:6], plain[2:4], plain[6:8]); !slices.Equal(moved, want) {
		t.Errorf("got %v, want %v", moved, want)
	}
}

func TestDemuxPartsACodeAndMuxJoinsIt(t *testing.T) {
	flow := func() *graph.Flow {
		return chain("demux.first -> mux.first; demux.second -> mux.second", "demux turns=1,2,1", "mux turns=121")
	}
	check := func(tb rapid.TB, in blocktest.Data) []blocktest.Data {
		in.Signal = in.Signal.WithTag("code", "133,171,-165")
		in.Signal.Rate = 1. / 3
		out := run(tb, flow(), "demux", in, "demux.first", "demux.second", "mux")
		expect(tb, out[0], 0.5, 1, 3, 4, 6, 7, 9)
		expect(tb, out[1], 1, 2, 5, 8)
		expect(tb, out[2], 1./3, counting(9)...)
		return out
	}
	out := check(t, blocktest.Frames(graph.LLRs, counting(9)))
	expectTags(t, out[0].Signal, "code=133,-165")
	expectTags(t, out[1].Signal, "code=171")
	rapid.Check(t, func(t *rapid.T) { check(t, inPieces(t, graph.LLRs, counting(9), 1)) })
}

func TestTurboSplitAndJoin(t *testing.T) {
	flow := chain("turbo_split.first -> turbo_join.first; turbo_split.second -> turbo_join.second",
		"turbo_split code=1,2/3 second_code=1,5/7 second_termination=none rate=1/2 interleaver=rotated", "turbo_join")
	out := run(t, flow, "turbo_split", blocktest.Frames(graph.LLRs, counting(10)), "turbo_split.first", "turbo_split.second", "turbo_join")
	expect(t, out[0], 1, 1, 2, 3, 0, 5, 6, 7, 0, 9, 10)
	expect(t, out[1], 10.0/8, 5, 0, 1, 4, 7, 0, 3, 8)
	expect(t, out[2], 1, counting(10)...)
	expectTags(t, out[0].Signal, "code=1,2/3", "termination=zero", "concatenation=parallel", "law=rotated")
	expectTags(t, out[1].Signal, "code=1,5/7", "termination=none", "concatenation=parallel", "law=rotated")
	expectTags(t, out[2].Signal, "code=1,2/3", "rate=1/2", "concatenation=")
}

func TestTurboEncoderEqualsThePlainCall(t *testing.T) {
	message := testkit.RandomBits(1, 1784)
	out := run(t, chain("", "turbo_encoder code=CCSDS rate=1/4"), "turbo_encoder", blocktest.Frames(graph.Bits, message), "turbo_encoder")[0]
	want := make([]byte, 4*1788)
	testkit.Must(0, testkit.Must(turbo.New(1784, turbo.Config{Code: "ccsds", Rate: "1/4"})).Encode(want, message))
	if !bytes.Equal(out.Bits(), want) || out.Signal.Rate != 1784.0/7152 {
		t.Errorf("the codeword differs, or its rate %v", out.Signal.Rate)
	}
}

func TestCRCs(t *testing.T) {
	out := run(t, chain("", "crc_append crc=lte-8"), "crc_append", blocktest.Frames(graph.Bits, []byte{0, 1}), "crc_append")[0]
	expect(t, out, 0.2, 0, 1, 1, 0, 0, 1, 1, 0, 1, 1)

	out.Rows = append(out.Rows, slices.Clone(out.Rows[0]), out.Rows[0])
	out.Rows[1][0] = 1
	checked := run(t, chain("", "crc_check"), "crc_check", out, "crc_check.out", "crc_check.passed")
	expect(t, checked[0], 1, 0, 1, 1, 1, 0, 1)
	expect(t, checked[1], 0, 1, 0, 1)
}

func TestMistakesAreNamed(t *testing.T) {
	bits, llrs := blocktest.Frames(graph.Bits, make([]byte, 41)), blocktest.Frames(graph.LLRs, counting(41))
	stream := blocktest.Stream(graph.Bits, make([]byte, 41))
	for _, c := range []struct {
		block string
		in    blocktest.Data
		hint  string
	}{
		{"conv_encoder", bits, `"code" is missing`},
		{"conv_encoder code=9", bits, "digits must be 0 to 7"},
		{"conv_encoder code=7,5 length=40", bits, "takes 40"},
		{"conv_encoder code=5,7,0;0,1,3", bits, "multiple of 2"},
		{"conv_encoder code=5,7,0;0,1,3", stream, "ends 1 bit(s) into a step"},
		{"conv_encoder code=7,5 termination=tail-biting", stream, "no tail to bite"},
		{"turbo_encoder", bits, "nearest sizes are 40 and 48"},
		{"turbo_encoder code=ccsds rate=1/5", bits, "rates 1/2, 1/3, 1/4 and 1/6"},
		{"turbo_encoder interleaver=pi.txt", bits, "for a table write file:PATH"},
		{"turbo_split", llrs, "no codeword of this turbo code has 41 bits"},
		{"turbo_split length=40", llrs, "takes 132"},
		{"interleaver", bits, `"law" is missing`},
		{"deinterleaver law=block", bits, "law: interleaver block: 41 is not a square"},
		{"puncturer pattern=3/4", bits, "give that as code"},
		{"puncturer pattern=11,10,01 code=7,5", bits, "has 3 rows"},
		{"depuncturer pattern=11,11,10", blocktest.Frames(graph.LLRs, counting(4)), "never leaves frames of 4 LLRs"},
		{"depuncturer pattern=10", llrs, "give the decoder its length"},
		{"demux turns=1,1", bits, "1 and 2 that has both"},
		{"crc_append crc=16", bits, "unknown CRC"},
		{"crc_check crc=0x142f0e1eba9ea3693", bits, "no room for a message"},
	} {
		name := strings.Fields(c.block)[0]
		port := map[string]string{"turbo_split": ".first", "demux": ".first", "crc_check": ".out"}[name]
		_, err := flowtest.Flow(chain("", c.block), blocktest.Ports{name: c.in}, name+port)
		testkit.Refused(t, err, c.hint)
	}
	for _, c := range []struct {
		block         string
		first, second blocktest.Data
		hint          string
	}{
		{"mux", bits, llrs, "must be of one kind"},
		{"mux", bits, blocktest.Frames(graph.Bits, make([]byte, 39)), "split 80 into 40 and 40"},
		{"turbo_join", llrs, llrs, "do not stem from a turbo_split"},
	} {
		_, err := flowtest.Block(c.block, nil, blocktest.Ports{"first": c.first, "second": c.second}, "out")
		testkit.Refused(t, err, c.hint)
	}
}
