package framing_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/framing"
)

var turboRates = []int{2, 3, 4, 6}

func turboMarker(inverseRate int) []byte {
	return testkit.Must(framing.ParseMarker(fmt.Sprint("turbo-1/", inverseRate)))
}

// The bits are those of the figures of CCSDS 131.0-B-2, section 8.3. Its other two
// markers are their first halves.
func TestTurboMarkers(t *testing.T) {
	for rate, bits := range map[int]string{
		2: "0000001101000111011101101100011100100111001010001001010110110000" +
			"1111110010111000100010010011100011011000110101110110101001001111",
		3: "001001011101010111000000110011101000100110010000111101101100100101000110000110111111011110011100" +
			"110110100010101000111111001100010111011001101111000010010011011010111001111001000000100001100011",
	} {
		if want := testkit.Bits(bits); !slices.Equal(turboMarker(2*rate), want) || !slices.Equal(turboMarker(rate), want[:len(want)/2]) {
			t.Errorf("the marker of rate 1/%d or 1/%d is wrong", rate, 2*rate)
		}
	}
	_, err := framing.ParseMarker("turbo-1/5")
	testkit.Refused(t, err, "not 1/5")
}

// softLink returns marked frames of random signs in noise.
func softLink(rng *rand.Rand, marker []byte, length, frames int, sigma float64) (stream []float32) {
	for range frames {
		for _, bit := range slices.Concat(marker, testkit.RandomBits(rng.Uint64(), length)) {
			stream = append(stream, float32(1-2*float64(bit)+sigma*rng.NormFloat64()))
		}
	}
	return stream
}

func gaussian(rng *rand.Rand, n int) []float32 {
	values := make([]float32, n)
	for i := range values {
		values[i] = float32(rng.NormFloat64())
	}
	return values
}

type softFrame struct {
	framing.SoftFrame
	values []float32
}

func cutSoft(config framing.SoftConfig, stream []float32, piece int) (frames []softFrame) {
	sync := testkit.Must(framing.NewSoftSync(config))
	take := func() {
		for range sync.Ready() {
			values := make([]float32, config.Length)
			frame, _ := sync.Next(values)
			frames = append(frames, softFrame{frame, values})
		}
	}
	for part := range slices.Chunk(stream, piece) {
		testkit.Must(0, sync.Write(part))
		take()
	}
	sync.Flush()
	take()
	return frames
}

// turned applies one of the eight symmetries of QPSK to the pairs that start at an offset.
func turned(stream []float32, symmetry, offset int) []float32 {
	out := slices.Clone(stream)
	for n := offset; n+1 < len(out); n += 2 {
		i, q := stream[n]*float32(1-symmetry&2), stream[n+1]*float32(1-symmetry>>1&2)
		if symmetry&1 == 1 {
			i, q = q, i
		}
		out[n], out[n+1] = i, q
	}
	return out
}

func TestSoftSyncUndoesEveryRotation(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, marker := range [][]byte{testkit.Bits("0x1acffc1d"), testkit.Bits("0x1acffc1d5"), turboMarker(2), turboMarker(3), turboMarker(4), turboMarker(6)} {
		for _, length := range []int{500, 501} {
			stream := slices.Concat(gaussian(rng, 777), softLink(rng, marker, length, 4, 0.2), gaussian(rng, 2))
			for symmetry := range 16 {
				frames := cutSoft(framing.SoftConfig{Marker: marker, Length: length}, turned(stream, symmetry%8, symmetry/8), 100)
				for i, frame := range frames {
					if at := 777 + i*(len(marker)+length) + len(marker); frame.Position != int64(at) || !slices.Equal(frame.values, stream[at:][:length]) {
						t.Errorf("%d + %d values, symmetry %d: frame %d is wrong, at %d", len(marker), length, symmetry, i, frame.Position)
					}
				}
				if len(frames) != 4 {
					t.Errorf("%d + %d values, symmetry %d: %d frames", len(marker), length, symmetry, len(frames))
				}
			}
		}
	}
}

// Each run has three frames, 0.5 dB below the code's threshold, so every frame is near an end.
func TestSoftSyncFindsShortRunsOfAWeakSignal(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, rate := range turboRates {
		config := framing.SoftConfig{Marker: turboMarker(rate), Length: 1788 * rate, Guesses: 2}
		sigma := 1 / math.Sqrt(1.12*(math.Exp2(2/float64(rate))-1))
		var stream []float32
		missing := map[int64]bool{}
		for range 40 {
			stream = append(stream, gaussian(rng, rng.IntN(config.Length))...)
			for i := range 3 {
				missing[int64(len(stream)+(i+1)*len(config.Marker)+i*config.Length)] = true
			}
			stream = append(stream, softLink(rng, config.Marker, config.Length, 3, sigma)...)
		}
		frames := cutSoft(config, stream, len(stream))
		for _, frame := range frames {
			if !missing[frame.Position] && !frame.Tentative {
				t.Errorf("rate 1/%d: there is no frame at %d", rate, frame.Position)
			} else if missing[frame.Position] && slices.Equal(frame.values, stream[frame.Position:][:config.Length]) {
				delete(missing, frame.Position)
			}
		}
		if len(missing) > 0 {
			t.Errorf("rate 1/%d: missed %v", rate, missing)
		}
		for i := range stream {
			stream[i] *= 1 << 20
		}
		if !slices.EqualFunc(frames, cutSoft(config, stream, 61), func(a, b softFrame) bool { return a.SoftFrame == b.SoftFrame }) {
			t.Errorf("rate 1/%d: small pieces of larger values give other frames", rate)
		}
	}
}

