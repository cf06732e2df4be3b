package flowtest

import (
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
)

// The data of a flow's test is that of a block's.
type (
	Data  = blocktest.Data
	Ports = blocktest.Ports
)

// Feed and Capture are [blocktest.Feed] and [blocktest.Capture].
var Feed, Capture = blocktest.Feed, blocktest.Capture

// Frames is [blocktest.Frames].
func Frames[T byte | float32 | float64](kind graph.Kind, rows ...[]T) Data {
	return blocktest.Frames(kind, rows...)
}

// Stream is [blocktest.Stream].
func Stream[T byte | float32 | float64](kind graph.Kind, pieces ...[]T) Data {
	return blocktest.Stream(kind, pieces...)
}
