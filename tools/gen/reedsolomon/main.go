// Command reedsolomon generates the kernel of phy/reedsolomon, whose Go twin says what it does.
package main

import . "github.com/softflow-fec/softflow/tools/gen/vec"

// A row of nibbles and an element's tables both take 64 bytes.
const rowShift, rowBytes = 6, 64

func main() {
	Main(func() {
		Kernel("kernelsFor.accumulate", "func(sum *[64]byte, vector []uint16, strip [][64]byte, products *[256][64]byte)", accumulate)
	})
}

func accumulate() {
	vector, strip, products, vectors := Base("vector"), Base("strip"), Base("products"), rowBytes/ISA.Bytes
	sum := Zeros(vectors)
	Loop(Len("vector"), 1, func() {
		tables := products.Idx(Calc(IntShl, LoadInt(vector, Uint8), rowShift), 1)
		Update(Xor, sum, Do(PickBytes, Read(tables, vectors), Read(strip, vectors)))
		Advance(2, vector)
		Advance(rowBytes, strip)
	})
	Store(sum, Base("sum"))
}
