// Package runtime runs a [graph.Plan]: a goroutine for each block, a channel for
// each edge, and a copy of the whole graph for each worker. [Run] does one point
// of a simulation or one pass over data. Package sweep runs many points, package
// journal keeps their results, and package cluster shares them out.
//
// Frames are counted in the order of their indices, and a point stops at an
// exact frame. So a seed gives the same counts for any number of workers.
package runtime
