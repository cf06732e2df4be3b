package lanes

import "fmt"

// QuantiseTile is [Ops.QuantiseTimes] for the rows of the batch that fill fixed, from
// a given row on. It chooses the step, from the whole batch, only if that row is 0.
func (o *Ops) QuantiseTile(fixed []int16, step *Step, batch []float32, from int, gain float32) {
	if rows, all := rowCount("fixed", fixed), rowCount("batch", batch); from < 0 || from > all-rows {
		panic(fmt.Sprintf("lanes: batch has %d rows, and so not %d from row %d on", all, rows, from))
	}
	if from == 0 {
		o.measure(step, batch, gain)
	}
	o.quantise(fixed, batch[from*N:][:len(fixed)], gain, inverse(step))
}
