package decoders

import (
	"github.com/softflow-fec/softflow/blocks/siso"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/trellis"
)

type streamDecoder interface {
	siso.StreamDecoder
	Memory() int64
}

// streamSISO sets up a block around the decoder that newStream makes.
func streamSISO[Config any, S streamDecoder](s *graph.Setup, task siso.Task, config Config,
	newStream func(*trellis.Code, Config, int) (S, error),
) (graph.Maker, error) {
	stream, err := newStream(task.Code, config, task.Streams)
	if err != nil {
		return nil, err
	}
	s.Memory(stream.Memory())
	return func(*graph.Env) (graph.Block, error) {
		stream, err := newStream(task.Code, config, task.Streams)
		return task.StreamBlock(stream), err
	}, nil
}
