package outer_test

import (
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/reedsolomon"
)

func messages(frames, bits int) blocktest.Data {
	return blocktest.Frames(graph.Bits, slices.Collect(slices.Chunk(testkit.RandomBits(1, frames*bits), bits))...)
}

func encoded(params graph.Params, message blocktest.Data) blocktest.Data {
	return testkit.Must(flowtest.Block("rs_encoder", params, blocktest.Ports{"in": message}))["out"]
}

// Frame f has f wrong symbols in its last word, and the decoder takes its code from the encoder.
func TestBlocksEncodeAndCorrectAsThePackageDoes(t *testing.T) {
	ccsds := testkit.Must(reedsolomon.Preset("ccsds-239")).WithLength(40)
	ccsds.Depth = 3
	for config, params := range map[reedsolomon.Config]graph.Params{
		ccsds:                                  {"rs": "ccsds-239", "depth": "3"},
		{N: 60, K: 40, FirstRoot: 1, Depth: 1}: {"n": "60", "k": "40", "first_root": "1"},
		{N: 50, K: 38, Polynomial: 0x1100b, Step: 7, Depth: 2}: {"n": "50", "k": "38", "polynomial": "0x1100b", "step": "7", "depth": "2"},
	} {
		codec, m, limit := testkit.Must(reedsolomon.New[uint16](config)), config.SymbolBits(), (config.N-config.K)/2
		message := messages(35, config.K*config.Depth*m)
		received := encoded(params, message)
		for f, bits := range received.Rows {
			block := make([]uint16, len(bits)/m)
			for i, bit := range bits {
				block[i/m] = block[i/m]<<1 | uint16(bit)
			}
			if corrected, err := codec.Decode(block, nil); corrected != 0 || err != nil || !slices.Equal(bits[:len(message.Rows[f])], message.Rows[f]) {
				t.Fatalf("%v: frame %d is not the message's codeword", params, f)
			}
			for i := range f {
				at := ((i+1)*config.Depth-1)*m + i%m
				bits[at] = 1 - bits[at]
			}
		}
		got := testkit.Must(flowtest.Block("rs_decoder", nil, blocktest.Ports{"in": received}, "out", "codeblock", "passed", "done"))
		for f, out := range got["out"].Rows {
			want, corrected, failed := message.Rows[f], f, 0.0
			if f > limit {
				want, corrected, failed = received.Rows[f][:len(out)], 0, 1
			}
			attributes := got["out"].Attributes
			if !slices.Equal(out, want) || !slices.Equal(got["codeblock"].Rows[f][:len(out)], want) || float64(got["passed"].Rows[f][0]) == failed ||
				attributes["corrected"].Values[f] != float64(corrected) || attributes["failed"].Values[f] != failed {
				t.Errorf("%v: frame %d comes out wrong, or with the wrong flags", params, f)
			}
		}
	}
}

// Each frame has 20 wrong bytes in its first word. Their LLRs are weak, absent, or as strong as the others.
func TestSoftValuesRescueAWord(t *testing.T) {
	params := graph.Params{"rs": "ccsds", "depth": "2"}
	message := messages(3, 2*50*8)
	received := encoded(params, message)
	soft := blocktest.Data{Signal: received.Signal.As(graph.LLRs)}
	for f, bits := range received.Rows {
		llrs := make([]float32, len(bits))
		for i := range bits {
			strength := []float32{9, 0, 9}[f]
			if i%48 == 0 && i < 20*48 {
				bits[i], strength = 1-bits[i], []float32{1, 0, 10}[f]
			}
			llrs[i] = strength * (1 - 2*bits[i])
		}
		soft.Rows = append(soft.Rows, llrs)
	}
	got := testkit.Must(flowtest.Block("rs_decoder", nil, blocktest.Ports{"in": received, "soft": soft}, "out"))["out"]
	if !slices.Equal(got.Attributes["rescued"].Values, []float64{1, 0, 0}) || !slices.Equal(got.Rows[0], message.Rows[0]) ||
		!slices.Equal(got.Rows[1], received.Rows[1][:len(got.Rows[1])]) {
		t.Errorf("the attributes are %v, or the bits wrong", got.Attributes)
	}
}

func TestBadCodesAreRefused(t *testing.T) {
	for hint, params := range map[string]graph.Params{
		"it has no code":        {"n": "15"},
		"names the code":        {"rs": "dvb", "n": "100"},
		"is not a polynomial":   {"n": "15", "k": "9", "polynomial": "x^4+x+1"},
		"is not primitive":      {"n": "15", "k": "9", "polynomial": "0x1f"},
		"conventional basis":    {"n": "255", "k": "223", "basis": "dual"},
		"check the frames' len": {"rs": "ccsds", "depth": "3"},
	} {
		for _, typ := range []string{"rs_encoder", "rs_decoder"} {
			_, err := flowtest.Block(typ, params, blocktest.Ports{"in": messages(1, 800)})
			testkit.Refused(t, err, hint)
		}
	}
}
