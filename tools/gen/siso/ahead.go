package main

import . "github.com/softflow-fec/softflow/tools/gen/vec"

// lookAhead takes several β over one block of prepared steps, from metrics to out and back in
// turn. They share the weights, and each fills the others' waits for the greatest metric.
func (r *recursion) lookAhead() {
	row := r.rowBytes()
	from, to := Arg("metrics"), Arg("out")
	eachBeta := func(column Int, body func(from, to, peak Mem)) {
		old, next, peak := Address(Mem{Base: from}.Idx(column, 1)), Address(Mem{Base: to}.Idx(column, 1)), Address(Base("second").Idx(column, 1))
		Loop(Arg("blocks"), 1, func() {
			body(old, next, peak)
			Advance(r.states()*row, old, next)
			Advance(row, peak)
		})
	}
	r.eachColumn(func(column Int) {
		eachBeta(column, func(from, _, peak Mem) { Store(Tree(r.max, gather(r.column(from, NewInt(0))).Vectors()...), peak) })
	})
	t := Arg("block")
	Loop(t, 1, func() {
		r.eachColumn(func(column Int) {
			weight, _ := r.backward(&place{step: t, column: column, displaced: map[*Mem]int{}}, 0)()
			eachBeta(column, func(from, to, peak Mem) {
				s := r.step(Read(peak, 1), false)
				s.old = func(state int) Value { return Read(from.Offset(state*row), 1) }
				s.put = func(state int, metric Value) { Store(metric, to.Offset(state*row)) }
				Store(s.run(weight), peak)
			})
		})
		Swap(from, to)
	})
}
