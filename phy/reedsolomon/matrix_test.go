package reedsolomon

import (
	"math/rand/v2"
	"testing"

	"github.com/softflow-fec/softflow/internal/isa"
)

func TestKernelsEqualTheirTwin(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	products, strip, vector := new([256]row), make([]row, 255), make([]element, 255)
	for j := range len(row{}) {
		for x := range products {
			products[x][j] = byte(random.Uint32())
		}
		for i := range strip {
			strip[i][j], vector[i] = byte(random.IntN(16)), element(random.IntN(256))
		}
	}
	for _, level := range isa.Available() {
		for _, n := range []int{0, 1, 2, 33, 255} {
			got, want := row{1}, row{2}
			kernelsFor[level].accumulate(&got, vector[:n], strip[:n], products)
			if accumulate(&want, vector[:n], strip[:n], products); got != want {
				t.Errorf("%v, %d rows: got %x, want %x", level, n, got, want)
			}
		}
	}
}
