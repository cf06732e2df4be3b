package bcjr

import (
	"math"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/noise"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// randomLLRs returns whole numbers that end at a page which cannot be touched.
func randomLLRs[T int16 | float32](t *testing.T, key uint64, n int, deviation float32) []T {
	t.Helper()
	gaussian, llrs := make([]float32, n), testkit.Fenced[T](t, n)
	noise.NewSource(key, 0).AddGaussian(gaussian, gaussian, deviation)
	for i, v := range gaussian {
		llrs[i] = T(int(v))
	}
	return llrs
}

// randomRows returns random inputs and fenced outputs, of k and n rows of a width.
func randomRows[T int16 | float32](t *testing.T, k, n, width int, deviation float32) trellis.LLRs[T] {
	t.Helper()
	return trellis.LLRs[T]{
		Channel: randomLLRs[T](t, 1, n*width, deviation), Prior: randomLLRs[T](t, 2, k*width, deviation),
		Posterior: testkit.Fenced[T](t, k*width), Extrinsic: testkit.Fenced[T](t, k*width), CodeExtrinsic: testkit.Fenced[T](t, n*width),
	}
}

func randomBatch[T int16 | float32](t *testing.T, frame *trellis.Frame, deviation float32) trellis.LLRs[T] {
	t.Helper()
	return randomRows[T](t, frame.MessageBits(), frame.CodeBits(), lanes.N, deviation)
}

func column[T int16 | float32](batch []T, lane, width int) (wide []float64) {
	for _, v := range testkit.Column(batch, lane, width) {
		wide = append(wide, float64(v))
	}
	return wide
}

func checkClose(t *testing.T, got, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Fatalf("got %v, want %v", got, want)
	}
}

func TestBatchDecoderEqualsEnumeration(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		for _, code := range []string{"lte", "7,5", "23,35,0;0,5,13"} {
			frame := oracle.Frame(code, 8, trellis.Zero)
			floats, fixed := randomBatch[float32](t, frame, 2), randomBatch[int16](t, frame, lanes.Typical)
			if err := testkit.Must(NewBatchDecoder[float32](frame, Config{})).Decode(&floats); err != nil {
				t.Fatal(err)
			}
			if err := testkit.Must(NewBatchDecoder[int16](frame, Config{Algorithm: MaxLog})).Decode(&fixed); err != nil {
				t.Fatal(err)
			}
			for l := range lanes.N {
				exact := oracle.Enumerate(t, frame, column(floats.Channel, l, lanes.N), column(floats.Prior, l, lanes.N)).Exact
				checkClose(t, column(floats.Posterior, l, lanes.N), exact.Message, 1e-4)
				maxLog := oracle.Enumerate(t, frame, column(fixed.Channel, l, lanes.N), column(fixed.Prior, l, lanes.N)).MaxLog
				checkClose(t, column(fixed.Posterior, l, lanes.N), maxLog.Message, 1e-9)
			}
		}
	})
}

func TestAPermutedPriorEqualsAnInterleavedOne(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		frame, config := oracle.Frame("lte", 200, trellis.Zero), Config{Algorithm: MaxLog, Parallel: true}
		order := make([]int32, 200)
		for i := range order {
			order[i] = int32(i * 37 % 200)
		}
		decoder := testkit.Must(NewBatchDecoder[int16](frame, config))
		for _, wrong := range [][]int32{nil, order[1:], append([]int32{200}, order[1:]...), append([]int32{-1}, order[1:]...)} {
			if decoder.PermutePrior(wrong) {
				t.Fatalf("it took the order %v", wrong)
			}
		}
		if !decoder.PermutePrior(order) {
			t.Skip("these kernels do not permute")
		}
		got, want := randomBatch[int16](t, frame, lanes.Typical), randomBatch[int16](t, frame, lanes.Typical)
		lanes.New().GatherFixed(want.Prior, got.Prior, order)
		clear(order)
		testkit.Refused(t, decoder.Decode(&got), "CodeExtrinsic")
		got.CodeExtrinsic = nil
		if err := testkit.Must(NewBatchDecoder[int16](frame, config)).Decode(&want); err != nil {
			t.Fatal(err)
		}
		if err := decoder.Decode(&got); err != nil || !slices.Equal(got.Extrinsic, want.Extrinsic) || !slices.Equal(got.Posterior, want.Posterior) {
			t.Errorf("the outputs differ; %v", err)
		}
	})
}

func TestUncheckedNaNStaysInItsLane(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		for _, code := range []string{"lte", "1,35/23", "171,133"} {
			frame := oracle.Frame(code, 100, trellis.Zero)
			decoder := testkit.Must(NewBatchDecoder[float32](frame, Config{}))
			got, want := randomBatch[float32](t, frame, 2), randomBatch[float32](t, frame, 2)
			got.Channel[50*lanes.N+3] = float32(math.NaN())
			testkit.Refused(t, decoder.Decode(&got), "Channel[1603] is NaN")
			if err := decoder.DecodeUnchecked(&got); err != nil {
				t.Fatal(err)
			}
			if allocations := testing.AllocsPerRun(1, func() { _ = decoder.Decode(&want) }); allocations > 0 {
				t.Errorf("%v allocations", allocations)
			}
			for i, llr := range want.Posterior {
				if math.IsNaN(float64(llr)) || i%lanes.N != 3 && got.Posterior[i] != llr {
					t.Fatalf("%s: Posterior[%d] is %v beside NaN, and %v in the next call", code, i, got.Posterior[i], llr)
				}
			}
		}
	})
}

func TestBatchDecoderRefuses(t *testing.T) {
	frame := oracle.Frame("7,5", 8, trellis.Zero)
	for hint, config := range map[string]Config{
		"does not take batches of float32": {Algorithm: MaxLog}, "use NewDecoder": {Algorithm: LogMAP, TableSize: 1000},
		"without Double": {Double: true}, "full or sliding": {Schedule: Forward}, "scale": {Scale: 2},
	} {
		_, err := NewBatchDecoder[float32](frame, config)
		testkit.Refused(t, err, hint)
	}
	_, err := NewBatchDecoder[int16](frame, Config{})
	testkit.Refused(t, err, "does not take batches of int16")
	_, err = NewBatchDecoder[float32](nil, Config{})
	testkit.Refused(t, err, "trellis.Code.Frame")

	decoder, llrs := testkit.Must(NewBatchDecoder[float32](frame, Config{})), randomBatch[float32](t, frame, 2)
	testkit.Refused(t, decoder.Decode(nil), "LLRs are nil")
	testkit.Refused(t, new(BatchDecoder[float32]).Decode(&llrs), "NewBatchDecoder")
	testkit.Refused(t, decoder.Decode(&trellis.LLRs[float32]{Channel: llrs.Channel, Posterior: llrs.Posterior[1:]}), "Posterior has 255")
	testkit.Refused(t, decoder.Decode(&trellis.LLRs[float32]{Channel: llrs.Channel, CodeExtrinsic: llrs.Channel}), "overlaps")
}
