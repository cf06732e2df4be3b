package graph_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/graph"
)

func ExampleRegistry_WithParts() {
	link := graph.New("link").Var("ebn0", "0").
		Input("in", "map").Output("out", "demap").
		Add("map", "mapper", nil).
		Add("noise", "awgn", graph.Params{"ebn0": "$ebn0"}).
		Add("demap", "demapper", nil).
		Connect("map -> noise -> demap")
	registry, err := blocks.Registry().WithParts(link)
	if err != nil {
		log.Fatal(err)
	}
	flow := graph.New("uncoded").Var("e", "1").
		Add("source", "random_bits", graph.Params{"length": "100"}).
		Add("up", "link", graph.Params{"ebn0": "$e+3"}).
		Add("size", "probe", nil).
		Connect("source -> up -> size")
	flat, err := flow.Expand(registry)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(string(flat.Source()))
	// Output:
	// version: 1
	// vars:
	//   e: 1
	// blocks:
	//   source: {type: random_bits, length: 100}
	//   up-map: {type: mapper}
	//   up-noise: {type: awgn, ebn0: $e+3}
	//   up-demap: {type: demapper}
	//   size: {type: probe}
	// edges:
	//   - source -> up-map -> up-noise -> up-demap -> size
}

func ExampleFlow_Include() {
	folder, err := os.MkdirTemp("", "flows")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	if err := os.WriteFile(filepath.Join(folder, "bits.yaml"), []byte("version: 1\noutputs: {out: draw}\nblocks: {draw: random_bits}"), 0o600); err != nil {
		panic(err)
	}
	flow, err := graph.Parse(filepath.Join(folder, "main.yaml"), []byte("version: 1\nblocks: {source: bits.yaml}"))
	if err != nil {
		panic(err)
	}
	fmt.Print(string(flow.Include(blocks.Registry()).Source()))
	// Output:
	// version: 1
	// blocks:
	//   source: {type: bits.yaml}
	// parts:
	//   bits.yaml:
	//     version: 1
	//     outputs:
	//       out: draw
	//     blocks:
	//       draw: {type: random_bits}
}
