package viterbi_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/phy/viterbi"
)

var terminations = []trellis.Termination{trellis.Zero, trellis.Open, trellis.TailBiting}

// The magnitudes lie within the decoder's headroom, so only rounding stands
// between it and the enumeration: at most half a step for each code bit.
func TestMaximumLikelihood(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		rapid.Check(t, func(t *rapid.T) {
			for range 5 {
				f := oracle.Frames().Draw(t, "frame")
				llrs := oracle.LLRs(f.CodeBits(), 6).Draw(t, "llrs")
				narrow := make([]float32, len(llrs))
				for i, v := range llrs {
					if v != 0 {
						narrow[i] = float32(v + math.Copysign(1, v))
					}
					llrs[i] = float64(narrow[i])
				}
				weight := func(message []byte) float64 {
					codeword := make([]byte, f.CodeBits())
					testkit.Must(0, f.Encode(codeword, message))
					return oracle.LogWeight(codeword, llrs)
				}
				levels := 32766 / ((2*f.Code().TailSteps() + 1) * f.Code().Outputs())
				step := float64(lanes.MeasureOne(narrow)) * lanes.Typical * 8 / float64(levels)
				got, want := decode(t, f, narrow), oracle.Enumerate(t, f, llrs, nil).ML
				if loss := weight(want) - weight(got); loss > step/2*float64(len(llrs)) {
					t.Fatalf("decoded %v, which is less likely than %v by %g", got, want, loss)
				}
			}
		})
	})
}

// Hard decisions round exactly, so the decoder must find the least distance.
func TestTailBitingFindsTheNearestCodeword(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, bits := range []int{4, 8, 12} {
		f := oracle.Frame("lte-conv", bits, trellis.TailBiting)
		for range 30 {
			llrs, wide := make([]float32, f.CodeBits()), make([]float64, f.CodeBits())
			for i := range llrs {
				llrs[i] = float32(1 - 2*r.IntN(2))
				wide[i] = float64(llrs[i])
			}
			got, want := make([]byte, f.CodeBits()), make([]byte, f.CodeBits())
			testkit.Must(0, f.Encode(got, decode(t, f, llrs)))
			testkit.Must(0, f.Encode(want, oracle.Enumerate(t, f, wide, nil).ML))
			if a, b := oracle.LogWeight(got, wide), oracle.LogWeight(want, wide); a != b {
				t.Fatalf("%d bits: the codeword is at distance %g, the nearest at %g", bits, -a, -b)
			}
		}
	}
}

func TestEveryTailBitingMessageOfEightBits(t *testing.T) {
	for _, code := range []string{"lte-conv", "ccsds", "gsm", "7,5", "1,15/13"} {
		f := oracle.Frame(code, 8, trellis.TailBiting)
		d := testkit.Must(viterbi.NewDecoder(f))
		message, codeword, llrs, got := make([]byte, 8), make([]byte, f.CodeBits()), make([]float32, f.CodeBits()), make([]byte, 8)
		for m := range 256 {
			for i := range message {
				message[i] = byte(m >> i & 1)
			}
			testkit.Must(0, f.Encode(codeword, message))
			for i, bit := range codeword {
				llrs[i] = 1 - 2*float32(bit)
			}
			if testkit.Must(0, d.Decode(got, llrs)); !slices.Equal(got, message) {
				t.Fatalf("%s: decoded %v, sent %v", code, got, message)
			}
		}
	}
}

// A batch runs each frame in one pass, so this also proves the cutting of a
// lone frame into segments, at any level of noise.
func TestAllWaysGiveTheSameBits(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for _, code := range awkwardCodes {
		for i, termination := range terminations {
			c := testkit.Must(trellis.Parse(code))
			f := oracle.Frame(code, []int{601, 101, 43}[i]*c.Inputs(), trellis.Open)
			if other, err := c.Frame(f.MessageBits(), termination); err == nil {
				f = other
			}
			frames, batch := batchOf(r, f, []float64{0.8, 100, 1}[r.IntN(3)])
			var want []byte
			testkit.EachISA(t, func(t *testing.T) {
				words := make([]uint32, f.MessageBits())
				testkit.Must(0, testkit.Must(viterbi.NewBatchDecoder(f)).Decode(words, batch))
				got := unpack(words)
				if want == nil {
					want = got
				}
				if !slices.Equal(got, want) {
					t.Fatalf("%s, %v: the batch differs from the portable one", code, termination)
				}
				d := testkit.Must(viterbi.NewDecoder(f))
				for l := range 6 {
					alone := make([]byte, len(words))
					testkit.Must(0, d.Decode(alone, frames[l*f.CodeBits():][:f.CodeBits()]))
					if at := differing(t, alone, want[l*len(alone):][:len(alone)]); at != nil {
						t.Fatalf("%s, %v: frame %d alone differs from the batch at %v", code, termination, l, at)
					}
				}
			})
		}
	}
}

func TestPublicVectors(t *testing.T) {
	for name, code := range map[string]string{"half_57": "5,7", "half_6474": "15,17", "onethird_577": "5,7,7"} {
		messages := testkit.Frames[byte](t, "conv/conv_rate_"+name+"_ref_u.npy")
		for i, y := range testkit.Frames[float32](t, "conv/conv_rate_"+name+"_ref_y.npy") {
			f, llrs := oracle.Frame(code, len(messages[i]), trellis.Open), testkit.Scaled(y, -1)
			stream := decodeStream(testkit.Must(viterbi.NewStream(f.Code(), viterbi.StreamConfig{})), llrs, whole)
			if !slices.Equal(decode(t, f, llrs), messages[i]) || !slices.Equal(stream, messages[i]) {
				t.Errorf("%s: frame %d is decoded wrongly", name, i)
			}
		}
	}
}

