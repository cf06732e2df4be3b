// Ldpc is flowrun with an encoder and a min-sum decoder for any LDPC code in an alist
// file. In this folder, try: go run . run ldpc-bicm.yaml
package main

import (
	"log"
	"os"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/blocks/siso"
	"github.com/softflow-fec/softflow/cmd/flowrun/cli"
	"github.com/softflow-fec/softflow/graph"
)

var alistParam = graph.Param{Name: "alist", Required: true, Help: "the file that holds the parity-check matrix"}

func codeOf(s *graph.Setup) (*code, error) {
	s.Reads(s.Text("alist"))
	c, err := loadCode(s.Text("alist"))
	if err != nil {
		return nil, &graph.ParamError{Param: "alist", Err: err}
	}
	return c, nil
}

var encoderSpec = graph.Spec{
	Type:    "ldpc_encoder",
	About:   "Encodes frames with an LDPC code, systematically.",
	Inputs:  []graph.Port{{Name: "in", Kind: graph.Bits, Help: "the message"}},
	Outputs: []graph.Port{{Name: "out", Kind: graph.Bits, Help: "the codeword"}},
	Params:  []graph.Param{alistParam},
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		c, err := codeOf(s)
		if err != nil {
			return nil, err
		}
		s.Want("in", len(c.message))
		s.SetOutput("out", s.Recoded(s.Input("in").Stretch(c.n, len(c.message))))
		return graph.Stateless(func(call *graph.Call) error {
			c.encode(call.Out[0].Bits, call.In[0].Bits)
			return nil
		}), nil
	},
}

var decoderSpec = siso.BlockCode(graph.Spec{
	Type:  "ldpc_decoder",
	About: "Decodes an LDPC code by normalised min-sum, with a flooding schedule.",
	Params: []graph.Param{
		alistParam,
		{Name: "iterations", Type: graph.Int, Default: "20", Min: 1, Max: 1000, Help: "the decoder's own, in each call"},
		{Name: "normalisation", Type: graph.Float, Default: "0.75", Max: 1, Help: "the factor on each check's messages"},
	},
}, codeSize, setUpDecoder)

func codeSize(s *graph.Setup) (k, n int, err error) {
	c, err := codeOf(s)
	if err != nil {
		return 0, 0, err
	}
	return len(c.message), c.n, nil
}

func setUpDecoder(s *graph.Setup, task siso.Task) (graph.Maker, error) {
	s.UseFixed()
	c, err := codeOf(s)
	config := config{s.Int("iterations"), float32(s.Float("normalisation")), task.Parallel}
	return func(env *graph.Env) (graph.Block, error) {
		return siso.BatchBlock(env, newDecoder(c, config).decode), nil
	}, err
}

func main() {
	registry, err := blocks.Registry().With(encoderSpec, decoderSpec)
	if err != nil {
		log.Fatal(err)
	}
	os.Exit(cli.Main(registry))
}
