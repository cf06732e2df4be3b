package graph

// Order is a permutation of a frame's positions: out[i] = in[order[i]].
type Order []int32

// Permuter is a [Block] of one input and one output that only permutes frames.
// If its only reader is an [OrderTaker] that takes the order, the permuter is not
// called, and the reader gets its input. That saves a pass over memory.
type Permuter interface{ Order() Order }

// OrderTaker is a [Block] that may be able to permute an input as it reads it. It
// is asked once, before its first call, and must not change the order.
type OrderTaker interface {
	TakeOrder(input int, order Order) bool
}
