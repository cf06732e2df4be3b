package flows_test

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/runtime"
)

func reportRate(b *testing.B, bits int64) {
	b.ReportMetric(float64(bits)/b.Elapsed().Seconds()/1e6, "Mb/s")
}

func benchmarkSimulation(b *testing.B, stop graph.Stop, flow string, vars ...string) {
	var bits int64
	for b.Loop() {
		bits += flowtest.Run(b, flow, runtime.Options{Workers: 1, Stop: stop}, vars...).Counts[0].Bits
	}
	reportRate(b, bits)
}

// BenchmarkStreamSimulation counts only the bits after each job's start-up.
func BenchmarkStreamSimulation(b *testing.B) {
	benchmarkSimulation(b, graph.Stop{Time: 2 * time.Second}, "stream-turbo", "ebn0=1.5")
}

func BenchmarkEarlyStop(b *testing.B) {
	benchmarkSimulation(b, graph.Stop{Frames: 30_000}, "lte-turbo", "k=1024", "ebn0=1.4", "early_stop=on")
}

// A pieceReader gives at most so many bytes at a time.
type pieceReader struct {
	io.Reader
	size int
}

func (r pieceReader) Read(p []byte) (int, error) { return r.Reader.Read(p[:min(len(p), r.size)]) }

// BenchmarkLiveStream decodes the codeword of zeros at about 1.5 dB, which comes a
// period at a time, as in a datagram, or as from a file.
func BenchmarkLiveStream(b *testing.B) {
	const bits = 14 << 14
	random, values := rand.New(rand.NewPCG(1, 2)), make([]byte, 2*bits)
	for i := range values {
		values[i] = byte(int8(16 + 13.5*random.NormFloat64()))
	}
	for _, c := range []struct{ periods, values int }{{1, 28}, {1, 1024}, {1, 1 << 16}, {32, 1 << 16}} {
		b.Run(fmt.Sprintf("periods=%d/read=%d", c.periods, c.values), func(b *testing.B) {
			for b.Loop() {
				options := runtime.Options{Stdin: pieceReader{bytes.NewReader(values), c.values}, Stdout: io.Discard}
				flowtest.Run(b, "stream-decode", options, "in_format=s8", "gain=0.176", fmt.Sprint("periods=", c.periods))
			}
			reportRate(b, int64(b.N)*bits)
		})
	}
}
