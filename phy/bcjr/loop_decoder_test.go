package bcjr

import (
	"math"
	"testing"

	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// Each window looks ahead to the end of the stream, so together they are exact.
func TestLoopDecoderEqualsEnumeration(t *testing.T) {
	const steps, window = 9, 3
	frame := oracle.Frame("lte", steps, trellis.Open)
	testkit.EachISA(t, func(t *testing.T) {
		for _, streams := range []int{1, lanes.N} {
			for _, algorithm := range []Algorithm{MAP, MaxLog} {
				decoder := testkit.Must(NewLoopDecoder(frame.Code(), Config{Algorithm: algorithm},
					Loop{Streams: streams, Iterations: 2, Steps: window, Ahead: steps - window}))
				all := randomRows[float32](t, steps, 2*steps, streams, 2)
				posteriors := [2][]float32{all.Posterior, all.Extrinsic}
				for first := 0; first < steps; first += window {
					for iteration, prior := range [][]float32{nil, all.Prior[first*streams:]} {
						w := Window{Iteration: iteration, First: int64(first), Start: first == 0, Steps: window, Ahead: steps - first - window}
						llrs := trellis.LLRs[float32]{Channel: all.Channel[2*first*streams:], Prior: prior, Posterior: posteriors[iteration][first*streams:][:window*streams]}
						if err := decoder.Decode(w, &llrs); err != nil {
							t.Fatal(err)
						}
					}
				}
				for l := range streams {
					for iteration, prior := range [][]float64{nil, column(all.Prior, l, streams)} {
						want := oracle.Enumerate(t, frame, column(all.Channel, l, streams), prior)
						if algorithm == MaxLog {
							want.Exact = want.MaxLog
						}
						checkClose(t, column(posteriors[iteration], l, streams), want.Exact.Message, 1e-4)
					}
				}
			}
		}
	})
}

func TestLoopDecoderRefusesItsConfiguration(t *testing.T) {
	code, loop := testkit.Must(trellis.Parse("171,133")), Loop{Streams: 1, Iterations: 2, Steps: 4}
	for hint, config := range map[string]Config{"not log-map": {Algorithm: LogMAP}, "set only": {Window: 8}, "scale": {Scale: math.NaN()}} {
		_, err := NewLoopDecoder(code, config, loop)
		testkit.Refused(t, err, hint)
	}
	for hint, loop := range map[string]Loop{
		"1 or 32 streams":   {Streams: 2, Iterations: 1, Steps: 1},
		"iterations, not 0": {Streams: 1, Steps: 1},
		"steps, not -1":     {Streams: 1, Iterations: 1, Steps: 1, Windows: -1},
		"Steps 0":           {Streams: 1, Iterations: 1},
		"Lag -1":            {Streams: 1, Iterations: 1, Steps: 1, Lag: -1},
		"all at most":       {Streams: 1, Iterations: 1, Steps: 1, Ahead: math.MaxInt},
		"the limit is":      {Streams: lanes.N, Iterations: maxIterations, Steps: 1},
		"cannot be carried": {Streams: lanes.N, Iterations: maxIterations, Steps: 1, Lag: maxLoopSteps, CarryBeta: true},
	} {
		_, err := NewLoopDecoder(code, Config{}, loop)
		testkit.Refused(t, err, hint)
	}
	_, err := NewLoopDecoder(nil, Config{}, loop)
	testkit.Refused(t, err, "trellis.Parse")
}

func TestLoopDecoderJoinsOnlyWholeWindows(t *testing.T) {
	decoder := testkit.Must(NewLoopDecoder(testkit.Must(trellis.Parse("7,5")), Config{}, Loop{Streams: 1, Iterations: 1, Steps: 4, Ahead: 2, Windows: 3}))
	for _, w := range []Window{{Start: true, Steps: 9, Ahead: 2}, {Start: true, Steps: 8, Ahead: 1}, {Start: true, Steps: 16, Ahead: 2}} {
		testkit.Refused(t, decoder.Decode(w, &trellis.LLRs[float32]{Channel: make([]float32, 2*(w.Steps+w.Ahead))}), "several windows")
	}
	if err := decoder.Decode(Window{Start: true, Steps: 12, Ahead: 2}, &trellis.LLRs[float32]{Channel: make([]float32, 28)}); err != nil {
		t.Error(err)
	}
}

func TestLoopDecoderRefusesAWindow(t *testing.T) {
	decoder := testkit.Must(NewLoopDecoder(testkit.Must(trellis.Parse("7,5")), Config{}, Loop{Streams: 1, Iterations: 2, Steps: 4, Ahead: 2}))
	llrs, first := randomRows[float32](t, 4, 8, 1, 2), Window{Start: true, Steps: 4}
	if err := decoder.Decode(first, &llrs); err != nil {
		t.Fatal(err)
	}
	for hint, w := range map[string]Window{
		"no iteration 2": {Iteration: 2, Start: true, Steps: 4}, "has 5 steps": {Start: true, Steps: 5}, "and 3 ahead": {Start: true, Steps: 1, Ahead: 3},
		"must have Start": {Iteration: 1, Steps: 4}, "at step 4, not 8": {First: 8, Steps: 4},
		"Channel has 8": {First: 4, Steps: 4, Ahead: 1}, "Posterior has 4": {First: 4, Steps: 3, Ahead: 1},
	} {
		testkit.Refused(t, decoder.Decode(w, &llrs), hint)
	}
	testkit.Refused(t, decoder.Decode(first, nil), "LLRs are nil")
	testkit.Refused(t, new(LoopDecoder).Decode(first, &llrs), "NewLoopDecoder")
	testkit.Refused(t, decoder.Decode(first, &trellis.LLRs[float32]{Channel: llrs.Channel, Posterior: llrs.Channel[4:]}), "overlaps")
	if allocations := testing.AllocsPerRun(1, func() { _ = decoder.Decode(first, &llrs) }); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
	llrs.Prior[2] = float32(math.NaN())
	testkit.Refused(t, decoder.Decode(first, &llrs), "Prior[2] is NaN")
	if err := decoder.DecodeUnchecked(Window{First: 4, Steps: 4}, &llrs); err != nil {
		t.Error(err)
	}
}
