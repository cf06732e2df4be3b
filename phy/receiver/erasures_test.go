package receiver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
)

// A blanking erases the first values of each period.
type blanking struct {
	erased, period int
	// What an erased value becomes: so much of itself, plus an offset.
	gain, offset float32
}

func (b blanking) of(values []float32) []float32 {
	values = slices.Clone(values)
	for i, v := range values {
		if i%b.period < b.erased {
			values[i] = b.gain*v + b.offset
		}
	}
	return values
}

// blankings returns some that take about all the redundancy of a rate, where
// alignments differ most in what they have left, and some of any share.
func blankings(rate float64, n int) (list []blanking) {
	rng := rand.New(rand.NewPCG(11, 11))
	for i := range n {
		b := blanking{period: 2 + rng.IntN(70)}
		share := (1 - rate) * (0.8 + 0.5*rng.Float64())
		if i%5 == 0 {
			share = rng.Float64()
		}
		b.erased = int(math.Round(share * float64(b.period)))
		switch i % 4 {
		case 1:
			b.gain = float32(math.Pow(10, -1-3*rng.Float64()))
		case 2:
			b.offset = 1.0 / 64 // as level 128 of unsigned bytes has
		}
		list = append(list, b)
	}
	return list
}

func noLockOnErasedNoise(t *testing.T, l *link, patterns, values int) {
	t.Helper()
	for seed, b := range append(blankings(l.rate(), patterns), blanking{erased: 20, period: 36}) {
		if l.receive(b.of(gaussian(uint64(seed), values, 1)), whole); len(l.changes) > 0 {
			t.Errorf("%+v gave %+v", b, l.changes[0])
		}
	}
}

func TestNoLockOnErasedNoise(t *testing.T) {
	eachLink(t, func(t *testing.T, l *link) { noLockOnErasedNoise(t, l, 60, 8192) })
}

func TestNoLockInLongErasedNoise(t *testing.T) {
	testkit.Long(t)
	eachLink(t, func(t *testing.T, l *link) { noLockOnErasedNoise(t, l, 1000, 16384) })
}

func TestNoLockOnErasedTones(t *testing.T) {
	skipIfShort(t)
	l := newLink("171,133", "none")
	for k := range 400 {
		b := blanking{erased: 1 + k%9, period: 23 + k%14, gain: float32(k%2) / 100}
		tone := generate(2048, func(i int) float64 { return math.Cos(float64(i/2*k)*0.0157 + rail(i)) })
		if l.receive(b.of(tone), whole); len(l.changes) > 0 {
			t.Errorf("tone %d under %+v gave %+v", k, b, l.changes[0])
		}
	}
}

func TestErasedNoiseEndsALock(t *testing.T) {
	skipIfShort(t)
	l := newLink("171,133", "none")
	signal := l.send(12, testkit.RandomBits(12, 4096), clean)
	for seed, b := range blankings(l.rate(), 60) {
		if l.receive(slices.Concat(signal, b.of(gaussian(uint64(seed), 16384, 1))), whole); len(l.changes) != 2 || l.changes[1].Locked {
			t.Errorf("%+v gave %+v", b, l.changes)
		}
	}
}

func TestASignalWithErasuresIsReceived(t *testing.T) {
	skipIfShort(t)
	for pattern, list := range map[string][]blanking{
		"none": {{erased: 1, period: 3}, {erased: 3, period: 11}, {erased: 4, period: 17, gain: 0.01}, {erased: 2, period: 9, offset: 1.0 / 64}},
		"3/4":  {{erased: 1, period: 9}, {erased: 2, period: 31, gain: 0.01}},
		"7/8":  {{erased: 1, period: 41}, {erased: 1, period: 29, offset: 1.0 / 64}},
	} {
		for _, b := range list {
			t.Run(fmt.Sprint(pattern, b), func(t *testing.T) {
				l, message := newLink("171,133", pattern), testkit.RandomBits(13, 30000)
				if bits := l.receive(b.of(l.send(13, message, 14)), whole); !l.holds(bits, message[edge:len(message)-edge]) {
					t.Errorf("%d bits without the message", len(bits))
				}
				l.wantChanges(t, true)
			})
		}
	}
}
