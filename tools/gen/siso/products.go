package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

// products emits the kernel that multiplies out the weights of so many
// variables. It goes depth first, so that partial products stay in registers.
func (k kernels) products(variables int) {
	k.begin(fmt.Sprint("products", variables), "func(records []T, pitch, steps int, rows []int32)")
	record, table, bound := k.cursor("records", "pitch"), wide.Base("rows"), k.bound()
	wide.Loop(Load(Param("steps"), GP64()), 1, func() {
		column, parts := wide.Copy(record.Mem), GP64()
		MOVQ(U32(k.parts()), parts)
		wide.Loop(parts, 1, func() {
			named := func(i int) Mem { return column.Idx(entry(table, i), uint8(k.size)) }
			weights := make([][2]wide.Value, variables)
			for v := range weights {
				zero := named(v)
				weights[v] = [2]wide.Value{k.Read(zero, 1), k.Read(zero.Offset(k.rowBytes()), 1)}
			}
			var extend func(product wide.Value, v, label int)
			extend = func(product wide.Value, v, label int) {
				if v == variables {
					k.Store(product, named(variables+label))
					return
				}
				for bit, weight := range weights[v] {
					longer := k.Do(k.times, product, weight)
					bound(longer)
					extend(longer, v+1, label|bit<<v)
				}
			}
			for bit, weight := range weights[0] {
				extend(weight, 1, bit)
			}
			wide.Advance(k.Bytes, column)
		})
		advance(record)
	})
	vec.End()
}
