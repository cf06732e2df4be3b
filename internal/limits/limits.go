// Package limits holds the bounds that several packages must agree on.
package limits

import "time"

const (
	// FlowFile is the largest size of a flow file, in bytes.
	FlowFile = 1 << 20
	// Workers is the most copies of a graph in one process.
	Workers = 1024
	// Memory is the default limit on the memory that a process plans to take, in bytes.
	Memory = 8 << 30
	// FirstCountGrace is how long past its time limit a simulation of streams may run to
	// get a first count. A first batch of frames always ends, but a stream may never give
	// a count.
	FirstCountGrace = time.Second
	// ProgressPeriod is the time between two reports of progress.
	ProgressPeriod = 100 * time.Millisecond
)
