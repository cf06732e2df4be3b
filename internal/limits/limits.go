// Package limits holds the bounds that several packages must agree on.
package limits

import "time"

const (
	// FlowFile is the bytes in the largest flow file.
	FlowFile = 1 << 20
	// Workers is the most copies of a graph in one process.
	Workers = 1024
	// Memory is the bytes that a process plans to take at most, by default.
	Memory = 8 << 30
	// FirstCountGrace is how long past its time a simulation of streams may take to
	// count anything. Unlike a first batch of frames, that may never happen.
	FirstCountGrace = time.Second
	// ProgressPeriod is the time between two reports of progress.
	ProgressPeriod = 100 * time.Millisecond
)
