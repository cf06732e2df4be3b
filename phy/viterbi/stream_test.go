package viterbi_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/phy/viterbi"
)

func newStream(f *trellis.Frame) *viterbi.Stream {
	return testkit.Must(viterbi.NewStream(f.Code(), viterbi.StreamConfig{}))
}

func TestEveryStepGivesItsBits(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, code := range awkwardCodes {
		c := testkit.Must(trellis.Parse(code))
		s := testkit.Must(viterbi.NewStream(c, viterbi.StreamConfig{}))
		if bits := s.Flush(nil); len(bits) != 0 {
			t.Errorf("%s: an empty stream gave %v", code, bits)
		}
		for _, steps := range []int{1, 2, 7, 511, 512, 513, 1024, 32*512 + 1} {
			message, llrs := transmit(r, oracle.Frame(code, steps*c.Inputs(), trellis.Open), 0)
			if at := differing(t, decodeStream(s, llrs, whole), message); at != nil {
				t.Fatalf("%s, %d steps: wrong bits at %v", code, steps, at)
			}
		}
	}
}

func TestAPartOfAStepIsFilledUp(t *testing.T) {
	f := oracle.Frame("ccsds", 512, trellis.Open)
	message, llrs := transmit(rand.New(rand.NewPCG(2, 3)), f, 0)
	if got := decodeStream(newStream(f), llrs[:len(llrs)-1], whole); !slices.Equal(got, message) {
		t.Errorf("got %v, want %v", got, message)
	}
}

func TestCutsLanesAndInstructionSetsChangeNothing(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for i, code := range awkwardCodes {
		f := oracle.Frame(code, 2100*testkit.Must(trellis.Parse(code)).Inputs(), trellis.Open)
		frames, batch := batchOf(r, f, []float64{0.9, 50}[i%2])
		config := viterbi.StreamConfig{Depth: []int{0, 3, 200}[i%3], AnyStart: i%4 == 3}
		var want []byte
		testkit.EachISA(t, func(t *testing.T) {
			many, words := testkit.Must(viterbi.NewBatchStream(f.Code(), config)), []uint32(nil)
			for piece := range slices.Chunk(batch, lanes.N*(1+r.IntN(999))) {
				words = testkit.Must(many.Decode(words, piece))
			}
			got := unpack(many.Flush(words))
			if want == nil {
				want = got
			}
			if !slices.Equal(got, want) {
				t.Fatalf("%s: 32 streams differ from the portable ones", code)
			}
			for l, piece := range []func() int{whole, func() int { return 1 }, func() int { return r.IntN(3000) }, whole} {
				config.Gather = l == 3
				alone := decodeStream(testkit.Must(viterbi.NewStream(f.Code(), config)), frames[l*f.CodeBits():][:f.CodeBits()], piece)
				if at := differing(t, alone, want[l*len(alone):][:len(alone)]); at != nil {
					t.Fatalf("%s: stream %d alone differs at %v", code, l, at)
				}
			}
		})
	}
}

// Which kernel a call takes, and how it lays its blocks into the lanes, depends on how many it completes.
func TestEveryNumberOfBlocksGivesTheSameBits(t *testing.T) {
	const block = 512
	sizes := []int{0, 1, 2, 3, 4, 5, 7, 8, 9, 12, 16, 17, 20, 28, 31, 32}
	r := rand.New(rand.NewPCG(8, 9))
	for i, code := range []string{"ccsds", "133,171,165", "7,5", "lte", "23,35,0;0,5,13"} {
		c := testkit.Must(trellis.Parse(code))
		f := oracle.Frame(code, (block*300+77)*c.Inputs(), trellis.Open)
		_, llrs := transmit(r, f, []float64{0.9, 50}[i%2])
		counts := r.Perm(len(sizes))
		cut := decodeStream(newStream(f), llrs, func() int {
			counts = append(counts[1:], counts[0])
			return sizes[counts[0]] * block * c.Outputs()
		})
		if at := differing(t, cut, decodeStream(newStream(f), llrs, whole)); at != nil {
			t.Errorf("%s: the bits differ at %v", code, at)
		}
	}
}

