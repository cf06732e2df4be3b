package flows_test

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

func pipeStream(t *testing.T, flow string, in io.Reader, vars ...string) []byte {
	t.Helper()
	var out bytes.Buffer
	flowtest.Run(t, flow, runtime.Options{Stdin: in, Stdout: &out}, vars...)
	return out.Bytes()
}

func TestStreamsComeBackWhole(t *testing.T) {
	for _, vars := range [][]string{
		{},
		{"code=lte", "puncture=none", "period=5", "multiplicity=2", "algorithm=max-log", "periods=3"},
		{"code=1,0,5/7;0,1,3/7", "puncture=none", "period=4", "multiplicity=1", "beta=previous", "window=0"},
		{"code=5,7", "puncture=none", "period=2", "multiplicity=1"},
	} {
		// The default delay is 8176 bits.
		for _, bits := range []int{0, 2, 14, 100, 9002} {
			message := testkit.RandomBits(1, bits)
			sent := pipeStream(t, "stream-encode", bytes.NewReader(message), append(vars, "in_format=bits", "out_format=s8")...)
			if len(vars) == 0 && len(sent) != 2*bits {
				t.Errorf("%d bits gave %d code bits", bits, len(sent))
			}
			for i := 50; i < len(sent)-2000; i += 97 {
				sent[i] = -sent[i]
			}
			if got := pipeStream(t, "stream-decode", bytes.NewReader(sent), append(vars, "in_format=s8", "gain=4")...); !bytes.Equal(got, message) {
				t.Errorf("%v: %d bits came back wrong, as %d", vars, bits, len(got))
			}
		}
	}
}

func TestSerialStreamsComeBackWhole(t *testing.T) {
	for _, bits := range []int{1, 5, 333} {
		serial := graph.Params{"concatenation": "serial", "overlap": "9", "code": "1,5/7"}
		flow := graph.New("test").Add("outer", "conv_encoder", graph.Params{"code": "1,5/7"}).
			Add("permute", "interleaver", graph.Params{"law": "convolutional:5:1"}).Add("inner", "conv_encoder", nil).
			Add("map", "mapper", nil).Add("noise", "awgn", graph.Params{"ebn0": "9"}).Add("demap", "demapper", nil).
			Add("b", "bcjr", serial).Add("rho", "deinterleaver", nil).Add("a", "bcjr", serial).Add("pi", "interleaver", nil).Add("decide", "hard_decision", nil).
			Connect("outer -> permute -> inner -> map -> noise -> demap -> b.channel").Connect("b.extrinsic -> rho -> a.channel").
			Connect("a.code_extrinsic -> pi").Connect("a.posterior -> decide").Loop(graph.Feedback{Edge: "pi -> b.prior", Iterations: 3, Periods: 2})
		message := testkit.RandomBits(2, bits)
		out := testkit.Must(flowtest.Flow(flow, blocktest.Ports{"outer.in": blocktest.Stream(graph.Bits, message)}, "decide.out"))
		if got := out["decide.out"].Bits(); !bytes.Equal(got, message) {
			t.Errorf("%v came back as %v", message, got)
		}
	}
}

func TestStreamDecodeIgnoresHowReadsAreCut(t *testing.T) {
	var received []byte
	for _, word := range testkit.RandomWords(3, 1501) {
		received = append(received, byte(word))
	}
	vars := []string{"in_format=s8", "gain=0.02", "period=5", "multiplicity=1", "window=7", "iterations=3"}
	want := pipeStream(t, "stream-decode", bytes.NewReader(received), vars...)
	if got := pipeStream(t, "stream-decode", iotest.OneByteReader(bytes.NewReader(received)), vars...); !bytes.Equal(got, want) || len(got) != 751 {
		t.Errorf("%d and %d bits, which should be the same 751", len(got), len(want))
	}
}

// A decision that came late would leave this test waiting for it. One that came
// early would have seen too little, which runtime/period's tests rule out.
func TestALiveStreamIsDecidedAfter24Bits(t *testing.T) {
	vars := []string{"period=3", "multiplicity=1", "iterations=2", "window=3"}
	message := testkit.RandomBits(4, 60)
	sent := pipeStream(t, "stream-encode", bytes.NewReader(message), append(vars, "in_format=bits", "out_format=s8")...)
	plan := testkit.Must(flowtest.Compile("stream-decode", append(vars, "in_format=s8", "gain=4")...))
	in, feed := io.Pipe()
	decided, out := io.Pipe()
	go func() {
		_, err := runtime.Run(t.Context(), plan, runtime.Options{Stdin: in, Stdout: out})
		out.CloseWithError(err)
	}()
	var got []byte
	for arrived := 3; arrived <= len(message); arrived += 3 {
		testkit.Must(feed.Write(sent[2*arrived-6 : 2*arrived]))
		if arrived > 24 {
			period := make([]byte, 3)
			testkit.Must(io.ReadFull(decided, period))
			got = append(got, period...)
		}
	}
	feed.CloseWithError(nil)
	if got = append(got, testkit.Must(io.ReadAll(decided))...); !slices.Equal(got, message) {
		t.Errorf("got %v, want %v", got, message)
	}
}

// Iterations must pay, in each concatenation and however β starts.
func TestStreamTurboGainsFromIterations(t *testing.T) {
	for _, flow := range []string{"stream-turbo", "serial-stream-turbo"} {
		for _, beta := range [][]string{{"beta=uniform", "window=28"}, {"beta=previous", "window=4"}} {
			ber := func(iterations int) float64 {
				return flowtest.Count(t, flow, 256, append(beta, "code=1,5/7", "period=10", "multiplicity=2", "ebn0=2", fmt.Sprint("iterations=", iterations))...).BER()
			}
			if first, last := ber(1), ber(6); first < 0.01 || last > first/10 {
				t.Errorf("%s %v: the BER goes from %g to %g", flow, beta, first, last)
			}
		}
	}
}
