package bcjr

import (
	"math"
	"runtime"
	"testing"

	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// Both kinds of damage make Γ singular in many steps.
var damages = map[string]func(i int, llr float64) float64{
	"whole":     func(_ int, llr float64) float64 { return llr },
	"punctured": func(i int, llr float64) float64 { return llr * [...]float64{1, 1, 0, 1, 1, 0, 0, 0}[i%8] },
	"quantised": func(_ int, llr float64) float64 { return 2 * math.Round(llr/2) },
}

func TestInvertingSchedulesKeepTheirTolerance(t *testing.T) {
	worst := 0.0
	for _, code := range []string{"7,5", "1,33/23", "ccsds", "23,35,0;0,5,13"} {
		frame := oracle.Frame(code, 300, trellis.Zero)
		for _, ebn0 := range []float64{-2, 0, 2, 4, 6, 8, 10, 20} {
			_, received := receive(t, frame, 1, ebn0)
			for name, damage := range damages {
				channel := widen(received)
				for i, llr := range channel {
					channel[i] = damage(i, llr)
				}
				for inverting, keeping := range map[Schedule]Schedule{Forward: Full, Combined: Sliding} {
					d := distance(decode64(t, frame, Config{Schedule: inverting}, channel, nil), decode64(t, frame, Config{Schedule: keeping}, channel, nil))
					if worst = max(worst, d); !(d <= 1e-3) {
						t.Errorf("%s, %v dB, %s: %v is off by %g", code, ebn0, name, inverting, d)
					}
				}
			}
		}
	}
	t.Logf("the largest error is %.2g", worst)
}

// keptShare returns the share of a frame's β that Forward stores.
func keptShare(t *testing.T, frame *trellis.Frame, channel []float64) float64 {
	p := newDecoder(t, frame, Config{Schedule: Forward}).reference()
	p.llrs, p.domain = trellis.LLRs[float64]{Channel: channel}, &p.linearDomain
	p.startBeta(0)
	p.passBackward(0, frame.Steps())
	if p.linearDomain.outOfRange {
		return 1
	}
	return float64(len(p.kept.times)) / float64(frame.Steps())
}

func TestForwardKeepsFewMetricsAtLowSNR(t *testing.T) {
	for _, code := range []string{"7,5", "gsm", "ccsds"} {
		frame := oracle.Frame(code, 2000, trellis.Zero)
		for _, name := range []string{"whole", "quantised", "punctured"} {
			var shares []float64
			for _, ebn0 := range []float64{-2, 0, 2, 4, 6, 8, 10, 14} {
				_, received := receive(t, frame, 1, ebn0)
				channel := widen(received)
				for i, llr := range channel {
					channel[i] = damages[name](i, llr)
				}
				share := keptShare(t, frame, channel)
				if shares = append(shares, share); name == "whole" && ebn0 <= 2 && share > 0.2 {
					t.Errorf("%s at %v dB keeps %.2f of its β", code, ebn0, share)
				}
			}
			t.Logf("%-5s %-9s share kept at -2, 0, 2, 4, 6, 8, 10, 14 dB: %.2f", code, name, shares)
		}
	}
}

// The paper suggests keeping β every ten constraint lengths.
func TestFixedIntervalFailsAtHighSNR(t *testing.T) {
	frame := oracle.Frame("7,5", 300, trellis.Zero)
	_, received := receive(t, frame, 1, 4)
	channel := widen(received)
	exact := decode64(t, frame, Config{}, channel, nil)
	if d := distance(decode64(t, frame, Config{Schedule: Forward, Interval: 3}, channel, nil), exact); !(d < 1e-3) {
		t.Errorf("an interval of 3 is off by %g", d)
	}
	if d := distance(decode64(t, frame, Config{Schedule: Forward, Interval: 30}, channel, nil), exact); !(d > 1 && d < 1e4) {
		t.Errorf("an interval of 30 is off by %g; want a large but finite error", d)
	}
}

func liveBytes() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// workingMemory returns the heap that a decoder holds after a frame, as the
// median of three, since the runtime's own comes and goes.
func workingMemory(t *testing.T, schedule Schedule, bits int) int64 {
	frame := oracle.Frame("gsm", bits, trellis.Zero)
	_, received := receive(t, frame, 1, 2)
	llrs := trellis.LLRs[float64]{Channel: widen(received), Posterior: make([]float64, bits)}
	var held [3]int64
	for i := range held {
		before := liveBytes()
		decoder := newDecoder(t, frame, Config{Schedule: schedule, Double: true})
		if err := decoder.Decode64(&llrs); err != nil {
			t.Fatal(err)
		}
		held[i] = liveBytes() - before
		runtime.KeepAlive(decoder)
	}
	runtime.KeepAlive(llrs)
	return max(min(held[0], held[1]), min(max(held[0], held[1]), held[2]))
}

func TestWorkingMemory(t *testing.T) {
	var short, long [Combined + 1]int64
	for s := range Combined + 1 {
		short[s], long[s] = workingMemory(t, s, 2000), workingMemory(t, s, 20000)
		t.Logf("%-8v %7d bytes for 2000 bits, %7d for 20000", s, short[s], long[s])
		if flat := long[s] < short[s]*3/2; flat != s.slides() {
			t.Errorf("%v: flat is %v", s, flat)
		}
	}
	if long[Forward] > long[Full]/4 {
		t.Error("forward saves too little")
	}
}

func TestOperationCounts(t *testing.T) {
	frame := oracle.Frame("gsm", 5000, trellis.Open)
	_, received := receive(t, frame, 1, 0)
	var counts []operations
	for _, config := range []Config{
		{}, {Schedule: Sliding}, {Schedule: Forward, Interval: 50}, {Schedule: Combined, Interval: 50}, {Schedule: Forward}, {Schedule: Combined},
	} {
		decoder := newDecoder(t, frame, config)
		if err := decoder.Decode64(&trellis.LLRs[float64]{Channel: widen(received), Posterior: make([]float64, 5000)}); err != nil {
			t.Fatal(err)
		}
		perStep := func(total int) int { return (total + 2500) / 5000 }
		count := operations{perStep(decoder.plain.count.multiplications), perStep(decoder.plain.count.additions)}
		t.Logf("%-8v interval %2d: %+v", config.Schedule, config.Interval, count)
		counts = append(counts, count)
	}
	// For each of 16 states α and β take 3 multiplications and an addition. The
	// output takes a product for each of 32 branches and 8 labels, and sums to 2.
	if want := (operations{2*16*3 + 32 + 8, 2*16 + 32 - 2}); counts[0] != want {
		t.Errorf("full takes %+v, want %+v", counts[0], want)
	}
	// Forward inverts two butterflies in each pass, and takes one more step of β for all but the 2% that it keeps.
	if want := (operations{counts[0].multiplications + 98*(2*2*7+16*3)/100, counts[0].additions + 2*2 + 16}); counts[2] != want {
		t.Errorf("forward takes %+v, want %+v", counts[2], want)
	}
}
