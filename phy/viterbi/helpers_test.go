package viterbi_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/phy/viterbi"
)

// transmit returns a random message and its codeword as ±1 plus noise.
func transmit(r *rand.Rand, f *trellis.Frame, sigma float64) (message []byte, received []float32) {
	message, codeword := make([]byte, f.MessageBits()), make([]byte, f.CodeBits())
	for i := range message {
		message[i] = byte(r.IntN(2))
	}
	testkit.Must(0, f.Encode(codeword, message))
	for _, bit := range codeword {
		received = append(received, float32(1-2*float64(bit)+sigma*r.NormFloat64()))
	}
	return message, received
}

func decode(t oracle.TB, f *trellis.Frame, llrs []float32) []byte {
	t.Helper()
	message := make([]byte, f.MessageBits())
	if err := testkit.Must(viterbi.NewDecoder(f)).Decode(message, llrs); err != nil {
		t.Fatal(err)
	}
	return message
}

// decodeStream feeds a stream in pieces of the sizes that piece gives.
func decodeStream(s *viterbi.Stream, llrs []float32, piece func() int) (bits []byte) {
	for len(llrs) > 0 {
		n := min(piece(), len(llrs))
		bits, llrs = testkit.Must(s.Decode(bits, llrs[:n])), llrs[n:]
	}
	return s.Flush(bits)
}

func whole() int { return math.MaxInt }

// batchOf returns 32 noisy frames, end to end and side by side.
func batchOf(r *rand.Rand, f *trellis.Frame, sigma float64) (frames, batch []float32) {
	for range lanes.N {
		_, received := transmit(r, f, sigma)
		frames = append(frames, received...)
	}
	batch = lanes.Make[float32](len(frames))
	lanes.New().Transpose(batch, frames)
	return frames, batch
}

func unpack(words []uint32) []byte {
	bits := make([]byte, len(words)*lanes.N)
	lanes.New().Unpack(bits, words)
	return bits
}

func differing(t *testing.T, a, b []byte) (positions []int) {
	t.Helper()
	if len(a) != len(b) {
		t.Fatalf("got %d bits, want %d", len(a), len(b))
	}
	for i := range a {
		if a[i] != b[i] {
			positions = append(positions, i)
		}
	}
	return positions
}

// awkwardCodes have one to four inputs, unequal and empty registers, feedback,
// outputs that skip an end, and a catastrophic one among them.
var awkwardCodes = []string{
	"171,-133", "7,5", "1,15/13", "133,171,165", "561,753", "13,6", "3,5", "3,2", "23,35,0;0,5,13",
	"1,0,7/5;0,1,1", "3,1,0,2;0,7,5,1;1,0,1,1", "3,0,0,0,1;0,3,0,0,2;0,0,1,0,1;0,0,0,7,5", "7,5,7,5,3,6,7,4",
}
