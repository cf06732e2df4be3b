package main

import (
	"math/bits"

	. "github.com/softflow-fec/softflow/tools/gen/vec"
)

const labelsSignature = "func(gammas, channel, prior []T, order []int32, channelStride, steps, ahead int, columns *[5]int, systematic T, used uint32)"

// labels tabulates the weight of every label of so many variables, where a bit of 1 costs its LLR.
func labels(variables int) {
	gammas, channel, prior, order := Base("gammas"), maxLog.cursor("channel", "channelStride"), Base("prior"), Base("order").Offset(4*96)
	soon := cursor{Address(channel.Idx(Calc(IntMul, Arg("ahead"), channel.stride), 1)), channel.stride}
	ahead, used, columns := Arg("ahead"), Arg("used"), []Int{}
	for v := range variables {
		columns = append(columns, LoadInt(Base("columns").Offset(8*v), Int64))
	}
	Loop(Arg("steps"), 1, func() {
		Prefetch(fixedRow, prior.Idx(LoadInt(order.Idx(ahead, 4), Int32), 1))
		llrs := make([]Value, variables)
		for v, at := range columns {
			Prefetch(fixedRow, soon.Idx(at, 2))
			if llrs[v] = Row(channel.Idx(at, 2), 2); v == 0 {
				llrs[v] = Do(AddSat16, Do(And, llrs[v], Scalar("systematic")), Row(prior.Idx(LoadInt(order, Int32), 1), 2))
			}
			llrs[v] = clamp(llrs[v])
		}
		// In Gray's order each label differs from the last by one variable. Label
		// 0 keeps the zeros that its row was made with.
		weight := short(0)
		for i := 1; i < 1<<variables; i++ {
			label, v := i^i>>1, bits.TrailingZeros(uint(i))
			weight = Do([]Op{Add16, Sub16}[label>>v&1], weight, llrs[v])
			if store := func() { Store(weight, gammas.Offset(label*fixedRow)) }; variables < 5 {
				store() // There are too few stores to spare.
			} else {
				If(HasBits(used, 1<<label), store)
			}
		}
		Advance(fixedRow<<variables+fixedRow, gammas)
		Advance(4, order)
		advance(channel, soon)
	})
}

// anyCode is max-log for any code of one input. Its channel has what labels wrote,
// and its order the bytes in a step, the offset of the weight of branch 0, and what
// each bit of a branch changes in that. A label is linear in the bits of its
// branch, so an XOR leads from one to the next.
func anyCode(memory int, recursive bool) *recursion {
	r := &recursion{arithmetic: maxLog, memory: memory, round: 1}
	// find returns the step's weights, and what starts on its branches.
	find := func(p *place) (gammas Mem, start func() (label Int, weight gammaFunc)) {
		var entries []Int
		for i := range memory + 3 {
			entries = append(entries, LoadInt(Base("order").Offset(4*i), Int32))
		}
		gammas = p.stride(p.in("channel"), entries[0])
		return gammas, func() (Int, gammaFunc) {
			label, branch := NewInt(entries[1]), 0
			return label, func(from, to int) Value {
				for bit, flip := range entries[2:] {
					if (branch^(to<<1|from))>>bit&1 == 1 {
						Modify(IntXor, label, flip)
					}
				}
				branch = to<<1 | from
				return Read(gammas.Idx(label, 1), 1)
			}
		}
	}
	r.backward = func(p *place, _ int) func() (gammaFunc, Value) {
		_, start := find(p)
		return func() (gammaFunc, Value) {
			_, weight := start()
			return weight, nil
		}
	}
	r.forward = func(p *place) func(Value, Mem) Value {
		gammas, start := find(p)
		out := p.stride(p.in("out"), r.bytes("outStride"))
		return func(alpha Value, slot Mem) Value {
			var best, here paths
			label, weight := start()
			s, half, beta := r.step(alpha, true), len(alpha)/2, betaAt(slot)
			// With feedback from the oldest bit, the straight branches of a butterfly share one input and the
			// crossing ones the other. The jump on which is which goes the same way at every step.
			s.seen = func(from, to int, sum Value) {
				if !recursive {
					return
				}
				if here.offer(from&1^to/half, Do(Add16, sum, beta(to))); from == 1 && to >= half {
					best, here = here, paths{}
				} else if from&1 == 1 && to >= half {
					both := Value{best[0][0], best[1][0]}
					If(HasBits(label, fixedRow), func() { Update(Max16, both, Value{here[1][0], here[0][0]}) },
						func() { Update(Max16, both, Value{here[0][0], here[1][0]}) })
					here = paths{}
				}
			}
			alpha = s.run(weight)
			for state := 0; !recursive && state < len(alpha); state++ { // The input is the highest bit of the next state.
				best.offer(state/half, Do(Add16, alpha[state:state+1], beta(state)))
			}
			Prefetch(fixedRow, out.Offset(24*fixedRow))
			Store(Do(MulRound16, Do(Sub16, best[1], Read(gammas.Offset(fixedRow), 1), best[0]), Scalar("factor")), out)
			return alpha
		}
	}
	return r
}
