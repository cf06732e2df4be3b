package flowtest

import (
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
)

// Data is [blocktest.Data].
type Data = blocktest.Data

// Ports is [blocktest.Ports].
type Ports = blocktest.Ports

// Feed is [blocktest.Feed].
var Feed = blocktest.Feed

// Capture is [blocktest.Capture].
var Capture = blocktest.Capture

// Frames is [blocktest.Frames].
func Frames[T byte | float32 | float64](kind graph.Kind, rows ...[]T) Data {
	return blocktest.Frames(kind, rows...)
}

// Stream is [blocktest.Stream].
func Stream[T byte | float32 | float64](kind graph.Kind, pieces ...[]T) Data {
	return blocktest.Stream(kind, pieces...)
}
