package vec

import "fmt"

// Reloaded returns 4 bytes that never change, in every lane. Where x86 has no registers to spare, one
// load for all the vectors of a value is cheaper than a spilled [Invariant], which takes one for each.
func Reloaded(at Mem) Value {
	if ISA == NEON {
		return Invariant(fmt.Sprint(at), func() Value { return Broadcast(at, 4) })
	}
	return Broadcast(at, 4)
}

// ReloadedHorner is [Horner] with [Reloaded] coefficients.
func ReloadedHorner(name string, n int, x Value) Value {
	p := Reloaded(Global(name))
	for i := 1; i < n; i++ {
		p = Do(AddF, Do(MulF, p, x), Reloaded(Global(name).Offset(4*i)))
	}
	return p
}
