package bcjr

import (
	"math"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func checkFinite(t *testing.T, llrs trellis.LLRs[float32]) {
	t.Helper()
	for port, values := range outputs(&llrs) {
		if i := slices.IndexFunc(values, func(v float32) bool { return !within(math.Abs(float64(v)), math.MaxFloat32) }); i >= 0 {
			t.Fatalf("output %d is %v at %d", port, values[i], i)
		}
	}
}

func TestExtremeInputs(t *testing.T) {
	for _, config := range everyKind {
		t.Run(kind(config), func(t *testing.T) {
			for _, frame := range []*trellis.Frame{
				oracle.Frame("ccsds", 60, trellis.Zero), oracle.Frame("1,15/13", 60, trellis.Open), oracle.Frame("gsm", 30, trellis.TailBiting),
			} {
				sent, symbols := send(t, frame, 2)
				_, quiet := receive(t, frame, 2, 100)
				for _, amplitude := range []float64{1e-3, 0.03, 0.3, 1, 1.1, 1e30, math.Inf(1), 2e10} {
					channel := testkit.Scaled(symbols, amplitude)
					if amplitude == 2e10 {
						channel = quiet
					}
					if config.Algorithm == FixedPoint && amplitude < 1 {
						continue // below its least step, such input is erased
					}
					got := decode32(t, frame, config, channel, nil)
					checkFinite(t, got)
					if wrong := bitErrors(sent, got.Posterior); wrong > 0 {
						t.Errorf("%v, amplitude %v: %d wrong bits", frame.Code(), amplitude, wrong)
					}
				}
				checkFinite(t, decode32(t, frame, config, testkit.Scaled(symbols, 0), nil))

				// No codeword agrees with these certainties.
				channel, prior := testkit.Scaled(symbols, math.Inf(1)), testkit.Scaled(symbols[:len(sent)], math.Inf(-1))
				channel[7], channel[8] = -channel[7], 0
				checkFinite(t, decode32(t, frame, config, channel, prior))
			}
		})
	}
}

func TestAMillionBits(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	frame := oracle.Frame("7,5", 1_000_000, trellis.Zero)
	sent, channel := receive(t, frame, 1, 12)
	for _, config := range []Config{{}, {Algorithm: MaxLog}, {Schedule: Combined}} {
		llrs := trellis.LLRs[float32]{Channel: channel, Posterior: make([]float32, len(sent))}
		if err := newDecoder(t, frame, config).Decode(&llrs); err != nil {
			t.Fatal(err)
		}
		checkFinite(t, llrs)
		if wrong := bitErrors(sent, llrs.Posterior); wrong > 0 {
			t.Errorf("%s: %d wrong bits", kind(config), wrong)
		}
	}
}

func TestShortTailBitingFramesWithoutNoise(t *testing.T) {
	for _, config := range everyKind {
		for _, bits := range []int{8, 9, 13} {
			frame, frames := oracle.Frame("lte-conv", bits, trellis.TailBiting), 4
			if newDecoder(t, frame, config).batchBytes > 0 {
				frames = 256
			}
			sent, symbols := send(t, frame, frames)
			if wrong := bitErrors(sent, decode32(t, frame, config, testkit.Scaled(symbols, 4), nil).Posterior); wrong > 0 {
				t.Errorf("%s, %d bits: %d wrong", kind(config), bits, wrong)
			}
		}
	}
}

func TestFramesAreIndependent(t *testing.T) {
	frame := oracle.Frame("23,35,0;0,5,13", 12, trellis.Zero)
	const frames = 35
	_, channel := receive(t, frame, frames, 2)
	prior := testkit.Scaled(channel[:frames*frame.MessageBits()], 0.2)
	for _, config := range []Config{{}, {Algorithm: MaxLog}, {Schedule: Forward}} {
		all, decoder := decode32(t, frame, config, channel, prior), newDecoder(t, frame, config)
		for _, f := range []int{34, 0, 31} {
			want := frameRange(frame, &all, f, f+1)
			got := withOutputs(frame, want.Channel, want.Prior)
			if err := decoder.Decode(&got); err != nil || distance(got, want) != 0 {
				t.Errorf("%s: frame %d alone differs by %v (%v)", kind(config), f, distance(got, want), err)
			}
		}
	}
}

func TestMaxLogIgnoresAmplitude(t *testing.T) {
	frame := oracle.Frame("gsm", 500, trellis.Zero)
	_, channel := receive(t, frame, 1, 1)
	want := decode32(t, frame, Config{Algorithm: MaxLog}, channel, nil).Posterior
	for _, amplitude := range []float64{0x1p-20, 0x1p20} {
		if got := decode32(t, frame, Config{Algorithm: MaxLog}, testkit.Scaled(channel, amplitude), nil).Posterior; !slices.Equal(got, testkit.Scaled(want, amplitude)) {
			t.Errorf("amplitude %v changes more than the scale", amplitude)
		}
	}
}

func TestEveryInstructionSetAgrees(t *testing.T) {
	frame := oracle.Frame("gsm", 100, trellis.Zero)
	_, channel := receive(t, frame, 3, 2)
	for _, config := range []Config{{}, {Algorithm: MaxLog, Schedule: Sliding}} {
		want := decode32(t, frame, config, channel, nil)
		testkit.EachISA(t, func(t *testing.T) {
			if d := distance(decode32(t, frame, config, channel, nil), want); d != 0 {
				t.Errorf("%s differs by %v", kind(config), d)
			}
		})
	}
}

// Each approximation must come nearer to MAP as it is given more.
func TestApproximationsConverge(t *testing.T) {
	frame := oracle.Frame("gsm", 400, trellis.Zero)
	_, received := receive(t, frame, 1, 0)
	channel := widen(received)
	exact := decode64(t, frame, Config{}, channel, nil)
	fixed := func(bits int) Config {
		return Config{Algorithm: FixedPoint, Reliability: 4, Words: Words{bits, bits, bits, bits, bits}}
	}
	for _, ladder := range [][]Config{
		{{Algorithm: MaxLog}, {Algorithm: LogMAP, TableSize: 2}, {Algorithm: LogMAP}, {Algorithm: LogMAP, TableSize: 512}},
		{fixed(6), {Algorithm: FixedPoint}, fixed(11), fixed(16)},
		{{Schedule: Sliding, Overlap: 5}, {Schedule: Sliding}, {Schedule: Sliding, Overlap: 100}},
	} {
		previous := math.Inf(1)
		for _, config := range ladder {
			squares := 0.0
			for i, llr := range decode64(t, frame, config, channel, nil).Posterior {
				squares += (llr - exact.Posterior[i]) * (llr - exact.Posterior[i]) / 400
			}
			if math.Sqrt(squares) >= previous {
				t.Errorf("%+v is off by %v, and the one before by only %v", config, math.Sqrt(squares), previous)
			}
			previous = math.Sqrt(squares)
		}
		if previous > 0.02 {
			t.Errorf("%+v is still off by %v", ladder[len(ladder)-1], previous)
		}
	}
}

func TestFixedPointOutputsHaveTheLevelsOfTable2(t *testing.T) {
	frame := oracle.Frame("gsm", 500, trellis.Zero)
	_, channel := receive(t, frame, 1, 6)
	got := decode32(t, frame, Config{Algorithm: FixedPoint, Reliability: 8}, channel, nil).Posterior
	if least, most := slices.Min(got), slices.Max(got); least != -31.75 || most != 32 {
		t.Errorf("the outputs span %v to %v", least, most)
	}
	if i := slices.IndexFunc(got, func(v float32) bool { return math.Mod(float64(v), 0.25) != 0 }); i >= 0 {
		t.Errorf("%v is no level", got[i])
	}
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	frame := oracle.Frame("7,5", 100, trellis.Zero)
	_, channel := receive(t, frame, 2, 2)
	for _, config := range everyKind {
		decoder, llrs := newDecoder(t, frame, config), withOutputs(frame, channel, nil)
		if n := testing.AllocsPerRun(2, func() { _ = decoder.Decode(&llrs) }); n != 0 {
			t.Errorf("%s allocates %v times", kind(config), n)
		}
	}
}

func TestBadInput(t *testing.T) {
	frame := oracle.Frame("7,5", 10, trellis.Zero)
	decoder, nan := newDecoder(t, frame, Config{}), float32(math.NaN())
	for want, llrs := range map[string]trellis.LLRs[float32]{
		"Channel has 0 values":   {},
		"Channel has 25 values":  {Channel: make([]float32, 25)},
		"Posterior has 10 value": {Channel: make([]float32, 48), Posterior: make([]float32, 10)},
		"Channel[47] is NaN":     {Channel: append(make([]float32, 47), nan)},
		"Prior[9] is NaN":        {Channel: make([]float32, 24), Prior: append(make([]float32, 9), nan)},
	} {
		testkit.Refused(t, decoder.Decode(&llrs), want)
	}
}

func TestBadConfig(t *testing.T) {
	frame := oracle.Frame("7,5", 10, trellis.Zero)
	for want, config := range map[string]Config{
		"unknown Algorithm(9)":     {Algorithm: 9},
		"unknown Schedule(-1)":     {Schedule: -1},
		"takes no table size":      {TableSize: 8},
		"entries, not -1":          {Algorithm: LogMAP, TableSize: -1},
		"takes no word lengths":    {Words: Words{Beta: 8}},
		"beta word has from 2 to":  {Algorithm: FixedPoint, Words: Words{Beta: 17}},
		"reliability must be":      {Algorithm: FixedPoint, Reliability: math.NaN()},
		"scale must be":            {Scale: 1.5},
		"use the algorithm map":    {Algorithm: MaxLog, Schedule: Forward},
		"has no window":            {Window: 5},
		"a window has from 1":      {Schedule: Sliding, Window: -1},
		"an overlap has from 1":    {Schedule: Sliding, Overlap: math.MaxInt},
		"takes no tolerance":       {Interval: 5},
		"either it or a tolerance": {Schedule: Forward, Interval: 5, Tolerance: 0.01},
		"an interval cannot":       {Schedule: Forward, Interval: -1},
		"tolerance must be":        {Schedule: Forward, Tolerance: 1},
	} {
		_, err := NewDecoder(frame, config)
		testkit.Refused(t, err, want)
	}
	_, err := NewDecoder(nil, Config{})
	testkit.Refused(t, err, "nil")
	_, err = NewDecoder(oracle.Frame("46321,51271", 1<<20, trellis.Zero), Config{})
	testkit.Refused(t, err, "use the sliding schedule")
}

func BenchmarkDecode(b *testing.B) {
	frame := oracle.Frame("ccsds", 1024, trellis.Zero)
	sent, channel := receive(b, frame, 32, 3)
	for _, config := range everyKind {
		b.Run(kind(config), func(b *testing.B) {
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
