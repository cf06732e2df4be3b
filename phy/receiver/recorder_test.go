package receiver_test

import (
	"fmt"
	"log"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/receiver"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func ExampleRecorder() {
	code, err := trellis.Parse("7,5")
	if err != nil {
		log.Fatal(err)
	}
	swapped, err := receiver.ParseAlignment("0:1")
	if err != nil {
		log.Fatal(err)
	}
	var recorder *receiver.Recorder
	r, err := receiver.New(code, receiver.Config{Alignment: &swapped, OnChange: func(s receiver.Status) { recorder.Change(s) }})
	if err != nil {
		log.Fatal(err)
	}
	recorder = receiver.NewRecorder(r, 100)

	values := []float32{1, 2, -3, -4, 5, -6, 7, 8, -9, 10, -11, 12, -13, -14}
	bits, err := r.Decode(nil, values)
	if err != nil {
		log.Fatal(err)
	}
	recorder.Add(values, r.Flush(bits))

	llrs, bits := make([]float32, 6), make([]byte, 3)
	recorder.Recall(llrs, bits, 1)
	fmt.Printf("%v %d\n", llrs, bits)
	// Output: [-4 -3 -6 5 8 7] [1 0 1]
}

// Without noise, the recalled values have the signs of the recalled bits' codeword, before and after
// a slip and a gap. Pieces that grow make the recorder move what it holds.
func TestRecalledValuesBelongToTheRecalledBits(t *testing.T) {
	const steps, keep = 300, 3000
	eachLink(t, func(t *testing.T, l *link) {
		var recorder *receiver.Recorder
		r := testkit.Must(receiver.New(l.code, receiver.Config{Pattern: l.pattern, OnChange: func(s receiver.Status) { recorder.Change(s) }}))
		recorder = receiver.NewRecorder(r, keep)
		k, n := l.code.Inputs(), l.code.Outputs()
		if l.code.Recursive() {
			t.Skip("the codeword of a recursive code does not follow from a part of its message")
		}
		message := testkit.RandomBits(1, 30000*k)
		sent := l.send(1, message, 60)
		third := len(sent) / 3
		values := slices.Concat(sent[:third], turned(sent, 1)[third+7:2*third], make([]float32, 50001), sent[2*third:])
		frame, llrs, bits, codeword := testkit.Must(l.code.Frame(steps*k, trellis.Open)), make([]float32, steps*n), make([]byte, steps*k), make([]byte, steps*n)
		var all []byte
		fitting, unlocked := 0, 0
		for size := 100; len(values) > 0; size += size / 8 {
			piece, before := values[:min(size, len(values))], len(all)
			all, values = testkit.Must(r.Decode(all, piece)), values[len(piece):]
			recorder.Add(piece, all[before:])
			for step := max(before/k-keep, unlocked); (step+steps)*k <= len(all); step += 500 {
				recorder.Recall(llrs, bits, step)
				if !slices.Equal(bits, all[step*k:][:steps*k]) {
					t.Fatalf("the bits from step %d on are not those given out", step)
				}
				if !l.holds(message, bits) {
					continue
				}
				testkit.Must(0, frame.Encode(codeword, bits))
				agreeing := 0
				for i := l.code.TailSteps() * n; i < len(llrs); i++ {
					if llrs[i]*(0.5-float32(codeword[i])) > 0 {
						agreeing++
					}
				}
				// Where the span starts in the pattern is not known, which leaves the count open by a period.
				if fitting++; agreeing < l.pattern.Sent(((steps-l.code.TailSteps())*n)/l.pattern.Period()*l.pattern.Period()) {
					t.Fatalf("only %d values from step %d on fit their bits", agreeing, step)
				}
			}
			if !r.Status().Locked {
				unlocked = len(all) / k
			}
		}
		if fitting < 50 {
			t.Errorf("only %d spans were tried", fitting)
		}
	})
}
