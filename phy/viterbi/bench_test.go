package viterbi_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/phy/viterbi"
)

const benchSigma = 0.63 // 4 dB at rate 1/2

func measure(b *testing.B, bits int, work func()) {
	b.Helper()
	for b.Loop() {
		work()
	}
	b.ReportMetric(float64(bits)*float64(b.N)/b.Elapsed().Seconds()/1e6, "Mb/s")
}

func benchBatch(b *testing.B, f *trellis.Frame) {
	b.Helper()
	_, batch := batchOf(rand.New(rand.NewPCG(1, 1)), f, benchSigma)
	d, words := testkit.Must(viterbi.NewBatchDecoder(f)), make([]uint32, f.MessageBits())
	measure(b, lanes.N*len(words), func() { testkit.Must(0, d.Decode(words, batch)) })
}

// Codes with the same number of states follow one another, a preset first.
func BenchmarkBatch(b *testing.B) {
	for _, code := range []string{"ccsds", "155,117", "171,132", "1,171/133", "17,6,15;7,13,14", "lte", "gsm", "umts-1/2", "7,5"} {
		b.Run(code, func(b *testing.B) { benchBatch(b, oracle.Frame(code, 1024, trellis.Zero)) })
	}
}

func BenchmarkTailBiting(b *testing.B) {
	for _, bits := range []int{40, 1024} {
		b.Run(fmt.Sprint(bits), func(b *testing.B) { benchBatch(b, oracle.Frame("lte-conv", bits, trellis.TailBiting)) })
	}
}

func BenchmarkFrame(b *testing.B) {
	for _, bits := range []int{200, 600, 6000, 60000} {
		b.Run(fmt.Sprint(bits), func(b *testing.B) {
			f := oracle.Frame("ccsds", bits, trellis.Zero)
			message, llrs := transmit(rand.New(rand.NewPCG(1, 1)), f, benchSigma)
			d := testkit.Must(viterbi.NewDecoder(f))
			measure(b, bits, func() { testkit.Must(0, d.Decode(message, llrs)) })
		})
	}
}

func BenchmarkStream(b *testing.B) {
	f := oracle.Frame("ccsds", 1<<18, trellis.Open)
	bits, llrs := transmit(rand.New(rand.NewPCG(1, 1)), f, benchSigma)
	for _, size := range []int{1024, 4096, 16384, 65536} {
		b.Run(fmt.Sprint("pieces of ", size), func(b *testing.B) {
			s := newStream(f)
			measure(b, len(bits), func() {
				for piece := range slices.Chunk(llrs, size) {
					testkit.Must(s.Decode(bits[:0], piece))
				}
			})
		})
	}
}
