package flowtest

import (
	"io"
	"slices"

	"github.com/softflow-fec/softflow/graph"
)

// Data is what crosses an edge, as plain numbers; a bit is 0 or 1.
type Data struct {
	Signal graph.Signal
	// Rows are the frames, or the pieces of a stream. A piece of 32 streams is
	// laid out as in a [graph.Batch].
	Rows [][]float32
}

// Frames returns data of rate 1 whose frames are the rows.
func Frames[T byte | float32 | float64](kind graph.Kind, rows ...[]T) Data {
	d := Data{Signal: graph.Signal{Kind: kind, Len: len(rows[0]), Rate: 1}}
	for _, row := range rows {
		floats := make([]float32, len(row))
		for i, v := range row {
			floats[i] = float32(v)
		}
		d.Rows = append(d.Rows, floats)
	}
	return d
}

// Stream returns one stream of rate 1 that arrives in the given pieces.
func Stream[T byte | float32 | float64](kind graph.Kind, pieces ...[]T) Data {
	d := Frames(kind, pieces...)
	d.Signal.Len, d.Signal.Streams = 0, 1
	return d
}

// Floats returns all the rows end to end.
func (d Data) Floats() []float32 { return slices.Concat(d.Rows...) }

// Bits is Floats for bits.
func (d Data) Bits() []byte {
	var bits []byte
	for _, v := range d.Floats() {
		bits = append(bits, byte(v))
	}
	return bits
}

// Feed returns the type of a sequential source that gives the data, then ends.
func Feed(typ string, data Data) graph.Spec {
	signal := data.Signal
	var maker graph.Maker = func(*graph.Env) (graph.Block, error) {
		rows := data.Rows
		return graph.Func(func(c *graph.Call) error {
			if len(rows) == 0 {
				return io.EOF
			}
			out := c.Out[0]
			if signal.Streams > 0 {
				out.Resize(len(rows[0]) / signal.Lanes() / components(signal))
				for i, v := range rows[0] {
					set(out, signal.Lanes(), i/signal.Lanes(), i%signal.Lanes(), v)
				}
				rows = rows[1:]
				return nil
			}
			clear(out.Floats)
			c.Frames = min(c.Frames, len(rows))
			for lane, row := range rows[:c.Frames] {
				for i, v := range row {
					set(out, graph.Lanes, i, lane, v)
				}
			}
			rows = rows[c.Frames:]
			return nil
		}), nil
	}
	return graph.Spec{
		Type: typ, Sequential: true, Outputs: []graph.Port{{Name: "out", Kind: signal.Kind}},
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			s.SetOutput("out", signal)
			return maker, nil
		},
	}
}

// Capture returns the type of a sequential sink that appends to *into.
func Capture(typ string, into *Data) graph.Spec {
	var maker graph.Maker = func(env *graph.Env) (graph.Block, error) {
		signal := env.In[0]
		into.Signal = signal
		return graph.Func(func(c *graph.Call) error {
			in, width := c.In[0], signal.Lanes()
			values := in.Len * components(signal)
			if signal.Streams > 0 {
				row := make([]float32, values*width)
				for i := range row {
					row[i] = get(in, width, i/width, i%width)
				}
				into.Rows = append(into.Rows, row)
				return nil
			}
			for lane := range c.Frames {
				row := make([]float32, values)
				for i := range row {
					row[i] = get(in, width, i, lane)
				}
				into.Rows = append(into.Rows, row)
			}
			return nil
		}), nil
	}
	return graph.Spec{
		Type: typ, Sequential: true, TakesStreams: true,
		Inputs: []graph.Port{{Name: "in", Kind: graph.Bits | graph.Symbols | graph.LLRs}},
		Setup:  func(*graph.Setup) (graph.Maker, error) { return maker, nil },
	}
}

func components(s graph.Signal) int {
	if s.Complex {
		return 2
	}
	return 1
}

func set(b *graph.Batch, width, row, lane int, v float32) {
	if b.Bits != nil {
		b.Bits[row] = b.Bits[row]&(1<<lane-1) | uint32(v)<<lane
	} else {
		b.Floats[row*width+lane] = v
	}
}

func get(b *graph.Batch, width, row, lane int) float32 {
	if b.Bits != nil {
		return float32(b.Bits[row] >> lane & 1)
	}
	return b.Floats[row*width+lane]
}
