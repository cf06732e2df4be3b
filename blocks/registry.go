// Package blocks holds the block types that softflow ships: thin wrappers of
// the algorithms under phy, and the file and network ends. docs/blocks.md lists
// them with their ports and parameters.
package blocks

import (
	"slices"
	"sync"

	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/blocks/internal/channels"
	"github.com/softflow-fec/softflow/blocks/internal/coding"
	"github.com/softflow-fec/softflow/blocks/internal/decoders"
	readwrite "github.com/softflow-fec/softflow/blocks/internal/ends"
	"github.com/softflow-fec/softflow/blocks/internal/exit"
	"github.com/softflow-fec/softflow/blocks/internal/meters"
	"github.com/softflow-fec/softflow/blocks/internal/outer"
	"github.com/softflow-fec/softflow/blocks/internal/receive"
	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/blocks/internal/soft"
	"github.com/softflow-fec/softflow/graph"
)

// Registry returns all the shipped block types. Add others with
// [graph.Registry.With].
func Registry() graph.Registry { return shipped() }

var shipped = sync.OnceValue(func() graph.Registry {
	registry, err := RegistryWith()
	if err != nil {
		panic(err) // a malformed spec of our own, which any test meets
	}
	return registry
})

// RegistryWith is [Registry] with readers and a writer that also take the given
// formats, compressions and places. It refuses what [ends.Join] does.
func RegistryWith(more ...ends.Set) (graph.Registry, error) {
	known, err := ends.Join(append([]ends.Set{readwrite.Shipped()}, more...)...)
	if err != nil {
		return graph.Registry{}, err
	}
	hinting := shared.HintingAtBinary(slices.Concat( // the decoders get the hint from package siso
		channels.Specs(), coding.Specs(), soft.Specs(), meters.Specs(), exit.Specs(), receive.Specs(), outer.Specs(),
	))
	specs := slices.Concat(hinting, decoders.BCJR(), decoders.Viterbi())
	return graph.Registry{}.With(slices.Concat(specs, readwrite.Specs(known, specs))...)
}
