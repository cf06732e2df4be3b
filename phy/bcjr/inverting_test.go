package bcjr

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/sumproduct"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func eachKernelSet(t *testing.T, f func(t *testing.T)) {
	testkit.EachISA(t, func(t *testing.T) {
		if sumproduct.Best() == nil {
			t.Skip("the plain decoder does all the work here")
		}
		f(t)
	})
}

func checkEqualsPlain(t oracle.TB, frame *trellis.Frame, config Config, got trellis.LLRs[float32]) {
	t.Helper()
	var prior []float64
	if got.Prior != nil {
		prior = widen(got.Prior)
	}
	want := withOutputs(frame, widen(got.Channel), prior)
	if got.CodeExtrinsic == nil { // which spares some frames the logarithms
		want.CodeExtrinsic = nil
	}
	if err := newDecoder(t, frame, config).Decode64(&want); err != nil {
		t.Fatal(err)
	}
	for port, values := range outputs(&got) {
		for i, llr := range values {
			if plain := float32(outputs(&want)[port][i]); llr != plain {
				t.Fatal(fmt.Sprintf("%+v: output %d has %v at %d, and the plain decoder %v", config, port, llr, i, plain))
			}
		}
	}
}

// A long interval magnifies any difference in the last bit of a float64 until it shows in a float32.
var invertingKinds = []Config{
	{Schedule: Forward}, {Schedule: Forward, Tolerance: 0.1}, {Schedule: Forward, Interval: 40},
	{Schedule: Combined}, {Schedule: Combined, Window: 4, Overlap: 3}, {Schedule: Combined, Interval: 3},
}

func TestLanesGiveThePlainBitsOnNoisyFrames(t *testing.T) {
	eachKernelSet(t, func(t *testing.T) {
		const frames = 5
		for _, code := range []string{"gsm", "1,15/13", "133,171,165"} {
			frame := oracle.Frame(code, 60, trellis.Zero)
			_, channel := receive(t, frame, frames, 3)
			for i, name := range []string{"punctured", "quantised"} {
				for j, llr := range channel[i*frame.CodeBits():][:frame.CodeBits()] {
					channel[i*frame.CodeBits()+j] = float32(damages[name](j, float64(llr)))
				}
			}
			for _, config := range invertingKinds {
				got := withOutputs(frame, channel, nil)
				if done := newDecoder(t, frame, config).decodeInLanes(got, frames); bits.OnesCount32(done) != frames {
					t.Fatalf("%s, %+v: the kernels finished only the frames %b", code, config, done)
				}
				checkEqualsPlain(t, frame, config, got)
			}
		}
	})
}

func TestLanesGiveThePlainBitsOnAnyInput(t *testing.T) {
	oneInput := oracle.Codes().Filter(func(c *trellis.Code) bool { return c.Inputs() == 1 })
	eachKernelSet(t, rapid.MakeCheck(func(t *rapid.T) {
		frame, config := oracle.FramesOf(oneInput).Draw(t, "frame"), rapid.SampledFrom(invertingKinds).Draw(t, "config")
		config.Parallel, config.Scale = rapid.Bool().Draw(t, "parallel"), rapid.SampledFrom([]float64{1, 0.75}).Draw(t, "scale")
		frames := rapid.SampledFrom([]int{leastFrames, 7, lanes.N + 3}).Draw(t, "frames")
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		draw := func(length int) (llrs []float32) {
			for range frames {
				// Some frames are weak, some leave the range of probabilities, and some have known bits.
				amplitude, known := []float64{1e-4, 1, 5, 5, 40, 200}[random.IntN(6)], random.IntN(3) == 0
				for range length {
					llr := amplitude * random.NormFloat64()
					if known && random.IntN(4) == 0 {
						llr *= []float64{0, 1e31, math.Inf(1)}[random.IntN(3)]
					}
					llrs = append(llrs, float32(llr))
				}
			}
			return llrs
		}
		got := withOutputs(frame, draw(frame.CodeBits()), draw(frame.MessageBits()))
		if rapid.Bool().Draw(t, "fewer ports") {
			got.Prior, got.CodeExtrinsic = nil, nil
		}
		if err := newDecoder(t, frame, config).Decode(&got); err != nil {
			t.Fatal(err)
		}
		checkEqualsPlain(t, frame, config, got)
	}))
}

func TestLanesSaveMemoryAsThePlainDecoderDoes(t *testing.T) {
	if sumproduct.Best() == nil {
		t.Skip("the plain decoder does all the work here")
	}
	for _, length := range []int{2000, 20000} {
		frame := oracle.Frame("gsm", length, trellis.Zero)
		sent, channel := receive(t, frame, lanes.N, 2)
		llrs := trellis.LLRs[float32]{Channel: channel, Posterior: make([]float32, len(sent))}
		for _, schedule := range []Schedule{Forward, Combined} {
			before := liveBytes()
			decoder := newDecoder(t, frame, Config{Schedule: schedule})
			if err := decoder.Decode(&llrs); err != nil {
				t.Fatal(err)
			}
			held, plain := (liveBytes()-before)/lanes.N, workingMemory(t, schedule, length)
			t.Logf("%-8v %6d bytes for each frame of %d bits", schedule, held, length)
			if decoder.inverting == nil || held > plain*3/2 || lanes.N*held > decoder.Memory() {
				t.Errorf("%v holds %d bytes a frame; the plain decoder holds %d, and the bound for all is %d", schedule, held, plain, decoder.Memory())
			}
		}
		runtime.KeepAlive(llrs)
		if testing.Short() {
			break
		}
	}
}

func TestButterflyInverseEqualsElimination(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for code, want := range map[string]int{"7,5": 2, "gsm": 2, "ccsds": 2, "1,33/23": 2} {
		p := newDecoder(t, oracle.Frame(code, 10, trellis.Zero), Config{Schedule: Forward}).reference()
		if got := len(p.inverse.blocks); got != want {
			t.Errorf("%s has %d distinct butterflies, want %d", code, got, want)
		}
		for i := range p.step.gamma {
			p.step.gamma[i] = random.Float64()
		}
		closed, eliminated := p.inverse.entries, slices.Clone(p.inverse.entries)
		for _, b := range p.inverse.blocks {
			if !b.isButterfly() || !b.invert(closed, p.step.gamma, &p.count) || !b.eliminate(eliminated, p.step.gamma, &p.count) {
				t.Fatalf("%s: %v was not inverted both ways", code, b.branches)
			}
		}
		for i, entry := range closed {
			if !(math.Abs(entry/eliminated[i]-1) < 1e-12) {
				t.Errorf("%s: entry %d is %v, and by elimination %v", code, i, entry, eliminated[i])
			}
		}
	}
}

func BenchmarkInverting(b *testing.B) {
	for _, c := range []struct {
		code   string
		frames int
	}{{"gsm", 32}, {"gsm", leastFrames}, {"ccsds", 32}} {
		frame := oracle.Frame(c.code, 1024, trellis.Zero)
		sent, channel := receive(b, frame, c.frames, 3)
		for _, config := range []Config{{Schedule: Forward}, {Schedule: Combined}, {Schedule: Forward, Double: true}} {
			b.Run(fmt.Sprintf("%s,frames=%d,%s", c.code, c.frames, kind(config)), func(b *testing.B) {
				decoder, llrs := newDecoder(b, frame, config), trellis.LLRs[float32]{Channel: channel, Posterior: make([]float32, len(sent))}
				for b.Loop() {
					if err := decoder.Decode(&llrs); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(b.N*len(sent))/b.Elapsed().Seconds()/1e6, "Mb/s")
			})
		}
	}
}
