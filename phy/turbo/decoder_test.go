package turbo_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/crc"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/phy/turbo"
)

// transmit sends random messages, which end in a CRC if one is given, by BPSK
// over AWGN.
func transmit(code *turbo.Code, frames int, ebn0 float64, seed uint64, check *crc.Code) (sent []byte, llrs []float32) {
	k, n := code.MessageBits(), code.CodeBits()
	rng, codeword := rand.New(rand.NewPCG(seed, 0)), make([]byte, n)
	variance := float64(n) / float64(k) / 2 / math.Pow(10, ebn0/10)
	sent, llrs = make([]byte, frames*k), make([]float32, 0, frames*n)
	for message := range slices.Chunk(sent, k) {
		for i := range message {
			message[i] = byte(rng.Uint64() & 1)
		}
		if check != nil {
			testkit.Must(0, check.Append(message, message[:k-check.Bits()]))
		}
		testkit.Must(0, code.Encode(codeword, message))
		for _, bit := range codeword {
			llrs = append(llrs, float32((1-2*float64(bit)+rng.NormFloat64()*math.Sqrt(variance))*2/variance))
		}
	}
	return sent, llrs
}

func decodeAll(code *turbo.Code, llrs []float32, opts ...turbo.Option) []byte {
	bits := make([]byte, len(llrs)/code.CodeBits()*code.MessageBits())
	testkit.Must(0, testkit.Must(turbo.NewDecoder(code, opts...)).Decode(bits, llrs))
	return bits
}

// eachMode runs f for both algorithms, on batches and on single frames.
func eachMode(t *testing.T, f func(t *testing.T, opts []turbo.Option)) {
	t.Run("max-log", func(t *testing.T) { f(t, nil) })
	t.Run("map", func(t *testing.T) { f(t, []turbo.Option{turbo.MAP()}) })
	t.Run("single max-log", func(t *testing.T) { f(t, []turbo.Option{turbo.SingleFrame()}) })
	t.Run("single map", func(t *testing.T) { f(t, []turbo.Option{turbo.SingleFrame(), turbo.MAP()}) })
}

func TestMAPReproducesThePublicDecisions(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		for _, k := range []int{40, 112, 168} {
			llrs := slices.Concat(testkit.Frames[float32](t, fmt.Sprintf("lte/ref_k%d_y.npy", k))...)
			for i := range llrs {
				llrs[i] *= 4.0 / 3
			}
			want := slices.Concat(testkit.Frames[byte](t, fmt.Sprintf("lte/ref_k%d_uhat.npy", k))...)
			if got := decodeAll(testkit.Must(turbo.New(k, turbo.Config{})), llrs, turbo.MAP(), turbo.Iterations(10)); !bytes.Equal(got, want) {
				t.Errorf("K = %d: the decisions differ", k)
			}
		}
	})
}

func TestDecodesAnyCode(t *testing.T) {
	eachMode(t, func(t *testing.T, opts []turbo.Option) {
		for _, config := range []turbo.Config{
			{Code: "umts"},
			{Code: "ccsds", Rate: "1/6", Interleaver: "s-random"},
			{Code: "1,35/23", Rate: "1/2", Terminations: [2]trellis.Termination{trellis.Zero, trellis.Open}},
			{Code: "1,-17/13", SecondCode: "5/7,1"},
			{Code: "1,0,15/13;0,1,5/7"},
			{Code: "15/13,17/13"},
		} {
			code := testkit.Must(turbo.New(330, config))
			sent, llrs := transmit(code, 3, 6, 1, nil)
			if !bytes.Equal(decodeAll(code, llrs, opts...), sent) {
				t.Errorf("%+v: wrong bits at 6 dB", config)
			}
		}
	})
}

