package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
)

// group is the number of states in a value.
const group = 8

func (m machine) advance() {
	m.function("advance", "func(state, spare []float64, masks []uint64, plan []uint32, t, p []float64, row, steps int)")
	state, spare, t, p := base("state"), base("spare"), base("t"), base("p")
	steps, half := Load(Param("steps"), GP64()), Load(Param("state").Len(), GP64())
	SUBQ(U8(group), half)
	SHRQ(U8(1), half)
	deinterleave := m.deinterleaver()

	Label("step")
	m.parities(state, half, t, p)
	m.shift(state, spare, half, t, p, deinterleave)
	XCHGQ(state, spare)
	ADDQ(U8(8), t)
	ADDQ(U8(8), p)
	DECQ(steps)
	JNZ(LabelRef("step"))
	vec.End()
}

// parities emits parityOfState for each sum in the plan.
func (m machine) parities(state, half, t, p Register) {
	plan, end, mask, at := base("plan"), Load(Param("plan").Len(), GP64()), base("masks"), GP64()
	LEAQ(Mem{Base: plan, Index: end, Scale: 4}, end)
	MOVQ(half, at)
	SHRQ(U8(1), at) // the bytes that the targets take
	ADDQ(at, plan)
	XORQ(at, at)
	JMP(LabelRef("more"))

	Label("parity")
	last, first := GP64(), GP64()
	MOVL(Mem{Base: plan}, last.As32())
	ADDQ(U8(4), plan)
	LEAQ(element(plan, last), last)
	sums := [2]value{m.zeros(), m.zeros()}
	Label("pair")
	for side, sum := range sums {
		MOVL(Mem{Base: plan, Disp: 4 * side}, first.As32())
		m.assign(sum, VADDPD, sum, m.at(element(state, first)))
	}
	ADDQ(U8(8), plan)
	CMPQ(plan, last)
	JCS(LabelRef("pair"))

	swap := m.and(m.xor(sums[0], sums[1]), m.at(Mem{Base: mask, Disp: 2 * 8 * group}))
	ADDQ(U8(8*group), mask)
	zero, one := m.totals(m.xor(sums[0], swap), m.xor(sums[1], swap))
	ADDQ(Load(Param("row"), first), at)
	mean := XMM()
	VSUBSD(one, zero, mean)
	VMOVSD(mean, element(t, at))
	VMINSD(one, zero, zero)
	VMOVSD(zero, element(p, at))
	Label("more")
	CMPQ(plan, end)
	JCS(LabelRef("parity"))
}

// totals adds up the elements of a and those of b.
func (m machine) totals(a, b value) (sumA, sumB VecVirtual) {
	both := m.add(m.apply(VUNPCKLPD, a, b), m.apply(VUNPCKHPD, a, b))
	low, high := both[0].(VecVirtual).AsY(), both[len(both)-1]
	if m.ISA == vec.AVX512 {
		high = YMM()
		VEXTRACTF64X4(U8(1), both[0], high)
	}
	sum, sumA, sumB := YMM(), XMM(), XMM()
	VADDPD(high, low, sum)
	VEXTRACTF128(U8(1), sum, sumA)
	VADDPD(sumA, sum.AsX(), sumA)
	VUNPCKHPD(sumA, sumA, sumB)
	return sumA, sumB
}

// shift emits one step of the probabilities from state to spare.
func (m machine) shift(state, spare, half, t, p Register, deinterleave func(Mem) (even, odd value)) {
	one := machine{m.ISA, 1}
	mean, doubt := one.broadcast(Mem{Base: t}), one.broadcast(Mem{Base: p})
	positive := one.apply(VMAXPD, mean, one.number(0))
	gamma0 := one.add(doubt, positive)
	toggle := m.repeat(one.xor(gamma0, one.add(doubt, one.sub(positive, mean)))[0])
	masks := base("masks")
	evenKeep := m.xor(m.repeat(gamma0[0]), m.and(toggle, m.at(Mem{Base: masks})))
	oddKeep := m.xor(m.repeat(gamma0[0]), m.and(toggle, m.at(Mem{Base: masks, Disp: 8 * group})))
	evenFlip, oddFlip := m.xor(evenKeep, toggle), m.xor(oddKeep, toggle)

	plan, from, end, to := base("plan"), GP64(), GP64(), GP64()
	MOVQ(state, from)
	LEAQ(element(state, half), end)
	LEAQ(element(end, half), end)
	Label("butterflies")
	even, odd := deinterleave(Mem{Base: from})
	mix := func(evenGamma, oddGamma value) {
		for i := range m.vectors { // one by one, to fit sixteen registers
			one.store(element(spare, to).Offset(i*m.Bytes), one.add(one.mul(even[i:], evenGamma[i:]), one.mul(odd[i:], oddGamma[i:])))
		}
	}
	MOVL(Mem{Base: plan}, to.As32())
	mix(evenKeep, oddKeep)
	XORQ(half, to)
	mix(evenFlip, oddFlip)
	ADDQ(U8(4), plan)
	ADDQ(U32(2*8*group), from)
	CMPQ(from, end)
	JCS(LabelRef("butterflies"))
}

// deinterleaver returns what loads two groups as their even and odd states.
func (m machine) deinterleaver() func(Mem) (even, odd value) {
	if m.ISA == vec.AVX2 {
		return func(from Mem) (even, odd value) {
			for i := range m.vectors {
				halves, low := [2]VecVirtual{YMM(), YMM()}, YMM()
				for h, r := range halves {
					VMOVUPD(from.Offset(64*i+16*h), r.AsX())
					VINSERTF128(U8(1), from.Offset(64*i+16*h+32), r, r)
				}
				VUNPCKLPD(halves[1], halves[0], low)
				VUNPCKHPD(halves[1], halves[0], halves[0])
				even, odd = append(even, low), append(odd, halves[0])
			}
			return even, odd
		}
	}
	table := GLOBL("evens", RODATA|NOPTR)
	for l := range group {
		DATA(8*l, U64(2*l))
	}
	evens := m.load(table)
	odds := m.xor(evens, m.bits(1))
	return func(from Mem) (even, odd value) {
		even, high := m.load(from), m.load(from.Offset(8*group))
		odd = m.apply(VMOVAPD, even)
		return m.assign(even, VPERMT2PD, evens, high), m.assign(odd, VPERMT2PD, odds, high)
	}
}
