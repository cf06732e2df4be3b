package format

import (
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/bridge"
)

// A record is the msgpack array [recordName, version, kind, index, shape, samples]. In
// attributesVersion its last element is [attributes, samples]. Every version has as many
// elements, so that any release knows a record by its start, and can name the version.
const (
	recordName   = "softflow"
	recordFields = 6
	recordStart  = "\x96\xa8" + recordName

	plainVersion, attributesVersion = 1, 2

	maxSamples = 1 << 30 // bytes in a record: the longest frame of the widest kind fits
)

func recordKind(s graph.Signal) string {
	switch s.Kind {
	case graph.Bits:
		return "bits"
	case graph.LLRs:
		return "llrs"
	}
	kind := "symbols"
	if s.Complex {
		kind = "complex_" + kind
	}
	if s.Faded {
		kind = "faded_" + kind
	}
	return kind
}

// sampleBytes returns the size of some positions of a signal in a record.
func sampleBytes(s graph.Signal, positions int64) int64 {
	if s.Kind == graph.Bits {
		return (positions + 7) / 8
	}
	return 4 * positions * int64(bridge.Width(s))
}
