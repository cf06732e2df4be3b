// Package coding holds the blocks that encode, interleave, puncture and check.
package coding

import "github.com/softflow-fec/softflow/graph"

// Specs returns the package's block types.
func Specs() []graph.Spec {
	return []graph.Spec{
		convEncoder(),
		turboEncoder(), turboSplit(), turboJoin(),
		interleaver(), deinterleaver(),
		puncturer(), depuncturer(),
		demux(), mux(),
		crcAppend(), crcCheck(), undetectedCounter(),
	}
}

// blame points an error, if there is one, at a parameter's line.
func blame(param string, err error) error {
	if err == nil {
		return nil
	}
	return &graph.ParamError{Param: param, Err: err}
}
