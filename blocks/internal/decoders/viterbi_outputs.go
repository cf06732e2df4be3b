package decoders

import (
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
)

// signs holds the eight bits of each byte as LLRs, the lowest first.
var signs = func() (table [256][8]float32) {
	for b := range table {
		for i := range table[b] {
			table[b][i] = float32(1 - 2*(b>>i&1))
		}
	}
	return table
}()

func putWords(c *graph.Call, words []uint32) {
	if out := c.Out[0]; out != nil {
		out.Resize(len(words))
		copy(out.Bits, words)
	}
	if out := c.Out[1]; out != nil {
		out.Resize(len(words))
		rows := lanes.Rows(out.Floats)
		for i, word := range words {
			for l := 0; l < lanes.N; l += 8 {
				*(*[8]float32)(rows[i][l:]) = signs[byte(word>>l)]
			}
		}
	}
}

func putBytes(c *graph.Call, bits []byte) {
	if out := c.Out[0]; out != nil {
		out.Resize(len(bits))
		for i, words := 0, out.Bits[:len(bits)]; i < len(bits); i++ {
			words[i] = uint32(bits[i])
		}
	}
	if out := c.Out[1]; out != nil {
		out.Resize(len(bits))
		for i, llrs := 0, out.Floats[:len(bits)]; i < len(bits); i++ {
			llrs[i] = signs[bits[i]][0]
		}
	}
}
