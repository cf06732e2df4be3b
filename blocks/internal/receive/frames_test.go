package receive_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

func TestMarkerOnFrames(t *testing.T) {
	params, frames := graph.Params{"marker": "a1"}, blocktest.Frames(graph.Bits, []byte{1, 1}, []byte{0, 1})
	marked := testkit.Must(flowtest.Block("prepend_marker", params, blocktest.Ports{"in": frames}))["out"]
	if !slices.Equal(marked.Bits(), testkit.Bits("10100001111010000101")) || marked.Signal.Rate != 0.2 {
		t.Errorf("got %v at the rate %v", marked.Bits(), marked.Signal.Rate)
	}
	if got := testkit.Must(flowtest.Block("remove_marker", params, blocktest.Ports{"in": marked}))["out"]; !slices.Equal(got.Bits(), frames.Bits()) {
		t.Errorf("got %v back", got.Bits())
	}
	_, err := flowtest.Block("remove_marker", params, blocktest.Ports{"in": frames})
	testkit.Refused(t, err, "nothing after a marker")
}

// The second batch fails whole.
func TestFailedFramesLeaveWithTheirAttributes(t *testing.T) {
	frames := blocktest.Frames(graph.Bits, slices.Collect(slices.Chunk(testkit.RandomBits(1, 100*24), 24))...)
	var failed, index, wantIndex []float64
	var want []float32
	for i, frame := range frames.Rows {
		if failed, index = append(failed, 1), append(index, float64(i)); i%3 > 0 && i/32 != 1 {
			failed[i], want, wantIndex = 0, append(want, frame...), append(wantIndex, float64(i))
		}
	}
	frames.Attributes = map[string]blocktest.Attribute{"failed": {Type: graph.Bool, Values: failed}, "index": {Type: graph.Int, Values: index}}
	got := testkit.Must(flowtest.Flow(graph.New("drop").Add("drop", "drop_failed", nil), blocktest.Ports{"drop.in": frames}, "drop.out"))["drop.out"]
	if !slices.Equal(got.Floats(), want) || !slices.Equal(got.Attributes["index"].Values, wantIndex) {
		t.Errorf("the frames %v came out", got.Attributes["index"].Values)
	}
}

const dropping = `version: 1
blocks:
  source: {type: random_bits, length: 9}
  check:  {type: crc_check, crc: "0x3"}
  drop:   drop_failed
  count:  error_counter
edges:
  - source -> check
  - check.out -> drop -> count.decoded
  - drop -> count.sent
`

// Half of all random frames pass a parity check.
func TestDroppedFramesAreNotCountedOrPaired(t *testing.T) {
	count := flowtest.Run(t, dropping, runtime.Options{Workers: 3, Stop: graph.Stop{Frames: 1600}}).Counts[0]
	if count.Frames < 800-4*20 || count.Frames > 800+4*20 {
		t.Errorf("%d frames were counted", count.Frames)
	}
	_, err := flowtest.Compile(strings.Replace(dropping, "drop -> count.sent", "check.out -> count.sent", 1))
	testkit.Refused(t, err, "thinned out by drop")
}

func TestInnerDecoderNeedsSoftValuesOfItsCode(t *testing.T) {
	bits, llrs := blocktest.Frames(graph.Bits, make([]byte, 8)), blocktest.Frames(graph.LLRs, make([]float32, 8))
	in := blocktest.Ports{"in": bits, "prior": llrs, "done": blocktest.Frames(graph.Bits, []byte{0})}
	_, err := flowtest.Block("inner_decoder", nil, in)
	testkit.Refused(t, err, "it has no soft values")
	in["channel"] = llrs
	_, err = flowtest.Block("inner_decoder", nil, in)
	testkit.Refused(t, err, "is not known")
	llrs.Signal = llrs.Signal.WithTag("code", "7,5")
	in["channel"] = llrs
	_, err = flowtest.Block("inner_decoder", nil, in)
	testkit.Refused(t, err, "must be the end of that message")
}
