package meters

import (
	"errors"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
)

var errUnequal = errors.New("one of its streams ends before the other; they must be equally long")

// maxFill bounds the extra bits that a receiver decodes from the zeros with which a
// mapper pads a stream's last symbol: 7 bits, rounded to whole steps of a code.
const maxFill = 8

var stretchParam = graph.Param{
	Name: "stretch", Type: graph.Int, Default: "1000", Min: 1, Max: 1 << 26,
	Help: "positions of a stream that count as one frame",
}

func everyIterationParam(byDefault string) graph.Param {
	return graph.Param{
		Name: "every_iteration", Type: graph.Bool, Default: byDefault,
		Help: "report after each iteration of the loop of frames upstream",
	}
}

// A tally adds what it finds in some positions of the inputs to a reading.
type tally func(r *graph.Reading, in []*graph.Batch, from, to int)

// newMeter returns a Maker for a block that gives a reading for each batch of
// frames, or for each stretch of its streams. A probe's values are averaged over
// the positions.
func newMeter(s *graph.Setup, newTally func(*graph.Env) tally) graph.Maker {
	stretch := s.Int("stretch")
	return func(env *graph.Env) (graph.Block, error) {
		m := &meter{tally: newTally(env), length: env.In[0].Len}
		if env.In[0].Streams > 0 {
			m.length = stretch
		}
		if env.In[len(env.In)-1].Tag(shared.FilledTag.Name) != "" {
			m.spare = maxFill
		}
		return m, nil
	}
}

type meter struct {
	tally   tally
	length  int
	spare   int           // the positions by which another input may be longer than the first
	reading graph.Reading // its Bits are the positions so far
}

func (m *meter) Work(c *graph.Call) error {
	if c.Start {
		m.reading = graph.Reading{}
	}
	positions := c.In[0].Len
	for _, in := range c.In {
		if in.Len < positions || in.Len > positions+m.spare {
			return errUnequal
		}
	}
	for from := 0; from < positions; {
		to := min(positions, from+m.length-m.reading.Bits)
		m.tally(&m.reading, c.In, from, to)
		if m.reading.Bits += to - from; m.reading.Bits == m.length {
			m.emit(c)
		}
		from = to
	}
	if c.End && m.reading.Bits > 0 {
		m.emit(c)
	}
	return nil
}

func (m *meter) emit(c *graph.Call) {
	m.reading.Frames = c.Frames
	for lane := range m.reading.Values {
		m.reading.Values[lane] /= float64(m.reading.Bits)
	}
	c.Readings = append(c.Readings, m.reading)
	m.reading = graph.Reading{}
}
