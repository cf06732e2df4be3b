package receiver

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/puncture"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func newReceiver(code, pattern string, window int) *Receiver {
	c := testkit.Must(trellis.Parse(code))
	return testkit.Must(New(c, Config{Pattern: testkit.Must(puncture.ForCode(pattern, c)), Window: window}))
}

// leastDistance is the Viterbi recursion on the weights of the wrong signs, from any state to any.
func leastDistance(c *trellis.Code, llrs []float32) int {
	metrics, branches := make([]int, c.States()), c.Branches().Leaving()
	for step := range slices.Chunk(llrs, c.Outputs()) {
		next := slices.Repeat([]int{math.MaxInt}, len(metrics))
		for _, b := range branches {
			metric := metrics[b.From]
			for j, llr := range step {
				metric += max(int(llr)*(b.Output>>j&1*2-1), 0)
			}
			next[b.To] = min(next[b.To], metric)
		}
		metrics = next
	}
	return slices.Min(metrics)
}

// Levels at full scale drive the metrics as far apart as they can go.
func TestAScreenFindsTheLeastDistance(t *testing.T) {
	const length, from = 1100, 20
	testkit.EachISA(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 1))
		for _, link := range [][2]string{{"171,133", "none"}, {"ccsds", "101,110"}, {"lte-conv", "none"}, {"7,5", "none"}, {"561,753", "10,11"}} {
			s := newReceiver(link[0], link[1], 0).search
			if s.screen == nil && s.code.States() != 64 {
				continue
			}
			_, most := s.screen.levels(1)
			for _, level := range []func() int{
				func() int { return rng.IntN(2*most+1) - most }, func() int { return most - rng.IntN(2)*2*most },
				func() int { return most }, func() int { return -most },
			} {
				w, values := window{layout: s.layout, from: from}, history{}
				for range length + 2*from {
					w.levels = append(w.levels, int16(level()))
					values.values = append(values.values, float32(w.levels[len(w.levels)-1]))
				}
				w.steps = s.commonSteps(s.candidates, from, from+length) - s.code.TailSteps()
				group, llrs := s.candidates[len(s.candidates)-8:], make([]float32, w.steps*s.code.Outputs())
				want := make([]int, len(group))
				for i, a := range group {
					s.align(llrs, &values, a, s.step(a, from)+s.code.TailSteps())
					want[i] = leastDistance(s.code, llrs)
				}
				// Taking the closest away each time tests all the distances.
				for group = slices.Clone(group); len(group) > 0; {
					closest := slices.Index(want, slices.Min(want))
					if got := s.screen.least(&w, group); got != want[closest] {
						t.Fatalf("%v: the screen gives %d for the distances %v", link, got, want)
					}
					group, want = slices.Delete(group, closest, closest+1), slices.Delete(want, closest, closest+1)
				}
			}
		}
	})
}

func TestTheScreenPassesEveryLockAndLittleNoise(t *testing.T) {
	const window, trials = 1536, 40
	testkit.EachISA(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(2, 2))
		for pattern, threshold := range map[string]float64{"none": 0.95, "3/4": 0.68} { // σ at which about half the windows lock
			r := newReceiver("171,133", pattern, window)
			s, locks, noisePassed := r.search, 0, 0
			for trial := range trials {
				codeword := make([]uint32, 4*window)
				testkit.Must(0, s.encoder.Encode(codeword, testkit.RandomWords(uint64(trial), 2*window)))
				amplitude := float64(min(trial%4, 1))
				r.history.reset()
				for i := range window + margin {
					sent := 1 - 2*float64(codeword[s.pattern.Source(i+trial%3)]&1)
					r.history.values = append(r.history.values, float32(amplitude*sent*float64(1-i&trial&1*2)+threshold*rng.NormFloat64()))
				}
				passed := !s.cannotLock(&r.history, 0, window)
				if amplitude == 0 && passed {
					noisePassed++
				}
				if best, _ := s.judge(&r.history, 0, window, -1); best >= 0 {
					if locks++; !passed {
						t.Errorf("%s, trial %d: the screen stops a lock", pattern, trial)
					}
				}
			}
			if t.Logf("%s: %d locks, and %d windows of noise passed", pattern, locks, noisePassed); locks == 0 || locks == trials*3/4 || noisePassed > 1 {
				t.Fail()
			}
		}
	})
}
