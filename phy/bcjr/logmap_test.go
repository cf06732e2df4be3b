package bcjr

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// drawSchedule draws the options that every algorithm has.
func drawSchedule(t *rapid.T, algorithm Algorithm) Config {
	c := Config{Algorithm: algorithm, Parallel: rapid.Bool().Draw(t, "parallel")}
	if rapid.Bool().Draw(t, "sliding") {
		c.Schedule, c.Window, c.Overlap = Sliding, rapid.IntRange(1, 30).Draw(t, "window"), rapid.IntRange(1, 20).Draw(t, "overlap")
	}
	return c
}

func drawLongFrame(t *rapid.T) *trellis.Frame {
	code := oracle.Codes().Draw(t, "code")
	if rapid.Bool().Draw(t, "named") {
		code = testkit.Must(trellis.Parse(rapid.SampledFrom([]string{"gsm", "lte", "7,5", "15,17,13,11,7"}).Draw(t, "name")))
	}
	termination := rapid.SampledFrom([]trellis.Termination{trellis.Zero, trellis.Open}).Draw(t, "termination")
	return testkit.Must(code.Frame((61-rapid.IntRange(1, 60).Draw(t, "steps"))*code.Inputs(), termination))
}

func TestIntegerKernelsAreTheSameOnEachISA(t *testing.T) {
	extremes := []float32{float32(math.Inf(1)), -1e30, 0, 1e-3, 130, -500}
	rapid.Check(t, func(rt *rapid.T) {
		frame, config := drawLongFrame(rt), drawSchedule(rt, LogMAP)
		if config.TableSize = rapid.IntRange(0, maxKernelTable).Draw(rt, "entries"); config.TableSize%3 == 0 {
			config.Algorithm, config.TableSize, config.Reliability = FixedPoint, 0, rapid.Float64Range(0.1, 100).Draw(rt, "reliability")
		}
		_, channel := receive(rt, frame, lanes.N, 2)
		prior := testkit.Scaled(channel[:lanes.N*frame.MessageBits()], -0.5)
		for i := 0; i < len(prior); i += 1 + i%5 {
			channel[i], prior[i] = extremes[i%len(extremes)], -extremes[i/2%len(extremes)]
		}
		t.Setenv(isa.Env, isa.Portable.String())
		want := decode32(rt, frame, config, channel, prior)
		for _, level := range isa.Available()[1:] {
			t.Setenv(isa.Env, level.String())
			if d := distance(decode32(rt, frame, config, channel, prior), want); d != 0 {
				rt.Fatalf("%v differs by %v", level, d)
			}
		}
	})
}

// hasOddCopies reports whether an input has an inverted systematic output, or several.
func hasOddCopies(code *trellis.Code) bool {
	seen := map[int]bool{}
	for j := range code.Outputs() {
		if i, ok := code.Systematic(j); ok {
			if seen[i] || code.Inverted(j) {
				return true
			}
			seen[i] = true
		}
	}
	return false
}

// The integers leave nothing to round if the input's levels are multiples of 1/64.
func TestFixedPointKernelsGiveTheBitsOfThePlainDecoder(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		rapid.Check(t, func(t *rapid.T) {
			frame, config := drawLongFrame(t), drawSchedule(t, FixedPoint)
			config.Parallel = config.Parallel && !hasOddCopies(frame.Code())
			config.Reliability = rapid.SampledFrom([]float64{4, 1, 16, 1000}).Draw(t, "reliability")
			if rapid.IntRange(0, 3).Draw(t, "words") > 0 {
				bits := func(most int) int { return rapid.IntRange(2, most).Draw(t, "bits") }
				config.Words = Words{Input: bits(8), Gamma: bits(11), Alpha: bits(11), Beta: bits(14), Output: bits(12)}
			}
			limit := rapid.SampledFrom([]float64{3, 12, 50}).Draw(t, "limit")
			channel, prior := narrow(oracle.LLRs(frame.CodeBits(), limit).Draw(t, "channel")), narrow(oracle.LLRs(frame.MessageBits(), limit).Draw(t, "prior"))
			if !config.Batched() {
				t.Fatal("off the kernels")
			}
			got := decode32(t, frame, config, channel, prior)
			config.Double = true
			want := decode32(t, frame, config, channel, prior)
			for port, values := range outputs(&want) {
				for i, v := range values {
					if g := outputs(&got)[port][i]; g != v {
						t.Fatalf("output %d at %d is %v, want %v", port, i, g, v)
					}
				}
			}
		})
	})
}

