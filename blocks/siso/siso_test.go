package siso_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/blocks/siso"
	"github.com/softflow-fec/softflow/flows"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/bcjr"
	"github.com/softflow-fec/softflow/phy/noise"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/runtime"
)

// plain is exact MAP a frame at a time, and on streams.
var plain = siso.Trellis(graph.Spec{Type: "plain", About: "MAP.", TakesStreams: true},
	func(_ *graph.Setup, task siso.Task) (graph.Maker, error) {
		config := bcjr.Config{Parallel: task.Parallel}
		return func(env *graph.Env) (graph.Block, error) {
			if task.Streams > 0 {
				stream, err := bcjr.NewStream(task.Code, config, task.Streams)
				return task.StreamBlock(ownSlices{stream}), err
			}
			decoder, err := bcjr.NewDecoder(task.Frame, config)
			return siso.FrameBlock(env, decoder.Decode), err
		}, nil
	})

// ownSlices understates its delay, so that its outputs outgrow the room they are given.
type ownSlices struct{ *bcjr.Stream }

func (ownSlices) Delay() int { return 0 }

func TestAThirdPartyGetsTheShippedDecodersResults(t *testing.T) {
	for name, vars := range map[string][]string{
		"conv":       {"code=7,5 k=100 ebn0=1", "code=7,5 k=0 ebn0=1", "code=23,35,0;0,5,13 k=0 ebn0=1"},
		"turbo-exit": {"k=40 iterations=3"},
	} {
		for _, vars := range vars {
			run := func(decoder string) runtime.Result {
				return simulate(testkit.Must(flows.Load(name)), plain, flowtest.Vars(strings.Fields(vars+" decoder="+decoder)...)...)
			}
			got, want := run("plain"), run("bcjr")
			if len(want.Means) == 0 && want.Counts[0].BitErrors == 0 {
				t.Errorf("%s %s measures nothing", name, vars)
			}
			if !reflect.DeepEqual(got.Counts, want.Counts) || !reflect.DeepEqual(got.Means, want.Means) {
				t.Errorf("%s %s gives %v %v, and with bcjr %v %v", name, vars, got.Counts, got.Means, want.Counts, want.Means)
			}
		}
	}
}

// onData runs a block between a reader of float32 and a writer, and returns its posterior and its warnings.
func onData(spec graph.Spec, params graph.Params, llrs []float32) (posterior []float32, warnings string, err error) {
	plan, err := graph.New("data").
		Add("read", "read_llrs", graph.Params{"path": "-", "format": "f32"}).
		Add("decode", spec.Type, params).
		Add("write", "write", graph.Params{"path": "-", "format": "f32"}).
		Connect("read -> decode.channel").Connect("decode.posterior -> write").
		Compile(testkit.Must(blocks.Registry().With(spec)))
	if err != nil {
		return nil, "", err
	}
	var out, logged bytes.Buffer
	log := zerolog.New(zerolog.SyncWriter(&logged)).Level(zerolog.WarnLevel)
	in := testkit.Must(binary.Append(nil, binary.LittleEndian, llrs))
	if _, err := runtime.Run(context.Background(), plan, runtime.Options{Stdin: bytes.NewReader(in), Stdout: &out, Log: &log, Workers: 1}); err != nil {
		return nil, "", err
	}
	posterior = make([]float32, out.Len()/4)
	return posterior, logged.String(), binary.Read(&out, binary.LittleEndian, posterior)
}

func TestAThirdPartysTrellisDecoderWarns(t *testing.T) {
	const frames, n = 8, 2 * (1000 + 2)
	random, zeros := make([]float32, frames*n), slices.Repeat([]float32{4}, frames*n)
	noise.NewSource(1, 0).AddGaussian(random, random, 3)
	for _, c := range []struct {
		params  graph.Params
		llrs    []float32
		warning string
	}{
		{graph.Params{"code": "7,5", "length": "1000"}, zeros, ""},
		{graph.Params{"code": "7,5"}, zeros, ""},
		{graph.Params{"code": "7,5", "length": "1000"}, random, "no better than noise"},
		{graph.Params{"code": "7,5"}, random, "no better than noise"},
		{graph.Params{"code": "7,5"}, zeros[1:], "1 spare value"},
		{graph.Params{"code": "111,101"}, zeros, "is read as octal"},
	} {
		_, warnings, err := onData(plain, c.params, c.llrs)
		if want := min(len(c.warning), 1); err != nil || strings.Count(warnings, `"block":"decode"`) != want || !strings.Contains(warnings, c.warning) {
			t.Errorf("%v: %v and the warnings %q, want %q", c.params, err, warnings, c.warning)
		}
	}
}

