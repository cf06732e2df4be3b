package bcjr

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// enumerated returns the three outputs as they follow from weighing every message.
func enumerated(t oracle.TB, frame *trellis.Frame, config Config, channel, prior []float64) trellis.LLRs[float64] {
	result := oracle.Enumerate(t, frame, channel, prior)
	truth := result.Exact
	if config.Algorithm == MaxLog {
		truth = result.MaxLog
	}
	want := withOutputs(frame, channel, prior)
	code := frame.Code()
	k, n := code.Inputs(), code.Outputs()
	for i, posterior := range truth.Message {
		extrinsic := posterior - prior[i]
		for j := range n {
			if input, ok := code.Systematic(j); ok && config.Parallel && input == i%k {
				extrinsic -= channel[i/k*n+j] * map[bool]float64{false: 1, true: -1}[code.Inverted(j)]
			}
		}
		want.Posterior[i], want.Extrinsic[i] = posterior, config.Scale*extrinsic
	}
	for j, posterior := range truth.Code {
		want.CodeExtrinsic[j] = config.Scale * saturate(posterior-channel[j])
	}
	return want
}

func TestEqualsEnumeration(t *testing.T) {
	for _, c := range []struct {
		config    Config
		tolerance float64
	}{
		{Config{}, 1e-9},
		{Config{Algorithm: MaxLog}, 1e-9},
		{Config{Algorithm: LogMAP, TableSize: 1 << 14}, 5e-3},
		{Config{Schedule: Forward}, 1e-3},
		{Config{Schedule: Forward, Tolerance: 1e-8}, 1e-8},
		{Config{Schedule: Sliding, Window: 3, Overlap: 14}, 1e-9},
		{Config{Schedule: Combined, Window: 4, Overlap: 14}, 1e-3},
	} {
		frames := oracle.Frames()
		if c.config.Schedule.slides() { // exact only where the overlap reaches an end
			frames = oracle.Frames(trellis.Zero, trellis.Open)
		}
		t.Run(c.config.Algorithm.String()+" "+c.config.Schedule.String(), rapid.MakeCheck(func(t *rapid.T) {
			frame, config := frames.Draw(t, "frame"), c.config
			config.Parallel = rapid.Bool().Draw(t, "parallel")
			config.Scale = rapid.SampledFrom([]float64{1, 0.75}).Draw(t, "scale")
			limit := rapid.SampledFrom([]float64{3, 12, 1000}).Draw(t, "limit")
			channel := oracle.LLRs(frame.CodeBits(), limit).Draw(t, "channel")
			prior := oracle.LLRs(frame.MessageBits(), limit).Draw(t, "prior")
			got := decode64(t, frame, config, channel, prior)
			if d := distance(got, enumerated(t, frame, config, channel, prior)); !(d <= c.tolerance) {
				t.Fatalf("off by %g", d)
			}
		}))
	}
}

// The kernels differ from enumeration by their rounding: that of float32, or half
// a quantisation step for each input on which two paths can differ.
func TestKernelsEqualEnumeration(t *testing.T) {
	frames := oracle.Frames(trellis.Zero, trellis.Open)
	rapid.Check(t, func(t *rapid.T) {
		frame := frames.Draw(t, "frame")
		config := Config{
			Algorithm: rapid.SampledFrom([]Algorithm{MAP, MaxLog}).Draw(t, "algorithm"),
			Parallel:  rapid.Bool().Draw(t, "parallel"), Scale: rapid.SampledFrom([]float64{1, 0.75}).Draw(t, "scale"),
		}
		const limit = 2.0
		channel := oracle.LLRs(frame.CodeBits(), limit).Draw(t, "channel")
		prior := oracle.LLRs(frame.MessageBits(), limit).Draw(t, "prior")
		got, want := decode32(t, frame, config, narrow(channel), narrow(prior)), enumerated(t, frame, config, channel, prior)
		tolerance := 1e-4
		if config.Algorithm == MaxLog {
			tolerance = limit / lanes.Typical * float64(len(channel)+len(prior)+1) / 2
		}
		for port, values := range outputs(&want) {
			for i, v := range values {
				// A code bit that never varies is certain, which each format says in its own way.
				if g := float64(outputs(&got)[port][i]); math.Abs(v) < 30 && !(math.Abs(g-v) <= tolerance) || g*v < -tolerance {
					t.Fatalf("output %d at %d is %v, want %v", port, i, g, v)
				}
			}
		}
	})
}

func TestCertainInputsEqualEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		frame := oracle.Frames().Draw(t, "frame")
		config := Config{Schedule: rapid.SampledFrom([]Schedule{Full, Forward}).Draw(t, "schedule")}
		codeword := make([]byte, frame.CodeBits())
		if err := frame.Encode(codeword, oracle.Bits(frame.MessageBits()).Draw(t, "message")); err != nil {
			t.Fatal(err)
		}
		channel := oracle.LLRs(frame.CodeBits(), 4).Draw(t, "channel")
		for i, bit := range codeword {
			if rapid.IntRange(0, 3).Draw(t, "certain") == 3 {
				channel[i] = math.Inf(-int(bit))
			}
		}
		got := decode64(t, frame, config, channel, nil).Posterior
		for i, want := range oracle.Enumerate(t, frame, channel, nil).Exact.Message {
			if want = saturate(want); !(math.Abs(got[i]-want) <= 1e-3) {
				t.Fatalf("bit %d has %v, want %v", i, got[i], want)
			}
		}
	})
}
