package sova_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/sova"
	"github.com/softflow-fec/softflow/phy/trellis"
)

type llrs = trellis.LLRs[float32]

func convert[To, From float32 | float64](values []From) []To {
	out := make([]To, len(values))
	for i, v := range values {
		out[i] = To(v)
	}
	return out
}

// ports returns the inputs with room for all outputs.
func ports(f *trellis.Frame, channel, prior []float32) *llrs {
	bits := len(channel) / f.CodeBits() * f.MessageBits()
	return &llrs{
		Channel: channel, Prior: prior,
		Posterior: make([]float32, bits), Extrinsic: make([]float32, bits), CodeExtrinsic: make([]float32, len(channel)),
	}
}

func decode(t oracle.TB, f *trellis.Frame, config sova.Config, channel, prior []float32) *llrs {
	t.Helper()
	l := ports(f, channel, prior)
	if err := testkit.Must(sova.NewDecoder(f, config)).Decode(l); err != nil {
		t.Fatal(err)
	}
	return l
}

// agree allows for float32, and takes anything above 1e30 for infinite.
func agree(t oracle.TB, what string, got []float32, want []float64) {
	t.Helper()
	for i, w := range want {
		if g := float64(got[i]); !(math.Abs(g-w) < 1e-3) && (!math.IsInf(w, 0) || g*math.Copysign(1, w) < 1e30) {
			t.Fatal(fmt.Sprintf("%s[%d] is %v, want %v", what, i, g, w))
		}
	}
}

func gaussians(r *rand.Rand, n int) []float32 {
	values := make([]float32, n)
	for i := range values {
		values[i] = float32(2 * r.NormFloat64())
	}
	return values
}

func TestBattailIsMaxLog(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		rapid.Check(t, func(t *rapid.T) {
			f := oracle.Frames(trellis.Zero, trellis.Open).Draw(t, "frame")
			channel, prior := oracle.LLRs(f.CodeBits(), 8).Draw(t, "channel"), oracle.LLRs(f.MessageBits(), 4).Draw(t, "prior")
			config := sova.Config{Rule: sova.Battail, Scale: 0.5, Parallel: rapid.Bool().Draw(t, "parallel")}
			got := decode(t, f, config, convert[float32](channel), convert[float32](prior))
			want := oracle.Enumerate(t, f, channel, prior).MaxLog
			agree(t, "Posterior", got.Posterior, want.Message)

			c := f.Code()
			for i, llr := range channel {
				want.Code[i] = (want.Code[i] - llr) / 2
				input, ok := c.Systematic(i % c.Outputs())
				if bit := i/c.Outputs()*c.Inputs() + input; ok && config.Parallel && bit < len(prior) {
					if c.Inverted(i % c.Outputs()) {
						llr = -llr
					}
					want.Message[bit] -= llr
				}
			}
			for i := range prior {
				want.Message[i] = (want.Message[i] - prior[i]) / 2
			}
			agree(t, "Extrinsic", got.Extrinsic, want.Message)
			agree(t, "CodeExtrinsic", got.CodeExtrinsic, want.Code)
		})
	})
}

func matchThePaper(t oracle.TB, r *rand.Rand, f *trellis.Frame, config sova.Config) {
	t.Helper()
	channel, prior := gaussians(r, f.CodeBits()), gaussians(r, f.MessageBits())
	want := registerExchange(f, config, convert[float64](channel), convert[float64](prior))
	agree(t, fmt.Sprintf("%+v: Posterior", config), decode(t, f, config, channel, prior).Posterior, want)
}

func TestBothRulesMatchThePaper(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		rapid.Check(t, func(t *rapid.T) {
			c := oracle.Codes().Draw(t, "code")
			f := testkit.Must(c.Frame(rapid.IntRange(1, 25).Draw(t, "steps")*c.Inputs(), trellis.Termination(rapid.IntRange(0, 1).Draw(t, "termination"))))
			matchThePaper(t, rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), f, sova.Config{
				Rule:      sova.Rule(rapid.IntRange(0, 1).Draw(t, "rule")),
				Threshold: rapid.SampledFrom([]float64{0, 3}).Draw(t, "threshold"),
				Depth:     rapid.SampledFrom([]int{0, 1, 4, 30}).Draw(t, "depth"),
				BestEnd:   rapid.Bool().Draw(t, "best end"),
			})
		})
	})
}

// The vector kernels take this frame in several chunks.
func TestALongFrameMatchesThePaper(t *testing.T) {
	for _, config := range []sova.Config{{}, {Depth: 20}, {Rule: sova.Battail}, {Rule: sova.Battail, Depth: 7}} {
		matchThePaper(t, rand.New(rand.NewPCG(1, 1)), oracle.Frame("1,561/753", 140, trellis.Zero), config)
	}
}

