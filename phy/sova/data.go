package sova

import (
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/refuse"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// data says where the caller's values lie. Position i of lane l is element
// i·row + l·code of a slice with one for each code bit, and i·row + l·message of
// one with message bits.
type data struct {
	*trellis.LLRs[float32]
	row, code, message int
	first, lanes       int // the first lane being decoded, and their number
	skipped            int // steps that the inputs have before the outputs' first
}

func (d *data) read(row, values []float32, position, laneStride int) {
	values = values[position*d.row+d.first*laneStride:]
	if laneStride == 1 && d.lanes == lanes.N {
		*(*[lanes.N]float32)(row) = [lanes.N]float32(values)
		return
	}
	for l := range row[:d.lanes] {
		row[l] = values[l*laneStride]
	}
}

func (d *data) write(values, row []float32, position, laneStride int) {
	values = values[position*d.row+d.first*laneStride:]
	if laneStride == 1 && d.lanes == lanes.N {
		*(*[lanes.N]float32)(values) = [lanes.N]float32(row)
		return
	}
	for l, v := range row[:d.lanes] {
		values[l*laneStride] = v
	}
}

// load fills soft with the inputs of the given steps.
func (e *engine) load(d *data, w *window, from, to int) {
	k, n := e.code.Inputs(), e.code.Outputs()
	soft := e.soft
	for t, left := (from%w.period+w.period)%w.period, to-from; left > 0; left-- {
		for j := range e.bits {
			switch {
			case j < n:
				d.read(soft, d.Channel, t*n+j, d.code)
			case d.Prior != nil && t < w.tail:
				d.read(soft, d.Prior, t*k+j-n, d.message)
			default:
				clear(soft[:e.width])
			}
			soft = soft[e.width:]
		}
		if t++; t == w.period {
			t = 0
		}
	}
}

// store writes the wanted outputs of the given steps, whose posteriors it is
// given. Soft starts at step base.
func (e *engine) store(d *data, w *window, posterior []float32, base, from, to int) {
	k, n := e.code.Inputs(), e.code.Outputs()
	for t := max(from, w.keep); t < min(to, w.stop); t++ {
		all, soft := e.rows(posterior, (t-from)*e.bits, e.bits), e.rows(e.soft, (t-base)*e.bits, e.bits)
		at := t - d.skipped
		for j := 0; j < n && d.CodeExtrinsic != nil; j++ {
			e.less(e.row, all[j*e.width:], soft[j*e.width:], 1, e.scale)
			d.write(d.CodeExtrinsic, e.row, at*n+j, d.code)
		}
		for i := 0; i < k && t < w.tail; i++ {
			bit := all[(n+i)*e.width:]
			if d.Posterior != nil {
				d.write(d.Posterior, bit, at*k+i, d.message)
			}
			if d.Extrinsic == nil {
				continue
			}
			for _, copied := range e.systematic[i] {
				e.less(e.row, bit, soft[copied.output*e.width:], copied.sign, 1)
				bit = e.row
			}
			e.less(e.row, bit, soft[(n+i)*e.width:], 1, e.scale)
			d.write(d.Extrinsic, e.row, at*k+i, d.message)
		}
	}
}

// A repeat is an output that equals an input, or with a sign of -1 its complement.
type repeat struct {
	output int
	sign   float32
}

// repeats lists, by input, the outputs that a configuration leaves out of Extrinsic.
func repeats(c *trellis.Code, config Config) [][]repeat {
	all := make([][]repeat, c.Inputs())
	for j := range c.Outputs() {
		if i, ok := c.Systematic(j); ok && config.Parallel {
			r := repeat{j, 1}
			if c.Inverted(j) {
				r.sign = -1
			}
			all[i] = append(all[i], r)
		}
	}
	return all
}

// checkNumbers reports NaN at an input, by its index plus what came earlier.
func checkNumbers(ops *lanes.Ops, name string, values []float32, earlier int64) error {
	if i := ops.FirstNaN(values); i >= 0 {
		return refuse.NaN("%s[%d]", name, earlier+int64(i))
	}
	return nil
}
