package lanes

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
)

// Each slice has capacity to spare, which a check by slicing would let through.
func TestMisuseIsNamed(t *testing.T) {
	f := func(n int) []float32 { return make([]float32, n, 1000) }
	q := func(n int) []int16 { return make([]int16, n, 1000) }
	w := func(n int) []uint32 { return make([]uint32, n, 1000) }
	testkit.EachISA(t, func(t *testing.T) {
		o, m, step, one := New(), NewArithmetic[int16](), new(Step), []Table{{Picks: 1}}
		for i, c := range []struct {
			want string
			call func()
		}{
			{"cannot make a slice of -1", func() { Make[int16](-1) }},
			{"batch has 33 values", func() { o.Transpose(f(33), f(33)) }},
			{"batch has 33 values", func() { o.Untranspose(f(33), f(33)) }},
			{"batch has 33 values", func() { o.Measure(step, f(33)) }},
			{"batch has 33 values", func() { o.Quantise(q(33), f(33), step) }},
			{"fixed has 63 elements; it must have at least 64", func() { o.Quantise(q(63), f(64), step) }},
			{"fixed has 63", func() { o.QuantiseTimes(q(63), step, f(64), 1) }},
			{"batch has 63", func() { o.Dequantise(f(63), q(64), step) }},
			{"bits has 1", func() { o.Decide(w(1), f(64)) }},
			{"bits has 1", func() { o.DecideFixed(w(1), q(64)) }},
			{"dst has 63", func() { o.Gather(f(63), f(32), []int32{0, 0}) }},
			{"dst has 63", func() { o.GatherFixed(q(63), q(32), []int32{0, 0}) }},
			{"dst has 1", func() { GatherNarrow(w(1), w(1), []int32{0, 0}) }},
			{"names row 2147483647", func() { o.Gather(f(32), f(32), []int32{math.MaxInt32}) }},
			{"names row 0, but src has only 0", func() { o.GatherFixed(q(32), nil, []int32{0}) }},
			{"index has 1", func() { o.Scatter(f(64), f(64), []int32{0}) }},
			{"names row 1, but dst has only 1", func() { o.Scatter(f(32), f(32), []int32{1}) }},
			{"names row 2147483647, but dst", func() { o.ScatterFixed(q(32), q(32), []int32{math.MaxInt32}) }},
			{"not 2 from row 1", func() { o.QuantiseTile(q(64), step, f(64), 1, 1) }},
			{"not 1 from row -1", func() { o.QuantiseTile(q(32), step, f(64), -1, 1) }},
			{"names row 1", func() { GatherNarrow(w(1), w(1), []int32{1}) }},
			{"b has 1", func() { o.CountDiffering(new([N]int32), w(2), w(1)) }},
			{"b has 1", func() { Equal(w(2), w(1)) }},
			{"batch has 33", func() { o.AtLeast(f(33), 1) }},
			{"fixed has 33", func() { o.AtLeastFixed(q(33), step, 1) }},
			{"dst has 63", func() { o.Lookup(f(63), N, w(2), 1, one) }},
			{"the width is 2", func() { o.Lookup(f(64), 2, w(2), 1, one) }},
			{"a group has 0 bits", func() { o.Lookup(f(64), N, w(2), 0, one) }},
			{"picks the bits 0b0;", func() { o.Lookup(f(64), N, w(2), 1, []Table{{}}) }},
			{"picks the bits 0b10;", func() { o.Lookup(f(64), N, w(2), 1, []Table{{Picks: 2}}) }},
			{"picks the bits 0b11111;", func() { o.Lookup(f(64), N, w(5), 5, []Table{{Picks: 31}}) }},
			{"dst has 4", func() { o.Scale(f(4), f(5), 1) }},
			{"dst has 63", func() { o.Fade(f(63), f(64), f(32), 1, N, 2) }},
			{"of the 63 values", func() { o.Fade(f(64), f(63), f(32), 1, N, 2) }},
			{"cannot each serve", func() { o.Fade(f(64), f(64), f(32), 1, N, math.MaxInt/16+1) }},
			{"gains has 33", func() { o.Fade(f(33), f(33), f(33), 1, N, 1) }},
			{"from 0 to 1", func() { o.ScaleFixed(q(32), q(32), nan) }},
			{"dst has 31", func() { o.ScaleFixed(q(31), q(32), 0.5) }},
			{"the table has 0 rows", func() { o.Translate(q(32), q(32), nil, nil) }},
			{"dst has 31", func() { o.Translate(q(31), q(32), []int32{0}, q(32)) }},
			{"names row 1,", func() { o.Translate(q(64), q(32), []int32{0, 1}, q(32)) }},
			{"names row -1,", func() { o.Translate(q(32), q(32), []int32{-1}, q(32)) }},
			{"a has 31 values", func() { m.Add(q(32), q(31), q(32)) }},
			{"b has 31", func() { m.MinSum(q(32), q(32), q(31)) }},
			{"dst has 31", func() { m.Abs(q(31), q(32)) }},
			{"bits has 1", func() { m.Select(q(64), q(64), q(64), w(1)) }},
		} {
			func() {
				defer func() {
					if got := fmt.Sprint(recover()); !strings.Contains(got, c.want) {
						t.Errorf("case %d: the panic is %q, want %q", i, got, c.want)
					}
				}()
				c.call()
			}()
		}
	})
}