func TestExtremeValuesOnCleanInput(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	inf := float32(math.Inf(1))
	for _, sizes := range [][]float32{{1e-3}, {1e30}, {inf}, {1e-44}, {math.MaxFloat32}, {1e-3, 1e30, inf}, {1, 1, 1, 1, 1, 1, 1, 0}} {
		for _, termination := range terminations {
			f := oracle.Frame("ccsds", 700, termination)
			message, llrs := transmit(r, f, 0)
			for i := range llrs {
				llrs[i] *= sizes[i%len(sizes)]
			}
			if !slices.Equal(decode(t, f, llrs), message) {
				t.Errorf("magnitudes %v, termination %v: wrong bits", sizes, termination)
			}
			s := testkit.Must(viterbi.NewStream(f.Code(), viterbi.StreamConfig{}))
			if termination == trellis.Open && !slices.Equal(decodeStream(s, llrs, whole), message) {
				t.Errorf("magnitudes %v, stream: wrong bits", sizes)
			}
		}
	}
}

func TestCertaintiesDoNotBlindTheRest(t *testing.T) {
	f := oracle.Frame("ccsds", 20000, trellis.Zero)
	message, llrs := transmit(rand.New(rand.NewPCG(4, 4)), f, 0.55) // 5.2 dB; hard decisions would leave errors
	codeword := make([]byte, len(llrs))
	testkit.Must(0, f.Encode(codeword, message))
	for i := 0; i < len(llrs); i += 10 {
		llrs[i] = 1e30 * (1 - 2*float32(codeword[i]))
	}
	if at := differing(t, decode(t, f, llrs), message); at != nil {
		t.Errorf("wrong bits at %v", at)
	}
}

func TestAMillionBitsAndTheLargestCode(t *testing.T) {
	for code, bits := range map[string]int{"ccsds": 1e6, "46321,51271,70535,63667,73277,76513": 40} {
		f := oracle.Frame(code, bits, trellis.Zero)
		message, llrs := transmit(rand.New(rand.NewPCG(5, 5)), f, 0.3)
		if at := differing(t, decode(t, f, llrs), message); at != nil {
			t.Errorf("%s: %d wrong bits", code, len(at))
		}
	}
}

func TestErrors(t *testing.T) {
	f := oracle.Frame("7,5", 10, trellis.Zero)
	d, b := testkit.Must(viterbi.NewDecoder(f)), testkit.Must(viterbi.NewBatchDecoder(f))
	s, many := testkit.Must(viterbi.NewStream(f.Code(), viterbi.StreamConfig{})), testkit.Must(viterbi.NewBatchStream(f.Code(), viterbi.StreamConfig{}))
	nanAt := func(i, n int) []float32 {
		llrs := make([]float32, n)
		llrs[i] = float32(math.NaN())
		return llrs
	}
	testkit.Must(s.Decode(nil, make([]float32, 1000)))
	second := func(_ any, err error) error { return err }
	for want, err := range map[string]error{
		"LLR 7 is NaN":           d.Decode(make([]byte, 10), nanAt(7, 24)),
		"LLR 2 of lane 5 is NaN": b.Decode(make([]uint32, 10), nanAt(69, 24*32)),
		"LLR 1003 is NaN":        second(s.Decode(nil, nanAt(3, 5))),
		"a frame has 24 and 10":  d.Decode(make([]byte, 10), make([]float32, 20)),
		"a batch has 768 and 10": b.Decode(make([]uint32, 9), make([]float32, 768)),
		"not whole rows":         second(many.Decode(nil, make([]float32, 33))),
		"depth is -1":            second(viterbi.NewStream(f.Code(), viterbi.StreamConfig{Depth: -1})),
		"use shorter frames":     second(viterbi.NewBatchDecoder(oracle.Frame("46321,51271", 1e6, trellis.Zero))),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestNoAllocation(t *testing.T) {
	for _, termination := range terminations {
		f := oracle.Frame("gsm", 700, termination)
		frames, batch := batchOf(rand.New(rand.NewPCG(6, 6)), f, 0.7)
		d, b := testkit.Must(viterbi.NewDecoder(f)), testkit.Must(viterbi.NewBatchDecoder(f))
		s, many := testkit.Must(viterbi.NewStream(f.Code(), viterbi.StreamConfig{})), testkit.Must(viterbi.NewBatchStream(f.Code(), viterbi.StreamConfig{}))
		bits, words := make([]byte, len(frames)), make([]uint32, len(frames))
		if n := testing.AllocsPerRun(2, func() {
			testkit.Must(0, d.Decode(bits[:700], frames[:f.CodeBits()]))
			testkit.Must(0, b.Decode(words[:700], batch))
			s.Flush(testkit.Must(s.Decode(bits[:0], frames)))
			many.Flush(testkit.Must(many.Decode(words[:0], batch)))
		}); n != 0 {
			t.Errorf("termination %v: %v allocations", termination, n)
		}
	}
}
