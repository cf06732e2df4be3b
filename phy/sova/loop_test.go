package sova_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/bcjr"
	"github.com/softflow-fec/softflow/phy/sova"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// Two windows of two steps each, with one step of look-ahead.
func ExampleLoopDecoder() {
	code, err := trellis.Parse("1,5/7")
	if err != nil {
		log.Fatal(err)
	}
	decoder, err := sova.NewLoopDecoder(code, sova.Config{}, sova.Loop{Streams: 1, Iterations: 1, Steps: 2, Ahead: 1})
	if err != nil {
		log.Fatal(err)
	}
	channel := []float32{-2, -1, 3, -2, -1, 0.5, -4, 1, 2, 2}
	for first := 0; first < 4; first += 2 {
		llrs := trellis.LLRs[float32]{Channel: channel[2*first:][:6], Posterior: make([]float32, 2)}
		if err := decoder.Decode(sova.Window{First: int64(first), Start: first == 0, Steps: 2, Ahead: 1}, &llrs); err != nil {
			log.Fatal(err)
		}
		fmt.Println(llrs.Posterior[0] < 0, llrs.Posterior[1] < 0)
	}
	// Output:
	// true false
	// true true
}

// matchPrefixes holds each window, in the last of the streams, to the paper's
// decoder on all that has arrived by the end of its look-ahead.
func matchPrefixes(t oracle.TB, r *rand.Rand, c *trellis.Code, config sova.Config, streams, ahead int, windows ...int) {
	t.Helper()
	total := ahead / 2 // so that the last look-ahead is cut short
	for _, steps := range windows {
		total += steps
	}
	k, n := c.Inputs(), c.Outputs()
	channel, prior := gaussians(r, total*n*streams), gaussians(r, total*k*streams)
	last := func(rows []float32) (values []float32) {
		for i := streams - 1; i < len(rows); i += streams {
			values = append(values, rows[i])
		}
		return values
	}
	decoder := testkit.Must(sova.NewLoopDecoder(c, config, sova.Loop{Streams: streams, Iterations: 1, Steps: total, Ahead: ahead}))
	for range 2 { // the second time as a new stream
		first := 0
		for _, steps := range windows {
			end := min(first+steps+ahead, total)
			l := llrs{Channel: channel[first*n*streams : end*n*streams], Prior: prior[first*k*streams : end*k*streams], Posterior: make([]float32, steps*k*streams)}
			if err := decoder.Decode(sova.Window{First: int64(first), Start: first == 0, Steps: steps, Ahead: end - first - steps}, &l); err != nil {
				t.Fatal(err)
			}
			want := registerExchange(testkit.Must(c.Frame(end*k, trellis.Open)), config, convert[float64](last(channel)[:end*n]), convert[float64](last(prior)[:end*k]))
			agree(t, fmt.Sprintf("%+v: from step %d, Posterior", config, first), last(l.Posterior), want[first*k:][:steps*k])
			first += steps
		}
	}
}

func TestWindowsMatchThePaper(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		rapid.Check(t, func(t *rapid.T) {
			matchPrefixes(t, rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), oracle.Codes().Draw(t, "code"), sova.Config{
				Rule:      sova.Rule(rapid.IntRange(0, 1).Draw(t, "rule")),
				Threshold: rapid.SampledFrom([]float64{0, 3}).Draw(t, "threshold"),
				Depth:     rapid.SampledFrom([]int{0, 1, 4, 30}).Draw(t, "depth"),
				BestEnd:   rapid.Bool().Draw(t, "best end"),
			}, rapid.SampledFrom([]int{1, 19, 32}).Draw(t, "streams"), rapid.IntRange(0, 8).Draw(t, "ahead"), rapid.SliceOfN(rapid.IntRange(1, 6), 1, 4).Draw(t, "windows")...)
		})
	})
}

// The vector kernels take these windows in several chunks.
func TestLongWindowsMatchThePaper(t *testing.T) {
	for _, config := range []sova.Config{{}, {Depth: 20}} {
		matchPrefixes(t, rand.New(rand.NewPCG(1, 1)), testkit.Must(trellis.Parse("1,561/753")), config, 1, 40, 10, 80, 10)
	}
}

func TestWindowsRefuse(t *testing.T) {
	code := testkit.Must(trellis.Parse("5,7"))
	for _, loop := range []sova.Loop{{Streams: 1, Steps: 1}, {Streams: 1, Iterations: 1}, {Streams: 1, Iterations: 1, Steps: 1, Ahead: math.MaxInt}} {
		_, err := sova.NewLoopDecoder(code, sova.Config{}, loop)
		testkit.Refused(t, err, "must have from 1")
	}
	decoder := testkit.Must(sova.NewLoopDecoder(code, sova.Config{}, sova.Loop{Streams: 1, Iterations: 2, Steps: 2, Ahead: 1}))
	first, zeros := sova.Window(bcjr.Window{Start: true, Steps: 1}), make([]float32, 10)
	testkit.Must(0, decoder.Decode(first, &llrs{Channel: zeros[:2]}))
	for hint, err := range map[string]error{
		"NewLoopDecoder":         new(sova.LoopDecoder).Decode(first, &llrs{}),
		"LLRs are nil":           decoder.Decode(first, nil),
		"overlaps":               decoder.Decode(first, &llrs{Channel: zeros[:2], Posterior: zeros[1:2]}),
		"Iteration:2":            decoder.Decode(sova.Window{Iteration: 2, Start: true, Steps: 1}, &llrs{Channel: zeros[:2]}),
		"Steps:3":                decoder.Decode(sova.Window{Start: true, Steps: 3}, &llrs{Channel: zeros[:6]}),
		"Ahead:2":                decoder.Decode(sova.Window{Start: true, Steps: 1, Ahead: 2}, &llrs{Channel: zeros[:6]}),
		"iteration 1 has ended":  decoder.Decode(sova.Window{Iteration: 1, Steps: 1}, &llrs{Channel: zeros[:2]}),
		"ended at step 2":        decoder.Decode(sova.Window{First: 2, Steps: 1}, &llrs{Channel: zeros[:2]}),
		"Channel has 10 values":  decoder.Decode(first, &llrs{Channel: zeros}),
		"Posterior has 2 values": decoder.Decode(first, &llrs{Channel: zeros[:2], Posterior: zeros[2:4]}),
		"Channel[3] is NaN":      decoder.Decode(sova.Window{First: 1, Steps: 1}, &llrs{Channel: []float32{0, float32(math.NaN())}}),
	} {
		testkit.Refused(t, err, hint)
	}
}
