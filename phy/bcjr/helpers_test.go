package bcjr

import (
	"fmt"
	"math"

	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/phy/noise"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// everyKind has each arithmetic and each schedule, on and off the kernels.
var everyKind = []Config{
	{}, {Double: true}, {Algorithm: MaxLog}, {Algorithm: MaxLog, Double: true},
	{Algorithm: LogMAP}, {Algorithm: LogMAP, Double: true}, {Algorithm: FixedPoint}, {Algorithm: FixedPoint, Double: true},
	{Schedule: Sliding}, {Schedule: Sliding, Algorithm: MaxLog}, {Schedule: Sliding, Algorithm: FixedPoint},
	{Schedule: Forward}, {Schedule: Combined},
}

func kind(c Config) string { return fmt.Sprintf("%v,%v,double=%v", c.Algorithm, c.Schedule, c.Double) }

// send returns random messages and their codewords as ±1, end to end.
func send(t oracle.TB, frame *trellis.Frame, frames int) (messages []byte, symbols []float32) {
	t.Helper()
	k := frame.MessageBits()
	messages, codeword := make([]byte, frames*k), make([]byte, frame.CodeBits())
	noise.NewSource(1, 0).Bits(messages)
	for f := range frames {
		if err := frame.Encode(codeword, messages[f*k:][:k]); err != nil {
			t.Fatal(err)
		}
		for _, bit := range codeword {
			symbols = append(symbols, 1-2*float32(bit))
		}
	}
	return messages, symbols
}

// receive returns random messages and their LLRs after AWGN.
func receive(t oracle.TB, frame *trellis.Frame, frames int, ebn0 float64) (messages []byte, llrs []float32) {
	t.Helper()
	messages, llrs = send(t, frame, frames)
	variance := float64(frame.CodeBits()) / float64(2*frame.MessageBits()) / math.Pow(10, ebn0/10)
	noise.NewSource(2, 0).AddGaussian(llrs, llrs, float32(math.Sqrt(variance)))
	for i := range llrs {
		llrs[i] *= float32(2 / variance)
	}
	return messages, llrs
}

func bitErrors[T float](sent []byte, posterior []T) (errors int) {
	for i, llr := range posterior {
		if (llr <= 0) != (sent[i] == 1) {
			errors++
		}
	}
	return errors
}

func narrow(wide []float64) []float32 {
	llrs := make([]float32, len(wide))
	convert(llrs, wide)
	return llrs
}

func widen(llrs []float32) []float64 {
	wide := make([]float64, len(llrs))
	convert(wide, llrs)
	return wide
}

func decode32(t oracle.TB, frame *trellis.Frame, config Config, channel, prior []float32) trellis.LLRs[float32] {
	t.Helper()
	llrs := withOutputs(frame, channel, prior)
	if err := newDecoder(t, frame, config).Decode(&llrs); err != nil {
		t.Fatal(err)
	}
	return llrs
}

func withOutputs[T float](frame *trellis.Frame, channel, prior []T) trellis.LLRs[T] {
	k := len(channel) / frame.CodeBits() * frame.MessageBits()
	return trellis.LLRs[T]{
		Channel: channel, Prior: prior,
		Posterior: make([]T, k), Extrinsic: make([]T, k), CodeExtrinsic: make([]T, len(channel)),
	}
}

func decode64(t oracle.TB, frame *trellis.Frame, config Config, channel, prior []float64) trellis.LLRs[float64] {
	t.Helper()
	llrs := withOutputs(frame, channel, prior)
	if err := newDecoder(t, frame, config).Decode64(&llrs); err != nil {
		t.Fatal(err)
	}
	return llrs
}

func newDecoder(t oracle.TB, frame *trellis.Frame, config Config) *Decoder {
	t.Helper()
	decoder, err := NewDecoder(frame, config)
	if err != nil {
		t.Fatal(err)
	}
	return decoder
}

// distance returns the largest difference between outputs, or NaN.
func distance[T float](a, b trellis.LLRs[T]) (worst float64) {
	for port, values := range outputs(&a) {
		for i, v := range values {
			worst = max(worst, math.Abs(float64(v-outputs(&b)[port][i])))
		}
	}
	return worst
}