func TestCleanInputOfAnyAmplitude(t *testing.T) {
	code := testkit.Must(turbo.New(104, turbo.Config{}))
	sent, clean := transmit(code, 2, 100, 1, nil)
	eachMode(t, func(t *testing.T, opts []turbo.Option) {
		if !bytes.Equal(decodeAll(code, clean, opts...), sent) {
			t.Error("wrong bits at 100 dB")
		}
		for _, magnitude := range []float64{0, 1e-30, 1e-3, 1e30, math.MaxFloat32, math.Inf(1)} {
			llrs, want := slices.Clone(clean), sent
			for i, v := range llrs {
				llrs[i] = float32(math.Copysign(magnitude, float64(v)))
			}
			if magnitude == 0 {
				want = bytes.Repeat([]byte{1}, len(sent))
			}
			if !bytes.Equal(decodeAll(code, llrs, opts...), want) {
				t.Errorf("wrong bits from LLRs of ±%v", magnitude)
			}
		}
	})
}

func TestAFrameOfAMillionBits(t *testing.T) {
	code := testkit.Must(turbo.New(1_000_000, turbo.Config{Interleaver: "random"}))
	sent, llrs := transmit(code, 1, 3, 1, nil)
	if !bytes.Equal(decodeAll(code, llrs, turbo.SingleFrame(), turbo.Iterations(4)), sent) {
		t.Error("wrong bits")
	}
}

// The noise leaves many frames wrong, so that their bits show any difference.
func TestAFrameDependsOnNothingElse(t *testing.T) {
	code := testkit.Must(turbo.New(120, turbo.Config{}))
	k, n := code.MessageBits(), code.CodeBits()
	sent, llrs := transmit(code, 35, 0, 1, nil)
	eachMode(t, func(t *testing.T, opts []turbo.Option) {
		opts = append(opts, turbo.Iterations(2))
		want := decodeAll(code, llrs, opts...)
		if bytes.Equal(want, sent) {
			t.Fatal("the noise is too weak to test anything")
		}
		testkit.EachISA(t, func(t *testing.T) {
			dec, got := testkit.Must(turbo.NewDecoder(code, opts...)), make([]byte, len(want))
			for _, part := range [][2]int{{30, 35}, {1, 30}, {0, 1}} {
				testkit.Must(0, dec.Decode(got[part[0]*k:part[1]*k], llrs[part[0]*n:part[1]*n]))
			}
			if !bytes.Equal(got, want) {
				t.Error("the bits differ")
			}
		})
	})
}

// A frame that stops early must have the bits that a fixed number of iterations
// gives: the first at which its rule holds. Under a scale of 1 the last
// iteration is like any other.
func TestEarlyStopping(t *testing.T) {
	const iterations = 8
	code, check := testkit.Must(turbo.New(96, turbo.Config{})), testkit.Must(crc.Parse("0x107"))
	k := code.MessageBits()
	_, llrs := transmit(code, 1000, 1.5, 1, check)
	for _, opts := range [][]turbo.Option{{turbo.Scale(1)}, {turbo.Scale(1), turbo.SingleFrame()}} {
		var fixed [][]byte
		for i := range iterations {
			fixed = append(fixed, decodeAll(code, llrs, append(opts, turbo.Iterations(i+1))...))
		}
		for name, rule := range map[string]struct {
			option turbo.Option
			holds  func(i, at int) bool
		}{
			"crc":     {turbo.StopOnCRC(check), func(i, at int) bool { return check.Check(fixed[i][at:][:k]) }},
			"settled": {turbo.StopWhenSettled(), func(i, at int) bool { return i > 0 && bytes.Equal(fixed[i][at:][:k], fixed[i-1][at:][:k]) }},
		} {
			got := decodeAll(code, llrs, append(opts, turbo.Iterations(iterations), rule.option)...)
			for at := 0; at < len(got); at += k {
				i := 0
				for i < iterations-1 && !rule.holds(i, at) {
					i++
				}
				if !bytes.Equal(got[at:][:k], fixed[i][at:][:k]) {
					t.Errorf("%s: frame %d does not have the bits of iteration %d", name, at/k, i+1)
				}
			}
		}
	}
}

