package siso_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/blocks/siso"
	"github.com/softflow-fec/softflow/flows"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/bcjr"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/runtime"
)

// damped is exact MAP whose extrinsic LLRs are squeezed smoothly into ±8. It decodes
// frames, and streams that run in a loop.
var damped = siso.Trellis(graph.Spec{Type: "damped", About: "BCJR with bounded extrinsic LLRs.", TakesStreams: true},
	func(s *graph.Setup, task siso.Task) (graph.Maker, error) {
		config := bcjr.Config{Parallel: task.Parallel}
		s.Windows(task.WindowModule(56, func(c graph.WindowSchedule) (siso.WindowFunc, error) {
			loop := bcjr.Loop{Streams: c.Streams, Iterations: c.Iterations, Steps: c.Steps, Ahead: c.Ahead, Lag: c.Lag}
			decoder, err := bcjr.NewLoopDecoder(task.Code, config, loop)
			return func(w *graph.Window, llrs *trellis.LLRs[float32]) error {
				defer damp(llrs.Extrinsic)
				return decoder.Decode(bcjr.Window{Iteration: w.Iteration, First: w.First, Start: w.Start, Steps: w.Steps, Ahead: w.Ahead}, llrs)
			}, err
		}))
		return func(env *graph.Env) (graph.Block, error) {
			decoder, err := bcjr.NewBatchDecoder[float32](task.Frame, config)
			return siso.BatchBlock(env, func(_ *graph.Call, llrs *trellis.LLRs[float32]) error {
				defer damp(llrs.Extrinsic)
				return decoder.Decode(llrs)
			}), err
		}, nil
	})

func damp(llrs []float32) {
	for i, llr := range llrs {
		llrs[i] = llr / (1 + max(llr, -llr)/8)
	}
}

// simulate runs 64 frames of a flow that may use one more block type.
func simulate(flow *graph.Flow, spec graph.Spec, vars ...graph.Var) runtime.Result {
	registry, err := blocks.Registry().With(spec)
	if err != nil {
		log.Fatal(err)
	}
	plan, err := flow.Compile(registry, vars...)
	if err != nil {
		log.Fatal(err)
	}
	result, err := runtime.Run(context.Background(), plan, runtime.Options{Seed: 1, Stop: graph.Stop{Frames: 64}})
	if err != nil {
		log.Fatal(err)
	}
	return result
}

// A block type of one's own stands in for bcjr in a shipped flow.
func ExampleTrellis() {
	flow, err := flows.Load("turbo-exit")
	if err != nil {
		log.Fatal(err)
	}
	vars := graph.Vars{}.With("decoder", "damped").With("k", "1024").With("ebn0", "1").With("iterations", "4")
	for _, mean := range simulate(flow, damped, vars...).Means {
		if mean.Probe == "path2" {
			fmt.Printf("iteration %d: %.2f bits\n", mean.Iteration, mean.Value())
		}
	}
	// Output:
	// iteration 1: 0.49 bits
	// iteration 2: 0.77 bits
	// iteration 3: 0.92 bits
	// iteration 4: 0.97 bits
}

// streamTurbo is a turbo code without frames, decoded by two blocks of a type.
func streamTurbo(decoder string) *graph.Flow {
	return graph.New("stream turbo").
		Add("source", "random_bits", graph.Params{"length": "0"}).
		Add("encode", "turbo_encoder", graph.Params{"code": "1,35/23", "interleaver": "convolutional:14:5"}).
		Add("map", "mapper", nil).Add("noise", "awgn", graph.Params{"ebn0": "1"}).Add("demap", "demapper", nil).
		Add("split", "turbo_split", nil).Add("dec1", decoder, nil).Add("dec2", decoder, nil).
		Add("interleave", "interleaver", nil).Add("deinterleave", "deinterleaver", nil).
		Add("decide", "hard_decision", nil).Add("count", "error_counter", nil).
		Connect("source -> encode -> map -> noise -> demap -> split").
		Connect("split.first -> dec1.channel").Connect("split.second -> dec2.channel").
		Connect("dec1.extrinsic -> interleave -> dec2.prior").Connect("dec2.extrinsic -> deinterleave").
		Connect("dec1.posterior -> decide -> count.decoded").Connect("source -> count.sent").
		Loop(graph.Feedback{Edge: "deinterleave -> dec1.prior", Iterations: 6})
}

// The same block type stands in a loop of streams.
func ExampleTask_WindowModule() {
	count := simulate(streamTurbo("damped"), damped).Counts[0]
	fmt.Println(count.BitErrors, "errors in", count.Bits, "bits")
	// Output: 0 errors in 64000 bits
}

// repetition decodes the code that sends each message bit three times. It is no trellis
// code to the framework, which learns only its k and n.
var repetition = siso.BlockCode(
	graph.Spec{Type: "repetition", About: "Decodes a threefold repetition.", Params: []graph.Param{
		{Name: "k", Type: graph.Int, Required: true, Help: "the message bits in a frame"},
	}},
	func(s *graph.Setup) (k, n int, err error) { return s.Int("k"), 3 * s.Int("k"), nil },
	func(_ *graph.Setup, task siso.Task) (graph.Maker, error) {
		return func(env *graph.Env) (graph.Block, error) {
			return siso.FrameBlock(env, func(l *trellis.LLRs[float32]) error {
				for i := range task.K {
					copies, prior := l.Channel[3*i:][:3], float32(0)
					if l.Prior != nil {
						prior = l.Prior[i]
					}
					sum := copies[0] + copies[1] + copies[2]
					set(l.Extrinsic, i, sum)
					set(l.Posterior, i, sum+prior)
					for j, own := range copies {
						set(l.CodeExtrinsic, 3*i+j, sum+prior-own)
					}
				}
				return nil
			}), nil
		}, nil
	})

// set skips an output that nothing reads.
func set(out []float32, i int, llr float32) {
	if out != nil {
		out[i] = llr
	}
}

// Repetition gains nothing, so the error rate is that of uncoded BPSK.
func ExampleBlockCode() {
	flow := graph.New("repetition").
		Add("source", "random_bits", graph.Params{"length": "10000"}).
		Add("encode", "conv_encoder", graph.Params{"code": "2,2,2", "termination": "none"}).
		Add("map", "mapper", nil).Add("noise", "awgn", graph.Params{"ebn0": "0"}).Add("demap", "demapper", nil).
		Add("decode", "repetition", graph.Params{"k": "10000"}).
		Add("decide", "hard_decision", nil).Add("count", "error_counter", nil).
		Connect("source -> encode -> map -> noise -> demap -> decode").
		Connect("decode.posterior -> decide -> count.decoded").Connect("source -> count.sent")
	fmt.Printf("measured %.2f, theory %.2f\n", simulate(flow, repetition).Counts[0].BER(), math.Erfc(1)/2)
	// Output: measured 0.08, theory 0.08
}
