package compiled

// An Order is a permutation of a frame's positions: out[i] = in[order[i]]. Other
// modules cannot name it, so none of their blocks has these methods by chance.
type Order []int32

// A Permuter is a block of one input and one output that only permutes frames.
type Permuter interface{ Order() Order }

// An OrderTaker is a block that may be able to permute an input as it reads it.
// If it is a Permuter's only reader and takes its order, it gets that block's input.
type OrderTaker interface {
	TakeOrder(input int, order Order) bool
}