func equal(a, b *llrs) bool {
	return slices.Equal(a.Posterior, b.Posterior) && slices.Equal(a.Extrinsic, b.Extrinsic) && slices.Equal(a.CodeExtrinsic, b.CodeExtrinsic)
}

func fenced(t *testing.T, frames []float32) []float32 {
	t.Helper()
	batch := testkit.Fenced[float32](t, len(frames))
	lanes.New().Transpose(batch, frames)
	return batch
}

func TestAllWaysGiveTheSameValues(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for i, f := range []*trellis.Frame{
		oracle.Frame("1,35/23", 400, trellis.Zero), oracle.Frame("ccsds", 100, trellis.Open), oracle.Frame("gsm", 9, trellis.TailBiting),
		oracle.Frame("1,0,7/5;0,1,1", 30, trellis.Zero), oracle.Frame("7,5,7,5,3,6,7,4", 5, trellis.Zero),
		oracle.Frame("1,3/3", 40, trellis.Open), oracle.Frame("lte", 1600, trellis.Zero),
		oracle.Frame("3,2,0,0,1;0,3,2,0,1;0,0,3,2,1;2,0,0,3,1", 600, trellis.Zero),
	} {
		config := sova.Config{Rule: sova.Rule(i % 2), Depth: []int{0, 0, 5}[i%3], Threshold: float64(i), Scale: 0.7, Parallel: true}
		channel, prior := gaussians(r, lanes.N*f.CodeBits()), gaussians(r, lanes.N*f.MessageBits())
		channel[3], channel[4], prior[2] = float32(math.Inf(1)), 0, -1e30
		var want *llrs
		testkit.EachISA(t, func(t *testing.T) {
			got := decode(t, f, config, channel, prior)
			if want == nil {
				want = got
			}
			batch := ports(f, fenced(t, channel), fenced(t, prior))
			if err := testkit.Must(sova.NewDecoder(f, config)).DecodeBatch(batch); err != nil {
				t.Fatal(err)
			}
			if !equal(got, want) || !equal(batch, &llrs{
				Posterior: fenced(t, want.Posterior), Extrinsic: fenced(t, want.Extrinsic), CodeExtrinsic: fenced(t, want.CodeExtrinsic),
			}) {
				t.Errorf("%v differs from the portable decoder's frames", f.Code())
			}
			// A recursive code has a kernel of its own if only its message bits are wanted.
			alone := &llrs{Channel: batch.Channel, Prior: batch.Prior, Extrinsic: fenced(t, prior)}
			testkit.Must(0, testkit.Must(sova.NewDecoder(f, config)).DecodeBatch(alone))
			if !slices.Equal(alone.Extrinsic, batch.Extrinsic) {
				t.Errorf("%v gives other extrinsic values when it gives nothing else", f.Code())
			}
		})
	}
}

// send returns the codeword of a message, each bit with the next of the sizes.
func send(f *trellis.Frame, message []byte, sizes ...float32) []float32 {
	codeword, values := make([]byte, f.CodeBits()), make([]float32, f.CodeBits())
	testkit.Must(0, f.Encode(codeword, message))
	for i, bit := range codeword {
		values[i] = (1 - 2*float32(bit)) * sizes[i%len(sizes)]
	}
	return values
}

func checkDecisions(t *testing.T, what any, l *llrs, message []byte) {
	t.Helper()
	for i, bit := range message {
		if l.Posterior[i]*(1-2*float32(bit)) <= 0 {
			t.Fatalf("%v: bit %d is %d, but its posterior is %v", what, i, bit, l.Posterior[i])
		}
	}
	for _, v := range slices.Concat(l.Posterior, l.Extrinsic, l.CodeExtrinsic) {
		if !(math.Abs(float64(v)) < math.MaxFloat32) {
			t.Fatalf("%v: an output is %v", what, v)
		}
	}
}

func TestExtremeValuesOnCleanInput(t *testing.T) {
	inf := float32(math.Inf(1))
	for _, sizes := range [][]float32{{1e-3}, {1e30}, {inf}, {1e-3, 1e30, inf}, {1, 1, 1, 1, 1, 1, 1, 0}} {
		for i, f := range []*trellis.Frame{oracle.Frame("ccsds", 200, trellis.Zero), oracle.Frame("lte", 200, trellis.Open), oracle.Frame("lte-conv", 8, trellis.TailBiting)} {
			message := testkit.RandomBits(uint64(i), f.MessageBits())
			for _, config := range []sova.Config{{}, {Rule: sova.Battail}, {Depth: 3}} {
				checkDecisions(t, sizes, decode(t, f, config, send(f, message, sizes...), nil), message)
			}
		}
	}
}

