package peers_test

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/noise"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/phy/viterbi"
)

// BenchmarkViterbi compares the code of constraint length 7 and rate 1/2 with
// williamyang98/ViterbiDecoderCpp's AVX2 decoder in 16 bits, whose program
// run_benchmark SOFTFLOW_VITERBI_PEER names. The peer times frames of 2048 bits
// that are already quantised. We start from floats, with the noise of 4 dB.
func BenchmarkViterbi(b *testing.B) {
	const frameBits, bits = 2048, lanes.N * 2048
	path, code := peerPath(b, "SOFTFLOW_VITERBI_PEER"), testkit.Must(trellis.Parse("171,133"))
	peer := func() float64 { return timeViterbiPeer(b, path) }

	for _, size := range []int{4096, 1 << 16} {
		b.Run(fmt.Sprint("pieces of ", size), func(b *testing.B) {
			llrs := received(testkit.Must(code.Frame(16*bits, trellis.Open)), 1)
			stream, room := testkit.Must(viterbi.NewStream(code, viterbi.StreamConfig{})), make([]byte, 2*bits)
			sideBySide(b, peer, rateOf(16*bits, func() {
				for piece := range slices.Chunk(llrs, size) {
					testkit.Must(stream.Decode(room[:0], piece))
				}
			}))
		})
	}
	b.Run("batches", func(b *testing.B) {
		frame := testkit.Must(code.Frame(frameBits, trellis.Zero))
		frames, batch := received(frame, lanes.N), lanes.Make[float32](lanes.N*frame.CodeBits())
		decoder, ops := testkit.Must(viterbi.NewBatchDecoder(frame)), lanes.New()
		words, messages := make([]uint32, frameBits), make([]byte, bits)
		sideBySide(b, peer, rateOf(bits, func() {
			ops.Transpose(batch, frames)
			testkit.Must(0, decoder.Decode(words, batch))
			ops.Unpack(messages, words)
		}))
	})
}

// received returns so many noisy codewords, end to end.
func received(frame *trellis.Frame, count int) (llrs []float32) {
	codeword := make([]byte, frame.CodeBits())
	for i := range count {
		testkit.Must(0, frame.Encode(codeword, testkit.RandomBits(uint64(i), frame.MessageBits())))
		for _, bit := range codeword {
			llrs = append(llrs, 1-2*float32(bit))
		}
	}
	noise.NewSource(1, 0).AddGaussian(llrs, llrs, 0.63)
	return llrs
}

func timeViterbiPeer(b *testing.B, path string) float64 {
	b.Helper()
	out, err := exec.CommandContext(b.Context(), path, "-T", "1", "-c", "2", "-d", "soft16", "-s", "simd_avx").Output()
	if err != nil {
		b.Fatal(err)
	}
	var results []struct {
		K, R      int
		Bits      float64   `json:"total_input_bits"`
		Update    []float64 `json:"update_symbols_ns"`
		Chainback []float64 `json:"chainback_bits_ns"`
	}
	if err := json.Unmarshal(out, &results); err != nil || len(results) != 1 || results[0].K != 7 || results[0].R != 2 {
		b.Fatalf("the peer gave %d results, not one for K = 7 and rate 1/2: %v", len(results), err)
	}
	r, nanoseconds := results[0], 0.0
	for _, spent := range slices.Concat(r.Update, r.Chainback) {
		nanoseconds += spent
	}
	return r.Bits * float64(len(r.Update)) / nanoseconds * 1e3
}