// The kernels round each correction by up to 1/128. That must stay below the table's own error.
func TestLogMAPKernelsAreAboutAsNearToMAPAsThePlainDecoder(t *testing.T) {
	for _, code := range []string{"gsm", "lte", "23,35,0;0,5,13"} {
		frame := oracle.Frame(code, 600, trellis.Zero)
		_, channel := receive(t, frame, 1, 1)
		prior := testkit.Scaled(channel[:600], 0.1)
		exact := decode32(t, frame, Config{Double: true}, channel, prior)
		for _, size := range []int{1, 2, 8, maxKernelTable} {
			plain := decode32(t, frame, Config{Algorithm: LogMAP, TableSize: size, Double: true}, channel, prior)
			got := decode32(t, frame, Config{Algorithm: LogMAP, TableSize: size}, channel, prior)
			for port, want := range outputs(&exact) {
				table, both := rms(outputs(&plain)[port], want), rms(outputs(&got)[port], want)
				if both > math.Sqrt2*table || both < table/math.Sqrt2 {
					t.Errorf("%s, %d entries, output %d: off by %v, and by %v in float64", code, size, port, both, table)
				}
			}
		}
	}
}

// rms leaves out the code bits that never vary.
func rms(got, want []float32) (squares float64) {
	for i, llr := range want {
		if math.Abs(float64(llr)) < 100 {
			squares += math.Pow(float64(got[i]-llr), 2)
		}
	}
	return math.Sqrt(squares / float64(len(want)))
}

// On the same noise, the two counts must differ by less than the standard deviation of one.
func TestIntegerKernelsKeepTheErrorRates(t *testing.T) {
	for _, c := range []struct {
		code        string
		bits        int
		termination trellis.Termination
		schedule    Schedule
		words       Words
	}{
		{"gsm", 100, trellis.Zero, Full, Words{}},
		{"lte", 200, trellis.Open, Sliding, Words{3, 5, 5, 7, 4}},
		{"7,5", 24, trellis.TailBiting, Full, Words{Gamma: 4}},
		{"7,5", 24, trellis.TailBiting, Sliding, Words{10, 10, 10, 13, 10}},
	} {
		frame, frames := oracle.Frame(c.code, c.bits, c.termination), 20000/c.bits
		sent, channel := receive(t, frame, frames, 1)
		for _, config := range []Config{{Algorithm: LogMAP}, {Algorithm: FixedPoint, Words: c.words, Reliability: 2.52}} {
			config.Schedule = c.schedule
			got := bitErrors(sent, decode32(t, frame, config, channel, nil).Posterior)
			config.Double = true
			plain, want, squares := decode32(t, frame, config, channel, nil).Posterior, 0, 0
			for f := range frames {
				errors := bitErrors(sent[f*c.bits:], plain[f*c.bits:][:c.bits])
				want, squares = want+errors, squares+errors*errors
			}
			deviation := math.Sqrt(float64(squares - want*want/frames))
			t.Logf("%s, %v, %s: %d errors, and %d ± %.0f in float64", c.code, c.termination, kind(config), got, want, deviation)
			if want < 200 || math.Abs(float64(got-want)) > deviation {
				t.Error("that is beyond sampling error")
			}
		}
	}
}

func TestWhatStaysOffTheIntegerKernels(t *testing.T) {
	long, short := oracle.Frame("gsm", 40, trellis.TailBiting), oracle.Frame("gsm", 39, trellis.TailBiting)
	for _, c := range []struct {
		frame  *trellis.Frame
		config Config
		want   bool
	}{
		{long, Config{Algorithm: LogMAP, TableSize: 16}, true},
		{long, Config{Algorithm: LogMAP, TableSize: 17}, false},
		{long, Config{Algorithm: FixedPoint, Words: Words{16, 11, 11, 14, 12}}, true},
		{long, Config{Algorithm: FixedPoint, Words: Words{Gamma: 12}}, false},
		{long, Config{Algorithm: FixedPoint, Words: Words{Alpha: 12}}, false},
		{long, Config{Algorithm: FixedPoint, Words: Words{Beta: 15}}, false},
		{long, Config{Algorithm: FixedPoint, Words: Words{Output: 13}}, false},
		{long, Config{Algorithm: FixedPoint, Schedule: Sliding}, true},
		{long, Config{Algorithm: FixedPoint, Schedule: Sliding, Overlap: 24}, false},
		{short, Config{Algorithm: LogMAP}, false},
	} {
		_, err := NewBatchDecoder[float32](c.frame, c.config)
		if got := newDecoder(t, c.frame, c.config).batchBytes > 0; got != c.want || (err == nil) != c.want {
			t.Errorf("%d steps, %+v: on the kernels is %v, and batches give the error %v", c.frame.Steps(), c.config, got, err)
		}
	}
}