// The marker of rate 1/6 ends with the inverse of its first half, so it half matches 96 values away.
func TestSoftSyncIsNotMisledByHalfAMarker(t *testing.T) {
	config := framing.SoftConfig{Marker: turboMarker(6), Length: 1000}
	stream := softLink(rand.New(rand.NewPCG(3, 3)), config.Marker, config.Length, 6, 0)
	for name, c := range map[string]struct {
		stream []float32
		want   []int64
	}{
		"a start within it": {stream[90:], []int64{1294, 2486, 3678, 4870, 6062}},
		"a slip by half":    {slices.Concat(stream[:3000], stream[3096:]), []int64{192, 1384, 2576, 3672, 4864, 6056}},
	} {
		var got []int64
		for _, frame := range cutSoft(config, c.stream, 500) {
			if frame.Position > 150 { // what is left of the first marker may be enough
				got = append(got, frame.Position)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: frames at %v", name, got)
		}
	}
}

func TestSoftSyncGuessesAFrameWithoutItsMarker(t *testing.T) {
	config := framing.SoftConfig{Marker: turboMarker(2), Length: 936, Guesses: 1}
	stream := softLink(rand.New(rand.NewPCG(4, 4)), config.Marker, config.Length, 6, 0)
	clear(stream[3000:3064])
	var got []framing.SoftFrame
	for _, frame := range cutSoft(config, stream[100:5900], 500) {
		got = append(got, frame.SoftFrame)
	}
	if want := "[{-36 true} {964 false} {1964 false} {2964 true} {3964 false} {4964 true}]"; fmt.Sprint(got) != want {
		t.Errorf("the frames are %v", got)
	}
}

func TestSoftSyncFindsNothingInNoise(t *testing.T) {
	noise, infinite := gaussian(rand.New(rand.NewPCG(5, 5)), 1<<20), float32(math.Inf(1))
	noise[1000], noise[1001] = infinite, -infinite
	for _, rate := range turboRates {
		config := framing.SoftConfig{Marker: turboMarker(rate), Length: 1788 * rate}
		for _, stream := range [][]float32{noise, make([]float32, 50000), slices.Repeat([]float32{infinite}, 50000), nil} {
			if frames := cutSoft(config, stream, 9999); len(frames) > 0 {
				t.Errorf("rate 1/%d: %d frames", rate, len(frames))
			}
		}
	}
}

func TestSoftSyncRefusals(t *testing.T) {
	for hint, config := range map[string]framing.SoftConfig{
		"from 32 to 192": {Marker: make([]byte, 16), Length: 100},
		"0 or 1":         {Marker: slices.Repeat([]byte{2}, 32), Length: 100},
		"has 10 values":  {Marker: turboMarker(2), Length: 10},
		"from 0 to 8":    {Marker: turboMarker(2), Length: 100, Guesses: -1},
	} {
		_, err := framing.NewSoftSync(config)
		testkit.Refused(t, err, hint)
	}
	sync := testkit.Must(framing.NewSoftSync(framing.SoftConfig{Marker: turboMarker(2), Length: 100}))
	testkit.Refused(t, sync.Write([]float32{1, float32(math.NaN())}), "value 1 is NaN")
	sync.Flush()
	testkit.Refused(t, sync.Write(nil), "Reset")
}

func ExampleSoftSync() {
	marker, _ := framing.ParseMarker("turbo-1/2")
	stream := make([]float32, 10)
	for _, bit := range slices.Concat(marker, make([]byte, 100)) {
		stream = append(stream, 2*float32(bit)-1) // inverted
	}

	sync, _ := framing.NewSoftSync(framing.SoftConfig{Marker: marker, Length: 100})
	_ = sync.Write(stream)
	sync.Flush()
	values := make([]float32, 100)
	for range sync.Ready() {
		frame, _ := sync.Next(values)
		fmt.Println(frame.Position, values[:3])
	}
	// Output: 74 [1 1 1]
}

func BenchmarkSoftSync(b *testing.B) {
	rng := rand.New(rand.NewPCG(6, 6))
	config := framing.SoftConfig{Marker: turboMarker(6), Length: 1788 * 6, Guesses: 2}
	for name, stream := range map[string][]float32{"searching": gaussian(rng, 1<<20), "locked": softLink(rng, config.Marker, config.Length, 96, 1.7)} {
		b.Run(name, func(b *testing.B) {
			sync, values := testkit.Must(framing.NewSoftSync(config)), make([]float32, config.Length)
			for b.Loop() {
				for piece := range slices.Chunk(stream, 1<<16) {
					testkit.Must(0, sync.Write(piece))
					for range sync.Ready() {
						sync.Next(values)
					}
				}
			}
			b.ReportMetric(float64(b.N*len(stream))/1e6/b.Elapsed().Seconds(), "Mvalues/s")
		})
	}
}

func TestFindMarkersAtTheEndsOfItsPieces(t *testing.T) {
	marker := turboMarker(2)
	clean := softLink(rand.New(rand.NewPCG(7, 7)), marker, 0, 1, 0)
	for _, at := range []int{65535, 65536, 65537} {
		stream := slices.Concat(clean, make([]float32, at-len(clean)), clean, clean)
		for symmetry := range 8 {
			if got := testkit.Must(framing.FindMarkers(turned(append(stream, 0), symmetry, 0), marker, 7)); !slices.Equal(got, []int{0, at, at + 64}) {
				t.Errorf("at %d, symmetry %d: %v", at, symmetry, got)
			}
		}
	}
}

func ExampleFindMarkers() {
	marker, _ := framing.ParseMarker("turbo-1/2")
	values := make([]float32, 1000)
	for i, bit := range marker {
		values[300+i] = 1 - 2*float32(bit)
	}
	fmt.Println(framing.FindMarkers(values, marker, 7))
	// Output: [300] <nil>
}