func TestABlockCodeTellsAReaderItsLength(t *testing.T) {
	got, _, err := onData(repetition, graph.Params{"k": "2"}, []float32{1, 2, -4, 1, 1, 1, 0, 0, 5, -1, -1, -1})
	if want := []float32{-1, 3, 5, -3}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

// compileAfter compiles a block of the given type behind an encoder of frames of 20 bits, or of streams.
func compileAfter(spec graph.Spec, params graph.Params, length string) (*graph.Plan, error) {
	return graph.New("test").
		Add("source", "random_bits", graph.Params{"length": length}).
		Add("encode", "conv_encoder", graph.Params{"code": "2,2,2", "termination": "none"}).
		Add("map", "mapper", nil).Add("noise", "awgn", graph.Params{"ebn0": "0"}).Add("demap", "demapper", nil).
		Add("decode", spec.Type, params).Add("decide", "hard_decision", nil).Add("count", "error_counter", nil).
		Connect("source -> encode -> map -> noise -> demap -> decode.channel").
		Connect("decode.posterior -> decide -> count.decoded").Connect("source -> count.sent").
		Compile(testkit.Must(blocks.Registry().With(spec)))
}

func TestABlockCodeDescribesItsOutputs(t *testing.T) {
	nodes := testkit.Must(compileAfter(repetition, graph.Params{"k": "20"}, "20")).View().Nodes
	out := nodes[slices.IndexFunc(nodes, func(n *graph.Node) bool { return n.Name == "decode" })].Out
	if message := out[siso.Posterior]; message.Len != 20 || math.Abs(message.Rate-1) > 1e-12 || message.Tag("code") != "" {
		t.Errorf("the posterior is %v at the rate %v, with the tags %v", message, message.Rate, message.Tags())
	}
	if code := out[siso.CodeExtrinsic]; code.Len != 60 || math.Abs(code.Rate-1.0/3) > 1e-12 || code.Tag("code") == "" {
		t.Errorf("code_extrinsic is %v at the rate %v, with the tags %v", code, code.Rate, code.Tags())
	}
}

func TestABlockCodeRefuses(t *testing.T) {
	for _, c := range []struct{ k, length, hint string }{
		{"21", "20", "takes 63"},
		{"-1", "20", "needs at least 1"},
		{"20", "0", "stream"},
	} {
		_, err := compileAfter(repetition, graph.Params{"k": c.k}, c.length)
		testkit.Refused(t, err, c.hint)
	}
}

func TestABlockOfTheWrongSortFails(t *testing.T) {
	fixed := func(env *graph.Env, _ siso.Task) graph.Block {
		return siso.BatchBlock(env, func(*graph.Call, *trellis.LLRs[int16]) error { return nil })
	}
	floats := func(env *graph.Env, _ siso.Task) graph.Block {
		return siso.BatchBlock(env, func(*graph.Call, *trellis.LLRs[float32]) error { return nil })
	}
	streams := func(_ *graph.Env, task siso.Task) graph.Block { return task.StreamBlock(ownSlices{}) }
	for _, c := range []struct {
		block        func(*graph.Env, siso.Task) graph.Block
		length, hint string
	}{{fixed, "4", "UseFixed"}, {floats, "0", "needs frames"}, {streams, "4", "cannot take frames"}} {
		spec := siso.Trellis(graph.Spec{Type: "wrong", About: "Wrong.", TakesStreams: true}, func(_ *graph.Setup, task siso.Task) (graph.Maker, error) {
			return func(env *graph.Env) (graph.Block, error) { return c.block(env, task), nil }, nil
		})
		_, _, err := onData(spec, graph.Params{"code": "7,5", "length": c.length}, make([]float32, 12))
		testkit.Refused(t, err, c.hint)
	}
}

type closing struct {
	graph.Func
	closed *int
}

func (c closing) Close() error { *c.closed++; return nil }

// The warnings wrap a block, and must not hide its Close.
func TestAHardDecoderKeepsItsOwnPartsAndIsClosed(t *testing.T) {
	needed, closed := false, 0
	spec := siso.HardOutput(graph.Spec{
		Type: "ones", About: "Decides on 1.",
		Outputs: []graph.Port{{Name: "own", Kind: graph.Bits, Help: "unused"}},
		Needs:   func(*graph.Setup) { needed = true },
	}, func(*graph.Setup, siso.Task) (graph.Maker, error) {
		return func(*graph.Env) (graph.Block, error) {
			return closing{func(c *graph.Call) error {
				for i := range c.Out[1].Floats {
					c.Out[1].Floats[i] = -1
				}
				return nil
			}, &closed}, nil
		}, nil
	})
	got, _, err := onData(spec, graph.Params{"code": "7,5", "length": "2"}, make([]float32, 8))
	if err != nil || !slices.Equal(got, []float32{-1, -1}) || !needed || closed != 1 || spec.Outputs[2].Name != "own" {
		t.Errorf("got %v, %v; Needs called: %v; closed %d times; the outputs are %v", got, err, needed, closed, spec.Outputs)
	}
}
