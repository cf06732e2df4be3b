package bridge

import (
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/softflow-fec/softflow/graph"
)

// FromSlices returns an intake of a program's own elements: slices of numbers,
// cut anywhere, or an error that ends the run. The options say what they mean.
func FromSlices(env *graph.Env, source <-chan any, o Options, latency time.Duration) *Intake {
	o.Signal, o.Warn = env.Out[0], func(message string) { env.Log.Warn().Msg(message) }
	checker := NewChecker(o)
	in := &Intake{
		Latency: latency, Stop: env.Drain.Done(),
		End: func() error { return checker.Finish(io.EOF, 0) },
		Append: func(held []float32, element any) ([]float32, error) {
			all, err := appendElement(held, element, o)
			if err != nil {
				return held, err
			}
			n, err := checker.Check(all[len(held):])
			return all[:len(held)+n], err
		},
	}
	in.Open(env, source)
	return in
}

func appendElement(held []float32, element any, o Options) ([]float32, error) {
	s := o.Signal
	takesComplex := s.Complex || s.Kind == graph.LLRs
	switch e := element.(type) {
	case error:
		return nil, e
	case []float32:
		return append(held, e...), nil
	case []float64:
		return appendNumbers(held, e), nil
	case []int8:
		return appendNumbers(held, e), nil
	case []int16:
		return appendNumbers(held, e), nil
	case []byte:
		if s.Kind == graph.Bits || o.SoftBits > 0 {
			return appendNumbers(held, e), nil
		}
	case []uint16:
		if o.SoftBits > 0 {
			return appendNumbers(held, e), nil
		}
	case []complex64:
		if takesComplex {
			for _, v := range e {
				held = append(held, real(v), imag(v))
			}
			return held, nil
		}
	}
	types := "[]float32, []float64, []int8 or []int16"
	switch {
	case s.Kind == graph.Bits:
		types = "[]byte"
	case o.SoftBits > 0:
		types = "[]byte, []uint16, " + types
	case takesComplex:
		types = "[]complex64, " + types
	}
	return nil, fmt.Errorf("an element of type %T cannot give %v; send %s, or state a format for raw bytes", element, s, types)
}

func appendNumbers[T byte | int8 | int16 | uint16 | float64](held []float32, numbers []T) []float32 {
	held = slices.Grow(held, len(numbers))
	for _, v := range numbers {
		held = append(held, float32(v))
	}
	return held
}

// ToSlices returns an outflow whose elements are each a frame, or a piece of a
// stream, in new memory: []byte for bits, else []float32 or []complex64.
func ToSlices(env *graph.Env, sink chan<- any, gain float32) *Outflow {
	signal := env.In[0]
	signal.Faded = false
	out := &Outflow{ByFrame: true, Element: func(values []float32) any {
		if signal.Kind == graph.Bits {
			bits := make([]byte, len(values))
			ToBits(bits, values)
			return bits
		}
		for i := range values {
			values[i] *= gain
		}
		if !signal.Complex {
			return slices.Clone(values)
		}
		symbols := make([]complex64, len(values)/2)
		for i := range symbols {
			symbols[i] = complex(values[2*i], values[2*i+1])
		}
		return symbols
	}}
	out.Open(env, signal, sink)
	return out
}
