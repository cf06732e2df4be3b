package receiver_test

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/receiver"
)

// staggered returns QPSK whose Q is so many symbols late.
func staggered(values []float32, late int) []float32 {
	return generate(len(values), func(i int) float64 {
		if from := i - i%2*2*late; from >= 0 && from < len(values) {
			return float64(values[from])
		}
		return 0
	})
}

// told returns a link like l whose receiver is given an alignment.
func (l *link) told(text string) *link {
	told, alignment := &link{code: l.code, pattern: l.pattern}, testkit.Must(receiver.ParseAlignment(text))
	told.Receiver = testkit.Must(receiver.New(l.code, receiver.Config{
		Pattern: l.pattern, Alignment: &alignment, OnChange: func(s receiver.Status) { told.changes = append(told.changes, s) },
	}))
	return told
}

func TestEveryStaggerIsFoundAndCanBeGiven(t *testing.T) {
	eachLink(t, func(t *testing.T, l *link) {
		message := testkit.RandomBits(1, 3000)
		sent := l.send(1, message, clean)
		stride := 5
		if l.code.States() == 4 {
			stride = 1
		}
		for i := 0; i < 32; i += stride {
			late, turns, dropped := i&1*2-1, i>>1&7, i>>4
			values := staggered(turned(sent, turns), late)[dropped:]
			bits := l.receive(values, whole)
			if !l.holds(bits, message[edge:len(message)-edge]) || len(l.changes) != 1 {
				t.Fatalf("Q %d late, %d turns, %d dropped: %d bits without the message; %+v", late, turns, dropped, len(bits), l.changes)
			}
			if text := l.changes[0].Alignment.Text(); i%5 == 0 && !bytes.Equal(l.told(text).receive(values, 777), bits) {
				t.Errorf("the alignment %s gives other bits when it is given", text)
			}
		}
	})
}

func TestASlipIntoAStaggerAndBack(t *testing.T) {
	skipIfShort(t)
	l, message := newLink("171,133", "none"), testkit.RandomBits(2, 15000)
	sent := l.send(2, message, 6)
	bits := l.receive(slices.Concat(sent[:10000], staggered(turned(sent, 4), 1)[10000:20000], sent[20000:]), 5000)
	for part := range slices.Chunk(message, 5000) {
		if !l.holds(bits, part[edge:len(part)-edge]) {
			t.Error("a part is missing")
		}
	}
	l.wantChanges(t, true, true, true)
}

func TestAGivenAlignmentDecodesEveryValue(t *testing.T) {
	l, message := newLink("7,5", "none").told("0"), testkit.RandomBits(3, 5000)
	values := slices.Concat(gaussian(3, 20000, 1), l.send(3, message, clean), make([]float32, 20001))
	for range 2 {
		if bits := l.receive(values, 3000); len(bits) != 25001 || !bytes.Equal(bits[10000+edge:15000], message[edge:]) {
			t.Errorf("got %d bits, or others", len(bits))
		}
		l.wantChanges(t, true)
	}
	for length := range 40 {
		if bits := l.receive(values[:length], whole); len(bits) != (length+1)/2 || length > 0 && math.IsNaN(l.changes[0].ErrorRate) {
			t.Errorf("%d values gave %d bits; %+v", length, len(bits), l.changes)
		}
	}
}

func TestBadAlignments(t *testing.T) {
	for _, text := range []string{"", "-1", "x", "0:5", "0:-1", "0:0:+", "0:0:++:0", "0::++"} {
		_, err := receiver.ParseAlignment(text)
		testkit.Refused(t, err, "PHASE:ORDER:SIGNS")
	}
	_, err := receiver.New(newLink("7,5", "none").code, receiver.Config{Alignment: &receiver.Alignment{Phase: 2}})
	testkit.Refused(t, err, "from 0 to 1")
}

func TestEsN0IsTheChannels(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		pattern string
		ebn0    float64
	}{{"none", 3}, {"none", 25}, {"3/4", 5}} {
		l := newLink("171,133", c.pattern)
		values := l.send(9, testkit.RandomBits(9, 200000), c.ebn0)
		copy(values[len(values)*3/4:], testkit.Scaled(values[len(values)*3/4:], 1.5))
		testkit.Must(l.Decode(nil, values))
		// From n values, the estimate of r = a²/σ² has a relative variance of (2 + 4/r)/n.
		want := c.ebn0 + 10*math.Log10(l.rate())
		for n, got := range map[float64]float64{2048: l.changes[0].EsN0, 100 * 240: l.Status().EsN0} {
			if deviation := 10 / math.Ln10 * math.Sqrt((2+2/math.Pow(10, want/10))/n); math.Abs(got-want) > 4*deviation+0.05 {
				t.Errorf("%+v: %v values give %.1f dB; the channel has %.2f", c, n, got, want)
			}
		}
	}
}
