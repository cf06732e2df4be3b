// Command regroup generates the kernel of lanes/regroup, whose Go twin is moveValues.
package main

import . "github.com/softflow-fec/softflow/tools/gen/vec"

const partBytes, rowBytes = 16, 2 * Lanes

func main() {
	Main(func() {
		Kernel("kernelsFor.moveFixed", "func(dst, src []int16, sources [32]int16)", func() {
			dst, src, sources := Base("dst"), Base("src"), Row(Param("sources"), 2)
			// Bytes can be picked only within a part, so each part of src gives its share of a row.
			var picks []Value
			for at := 0; at < rowBytes; at += partBytes {
				within := Do(Xor, sources, Constant(uint8(at)))
				elsewhere := Compare(Greater8, within, Constant(uint8(partBytes-1)))
				picks = append(picks, Select(elsewhere, Constant(uint8(128)), within))
			}
			stays := Where(Compare(Greater8, Zeros(1), sources), sources)
			Loop(Len("src"), Lanes, func() {
				row := Do(And, stays, Row(dst, 2))
				for part, pick := range picks {
					row = Do(Or, row, Do(PickBytes, Broadcast(src.Offset(part*partBytes), partBytes), pick))
				}
				Store(row, dst)
				Advance(rowBytes, dst, src)
			})
		})
	})
}