// Whole numbers make paths tie. If a tie fell to one of them, the outputs would depend on the codeword.
func TestTiesFavourNoCodeword(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(5, 5))
		for _, code := range []string{"1,35/23", "7,5", "1,0,7/5;0,1,1"} {
			f := oracle.Frame(code, 200, trellis.Open)
			received := make([]float32, f.CodeBits())
			for i := range received {
				received[i] = float32(r.IntN(4) - 1)
			}
			agreement := func(message []byte) []float32 {
				l := &llrs{Channel: send(f, message, received...), Posterior: make([]float32, len(message))}
				testkit.Must(0, testkit.Must(sova.NewDecoder(f, sova.Config{})).Decode(l))
				for i, bit := range message {
					l.Posterior[i] *= 1 - 2*float32(bit)
				}
				return l.Posterior
			}
			if !slices.Equal(agreement(make([]byte, f.MessageBits())), agreement(testkit.RandomBits(1, f.MessageBits()))) {
				t.Errorf("%s: the same noise gives other reliabilities on another codeword", code)
			}
		}
	})
}

func TestAMillionBits(t *testing.T) {
	f := oracle.Frame("7,5", 1e6, trellis.Zero)
	message := testkit.RandomBits(1, f.MessageBits())
	checkDecisions(t, "a million bits", decode(t, f, sova.Config{}, send(f, message, 1e10), nil), message)
}

func TestPublicVectors(t *testing.T) {
	for name, code := range map[string]string{"half_57": "5,7", "half_6474": "15,17", "onethird_577": "5,7,7"} {
		messages := testkit.Frames[byte](t, "conv/conv_rate_"+name+"_ref_u.npy")
		y := slices.Concat(testkit.Frames[float32](t, "conv/conv_rate_"+name+"_ref_y.npy")...)
		for i := range y {
			y[i] = -y[i]
		}
		checkDecisions(t, name, decode(t, oracle.Frame(code, len(messages[0]), trellis.Open), sova.Config{}, y, nil), slices.Concat(messages...))
	}
}

func TestErrors(t *testing.T) {
	f := oracle.Frame("7,5", 2, trellis.Open)
	for hint, config := range map[string]sova.Config{"rule": {Rule: 2}, "threshold": {Threshold: -1}, "depth": {Depth: 1 << 20}, "scale": {Scale: 2}} {
		_, err := sova.NewDecoder(f, config)
		testkit.Refused(t, err, hint)
	}
	_, err := sova.NewStream(f.Code(), sova.Config{}, 0)
	testkit.Refused(t, err, "from 1 to 32")

	nan := float32(math.NaN())
	d, s := testkit.Must(sova.NewDecoder(f, sova.Config{})), testkit.Must(sova.NewStream(f.Code(), sova.Config{}, 1))
	testkit.Refused(t, d.Decode(&llrs{Channel: []float32{0, 0, nan, 0}}), "Channel[2] is NaN")
	testkit.Refused(t, d.Decode(&llrs{Channel: make([]float32, 4), Prior: []float32{0, nan}}), "Prior[1] is NaN")
	testkit.Refused(t, d.Decode(&llrs{Channel: make([]float32, 5)}), "Channel has 5 values")
	testkit.Refused(t, s.Decode(&llrs{Channel: make([]float32, 5)}), "whole steps")
	testkit.Must(0, s.Decode(&llrs{Channel: make([]float32, 1000)}))
	testkit.Refused(t, s.Decode(&llrs{Channel: []float32{0, nan}}), "Channel[1001] is NaN")
}

func TestNoAllocation(t *testing.T) {
	f := oracle.Frame("lte", 500, trellis.Zero)
	d, s := testkit.Must(sova.NewDecoder(f, sova.Config{Depth: 2})), testkit.Must(sova.NewStream(f.Code(), sova.Config{}, 1))
	frame := ports(f, make([]float32, f.CodeBits()), nil)
	piece := &llrs{Channel: frame.Channel, Posterior: make([]float32, 2000)}
	if n := testing.AllocsPerRun(5, func() {
		testkit.Must(0, d.Decode(frame))
		testkit.Must(0, s.Finish(piece))
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

// Frames too long for one chunk run the Viterbi recursion twice.
func BenchmarkBatch(b *testing.B) {
	for _, depth := range []int{0, 25} {
		for _, bits := range []int{600, 6000, 60000} {
			b.Run(fmt.Sprintf("depth %d/%d bits", depth, bits), func(b *testing.B) {
				f, r := oracle.Frame("1,35/23", bits, trellis.Zero), rand.New(rand.NewPCG(1, 1))
				d := testkit.Must(sova.NewDecoder(f, sova.Config{Depth: depth, Parallel: true}))
				l := &llrs{Channel: gaussians(r, lanes.N*f.CodeBits()), Prior: gaussians(r, lanes.N*bits), Extrinsic: make([]float32, lanes.N*bits)}
				for b.Loop() {
					testkit.Must(0, d.DecodeBatch(l))
				}
				b.ReportMetric(float64(lanes.N*bits)*float64(b.N)/b.Elapsed().Seconds()/1e6, "Mb/s")
			})
		}
	}
}
