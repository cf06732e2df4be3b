package turbo_test

import (
	"fmt"
	"log"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/phy/turbo"
)

func ExampleStreamCode() {
	code, err := turbo.NewStreamCode(turbo.Config{Code: "1,5/7", Interleaver: "convolutional:3:1", Rate: "1/2"})
	if err != nil {
		log.Fatal(err)
	}
	encoder, err := code.NewEncoder()
	if err != nil {
		log.Fatal(err)
	}
	sent, err := encoder.Append(nil, []uint32{1, 0, 0, 0})
	fmt.Println(sent, err)
	// Output: [1 1 0 1 0 1 0 0] <nil>
}

// The oracle is the encoder of frames, on a message that the test interleaves.
func TestStreamEqualsTwoOpenFrames(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, b := rapid.IntRange(1, 5).Draw(t, "N"), rapid.IntRange(0, 2).Draw(t, "B")
		pattern := rapid.SampledFrom([]string{"111", "110101", "100111011", "1101"}).Draw(t, "pattern")
		code := testkit.Must(turbo.NewStreamCode(turbo.Config{Code: "1,35/23", SecondCode: "5/7,1", Interleaver: fmt.Sprintf("convolutional:%d:%d", n, b), Puncture: pattern}))
		bits, delay := rapid.OneOf(rapid.IntRange(1, 60), rapid.IntRange(2040, 4200)).Draw(t, "bits"), n*b*(n-1)
		message := testkit.RandomWords(uint64(bits), bits)
		source := func(k int) int { return k - b*n*(k%n) }
		interleaved := make([]uint32, bits)
		for k := range interleaved {
			if source(k) >= 0 {
				interleaved[k] = message[source(k)]
			}
		}
		coded := [2][]uint32{make([]uint32, 2*bits), make([]uint32, 2*bits)}
		for i, in := range [][]uint32{message, interleaved} {
			if err := testkit.Must(code.Constituent(i).Frame(bits, trellis.Open)).EncodeBatch(coded[i], in); err != nil {
				t.Fatal(err)
			}
		}
		// Each value that is received is its position, from 1.
		var want []uint32
		var received []float32
		parts := [2][]float32{make([]float32, 2*bits), make([]float32, 2*(bits+delay))}
		for i := range 3 * bits {
			if part, at := i%3/2, i/3*2+i%3%2; pattern[i%len(pattern)] == '1' {
				want = append(want, coded[part][at])
				received, parts[part][at] = append(received, float32(len(want))), float32(len(want))
			}
		}
		for k := range bits + delay {
			if parts[1][2*k+1] = float32(math.Inf(1)); source(k) >= 0 && source(k) < bits {
				parts[1][2*k+1] = parts[0][2*source(k)]
			}
		}

		encoder, splitter, piece := testkit.Must(code.NewEncoder()), testkit.Must(code.NewSplitter(1)), rapid.OneOf(rapid.IntRange(1, 9), rapid.IntRange(4000, 9000)).Draw(t, "piece")
		for range 2 {
			var sent []uint32
			var split [2][]float32
			for in := range slices.Chunk(message, piece) {
				sent = testkit.Must(encoder.Append(sent, in))
			}
			for in := range slices.Chunk(received, piece) {
				split = splitter.Append(split, in)
			}
			if split = splitter.Flush(split); !slices.Equal(sent, want) || !slices.Equal(split[0], parts[0]) || !slices.Equal(split[1], parts[1]) {
				t.Fatalf("sent %v, want %v; split into %v, want %v", sent, want, split, parts)
			}
			encoder.Reset()
			splitter.Reset()
		}
	})
}

func TestSplitterCompletesAStepWithErasures(t *testing.T) {
	splitter := testkit.Must(testkit.Must(turbo.NewStreamCode(turbo.Config{Interleaver: "delays:0"})).NewSplitter(2))
	parts := splitter.Flush(splitter.Append([2][]float32{}, []float32{1, 2, 3, 4}))
	if !slices.Equal(parts[0], []float32{1, 2, 3, 4}) || !slices.Equal(parts[1], []float32{1, 2, 0, 0}) {
		t.Error(parts)
	}
}

func TestWrongStreamsAreRefused(t *testing.T) {
	for hint, config := range map[string]turbo.Config{
		"needs a periodic law":    {},
		"convolutional:N:B":       {Interleaver: "qpp"},
		"leaves out a whole step": {Interleaver: "delays:0", Puncture: "10,10,10"},
		"whole steps of 2":        {Interleaver: "delays:1", Code: "1,0,5/7;0,1,3/7"},
	} {
		_, err := turbo.NewStreamCode(config)
		testkit.Refused(t, err, hint)
	}
}
