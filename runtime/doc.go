// Package runtime runs a [graph.Plan]: a goroutine for each block, a channel for
// each edge, and a copy of the whole graph for each worker. [Run] does one point
// of a simulation or one pass over data. For a sweep, compile and run each of
// [graph.Flow.Points].
//
// Frames are counted in the order of their indices, and a point stops at an
// exact frame. So a seed gives the same counts for any number of workers.
package runtime