func frameErrors(got, sent []byte, k int) (errors int) {
	for at := 0; at < len(sent); at += k {
		if !bytes.Equal(got[at:][:k], sent[at:][:k]) {
			errors++
		}
	}
	return errors
}

func TestStopWhenAgreedCostsFewFrames(t *testing.T) {
	code := testkit.Must(turbo.LTE(40))
	sent, llrs := transmit(code, 3000, 2, 1, nil)
	eachMode(t, func(t *testing.T, opts []turbo.Option) {
		without := frameErrors(decodeAll(code, llrs, opts...), sent, 40)
		if with := frameErrors(decodeAll(code, llrs, append(opts, turbo.StopWhenAgreed())...), sent, 40); 10*with > 11*without {
			t.Errorf("%d frame errors with it, and %d without", with, without)
		}
	})
}

// Max-log gives the same bits at any gain, so any difference is a frame that has
// stopped: none where the threshold is out of reach, and some where it is void.
func TestStopWhenAgreedReadsTheAmplitude(t *testing.T) {
	code := testkit.Must(turbo.LTE(40))
	_, llrs := transmit(code, 3000, 1, 1, nil)
	for _, opts := range [][]turbo.Option{nil, {turbo.SingleFrame()}} {
		want := decodeAll(code, llrs, opts...)
		for gain, stops := range map[float32]bool{1.0 / 1024: false, 1024: true} {
			scaled := slices.Clone(llrs)
			for i := range scaled {
				scaled[i] *= gain
			}
			if n := frameErrors(decodeAll(code, scaled, append(opts, turbo.StopWhenAgreed())...), want, 40); n > 0 != stops {
				t.Errorf("at a gain of %v, %d frames differ", gain, n)
			}
		}
	}
}

func TestDecodeAllocatesNothing(t *testing.T) {
	code := testkit.Must(turbo.New(40, turbo.Config{}))
	bits, llrs := transmit(code, 70, 1, 1, nil)
	eachMode(t, func(t *testing.T, opts []turbo.Option) {
		for _, stop := range []turbo.Option{turbo.Iterations(2), turbo.StopWhenAgreed(), turbo.StopWhenSettled(), turbo.StopOnCRC(testkit.Must(crc.Parse("0x107")))} {
			dec := testkit.Must(turbo.NewDecoder(code, append(opts, stop)...))
			if n := testing.AllocsPerRun(2, func() { _ = dec.Decode(bits, llrs) }); n != 0 {
				t.Errorf("%v allocations a call", n)
			}
		}
	})
}

func TestDecoderErrors(t *testing.T) {
	code := testkit.Must(turbo.New(40, turbo.Config{}))
	circular := testkit.Must(turbo.New(40, turbo.Config{Terminations: [2]trellis.Termination{trellis.TailBiting, trellis.TailBiting}}))
	build := func(code *turbo.Code, opts ...turbo.Option) error {
		_, err := turbo.NewDecoder(code, opts...)
		return err
	}
	dec, llrs := testkit.Must(turbo.NewDecoder(code)), make([]float32, 2*132)
	llrs[139] = float32(math.NaN())
	for want, err := range map[string]error{
		"the code is nil":                  build(nil),
		"iterations, not 0":                build(code, turbo.Iterations(0)),
		"the scale is NaN":                 build(code, turbo.Scale(math.NaN())),
		"needs a CRC":                      build(code, turbo.StopOnCRC(nil)),
		"no room for a CRC of 40":          build(code, turbo.StopOnCRC(testkit.Must(crc.Parse("0x10004820009")))),
		"tail-biting":                      build(circular, turbo.SingleFrame()),
		"whole number of codewords of 132": dec.Decode(make([]byte, 40), llrs[:133]),
		"2 message(s) of 40 need 80":       dec.Decode(make([]byte, 40), llrs),
		"llrs[139], bit 7 of frame 1":      dec.Decode(make([]byte, 80), llrs),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