func TestDelayIsKeptAndReached(t *testing.T) {
	const steps = 40000
	for _, code := range []string{"ccsds", "23,35,0;0,5,13"} {
		c := testkit.Must(trellis.Parse(code))
		message, llrs := transmit(rand.New(rand.NewPCG(7, 8)), oracle.Frame(code, steps*c.Inputs(), trellis.Open), 0.3)
		for _, gather := range []bool{false, true} {
			s := testkit.Must(viterbi.NewStream(c, viterbi.StreamConfig{Gather: gather}))
			var bits []byte
			longest := 0
			for step := range steps {
				bits = testkit.Must(s.Decode(bits, llrs[step*c.Outputs():][:c.Outputs()]))
				longest = max(longest, step+1-len(bits)/c.Inputs())
			}
			if longest != s.Delay() {
				t.Errorf("%s: up to %d steps were held, with a stated delay of %d", code, longest, s.Delay())
			}
			if !slices.Equal(s.Flush(bits), message) {
				t.Errorf("%s: wrong bits with Gather %v", code, gather)
			}
		}
	}
}

// Errors at the seams of blocks would be errors that one long frame lacks.
func TestAStreamErrsWhereAFrameDoes(t *testing.T) {
	f := oracle.Frame("ccsds", 400000, trellis.Open)
	message, llrs := transmit(rand.New(rand.NewPCG(4, 5)), f, 0.8) // 1.9 dB
	framed, streamed := decode(t, f, llrs), decodeStream(newStream(f), llrs, func() int { return 4096 })
	errors, extra := len(differing(t, framed, message)), len(differing(t, streamed, message))
	extra -= errors
	// The two round differently, which tips bursts either way. A burst has about
	// ten errors, so the difference has a variance of ten times the bits tipped.
	tipped := len(differing(t, framed, streamed))
	t.Logf("%d errors in the frame, %+d in the stream, %d bits differ", errors, extra, tipped)
	if errors < 1000 || tipped > errors/4 || float64(extra) > 3*math.Sqrt(10*float64(tipped)) {
		t.Fail()
	}
}

func TestAmplitudeChangesNothing(t *testing.T) {
	f := oracle.Frame("ccsds", 50000, trellis.Open)
	_, soft := transmit(rand.New(rand.NewPCG(5, 6)), f, 0.9)
	coarse := make([]float32, len(soft)) // rich in ties
	for i, v := range soft {
		coarse[i] = float32(math.Round(float64(4 * v)))
	}
	for _, llrs := range [][]float32{soft, coarse} {
		framed, streamed := decode(t, f, llrs), decodeStream(newStream(f), llrs, whole)
		for _, gain := range []float64{0.01, 1000} {
			if !slices.Equal(decode(t, f, testkit.Scaled(llrs, gain)), framed) || !slices.Equal(decodeStream(newStream(f), testkit.Scaled(llrs, gain), whole), streamed) {
				t.Errorf("a gain of %v changes the bits", gain)
			}
		}
	}
}

func TestJoiningOnTheWayAndAJumpInAmplitude(t *testing.T) {
	f := oracle.Frame("ccsds", 9000, trellis.Open)
	message, llrs := transmit(rand.New(rand.NewPCG(6, 7)), f, 0.4)
	copy(llrs[7001:], testkit.Scaled(llrs[7001:], 1e5))
	copy(llrs[13001:], testkit.Scaled(llrs[13001:], 1e-9))
	s := testkit.Must(viterbi.NewStream(f.Code(), viterbi.StreamConfig{AnyStart: true}))
	if at := differing(t, decodeStream(s, llrs[2*77:], whole), message[77:]); at != nil {
		t.Errorf("wrong bits at %v", at)
	}
}
