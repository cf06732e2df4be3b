package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

// A sweeper holds what the recursions on records share.
type sweeper struct {
	kernels
	record      cursor
	at, metrics Register // in bytes
	steps       Register
	peak        wide.Value
	confine     func(wide.Value)
}

func (k kernels) newSweeper() sweeper {
	s := sweeper{kernels: k, record: k.cursor("work", "stride"), at: k.bytes("at"), metrics: k.bytes("metrics")}
	ADDQ(k.bytes("first"), s.record.Base)
	s.steps, s.confine = Load(Param("steps"), GP64()), k.bound()
	first := s.current()
	s.peak = k.Read(first, k.parts())
	s.eachState("peak", first, func() { wide.Update(k.max, s.peak, k.Read(first, k.parts())) })
	return s
}

// current returns the metrics that a step starts from.
func (s sweeper) current() Mem {
	metric := Mem{Base: GP64()}
	LEAQ(s.record.Idx(s.at, 1), metric.Base)
	return metric
}

func (s sweeper) next() Mem {
	metric := s.current()
	ADDQ(s.record.stride, metric.Base)
	return metric
}

// eachState moves metric through all the states.
func (s sweeper) eachState(label string, metric Mem, body func()) {
	end := GP64()
	LEAQ(metric.Idx(s.metrics, 1), end)
	Label(label)
	body()
	wide.Advance(s.rowBytes(), metric)
	CMPQ(metric.Base, end)
	JB(LabelRef(label))
}

func (s sweeper) eachStep(label string, body func(norm wide.Value)) {
	Label(label)
	body(s.norm(s.peak))
	advance(s.record)
	DECQ(s.steps)
	JG(LabelRef(label))
	vec.End()
}

func (s sweeper) finish(sum, norm wide.Value, to Mem) {
	s.normalise(sum, norm)
	s.confine(sum)
	s.Store(sum, to)
}

func (k kernels) sweep() {
	k.begin("sweep", "func(work []T, first, stride, steps, at, metrics int, branches []int32, fan int)")
	s := k.newSweeper()
	s.eachStep("step", func(norm wide.Value) {
		metric, branches, record := s.next(), wide.Base("branches"), []Mem{s.record.Mem}
		fan := Load(Param("fan"), GP64())
		s.eachState("state", metric, func() {
			sum := k.accumulate(k.accumulate(nil, record, branches, 0), record, branches, 1)
			wide.Advance(16, branches)
			left := GP64()
			LEAQ(Mem{Base: fan, Disp: -2}, left)
			wide.Loop(left, 2, func() {
				k.accumulate(k.accumulate(sum, record, branches, 0), record, branches, 1)
				wide.Advance(16, branches)
			})
			s.finish(sum, norm, metric)
			wide.Update(k.max, s.peak, sum)
		})
	})
}

func (k kernels) butterflies() {
	k.begin("butterflies", "func(work []T, first, stride, steps, at, metrics int, weights []uint64, gammaAt int)")
	s := k.newSweeper()
	SHRQ(U8(1), s.metrics)
	direction := func(label string, forward bool) {
		s.eachStep(label, func(norm wide.Value) {
			// One side has states 2n and 2n+1, the other n and n plus half the states.
			adjacent, apart := s.current(), s.next()
			from := [2]Mem{adjacent, adjacent.Offset(k.rowBytes())}
			to := [2]Mem{apart, apart.Idx(s.metrics, 1)}
			if !forward {
				XCHGQ(adjacent.Base, apart.Base)
				from, to = to, from
			}
			weights, gammas := wide.Base("weights"), Mem{Base: k.bytes("gammaAt")}
			ADDQ(s.record.Base, gammas.Base)
			s.eachState(label+"Butterfly", apart, func() {
				s.butterfly(from, to, unpack(weights, gammas, k.size), norm)
				wide.Advance(2*k.rowBytes(), adjacent)
				wide.Advance(8, weights)
			})
		})
	}
	TESTQ(s.record.stride, s.record.stride)
	JS(LabelRef("backward"))
	direction("forward", true)
	direction("backward", false)
}

// unpack finds a butterfly's four weights with a single load, as loads are what
// limits these kernels.
func unpack(weights, gammas Mem, size int) (rows [4]Mem) {
	packed := GP64()
	MOVQ(weights, packed)
	for i := range rows {
		offset := packed
		if i < len(rows)-1 {
			offset = GP64()
			MOVWQZX(packed.As16(), offset)
			SHRQ(U8(16), packed)
		}
		rows[i] = gammas.Idx(offset, uint8(2*size))
	}
	return rows
}

func (s sweeper) butterfly(from, to [2]Mem, weights [4]Mem, norm wide.Value) {
	for part := range s.parts() {
		offset := part * s.Bytes
		old := [2]VecVirtual{s.Load(from[0].Offset(offset)), s.Load(from[1].Offset(offset))}
		var sums wide.Value
		for i := range to {
			sum, other := s.Reg(), s.Reg()
			s.times(weights[2*i].Offset(offset), old[0], sum)
			s.times(weights[2*i+1].Offset(offset), old[1], other)
			s.plus(other, sum, sum)
			s.finish(wide.Value{sum}, norm[part:][:1], to[i].Offset(offset))
			sums = append(sums, sum)
		}
		wide.Update(s.max, s.peak[part:][:1], s.Do(s.max, sums[:1], sums[1:]))
	}
}
