package ends

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/reugn/go-streams"

	"github.com/softflow-fec/softflow/blocks/internal/format"
	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/blocks/internal/transport"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/bridge"
)

var write = graph.Spec{
	Type: "write",
	About: "Writes bits, symbols or LLRs to a file, a pipe or a socket.\n\n" +
		"An existing file is replaced only once there is data for it, or the input has ended well without any.",
	Inputs:       []graph.Port{{Name: "in", Kind: shared.AnyKind, Help: "frames, or one stream"}},
	Params:       softParams,
	TakesStreams: true,
	Sequential:   true,
	Setup:        setUpWriter,
}

func setUpWriter(s *graph.Setup) (graph.Maker, error) {
	e, err := newEnd(s, s.Writes)
	if err != nil {
		return nil, err
	}
	e.Signal, e.Gain, e.Datagrams = s.Input("in"), gain(s), e.place.Scheme == transport.UDP
	if e.Format != format.Msgpack {
		e.Signal.Faded = false // no other format has a place for the gains
	} else {
		e.DatagramSize, e.place.Datagram = e.place.Datagram, transport.MaxDatagram
	}
	if e.place.Whole && (e.Format == format.Msgpack || e.Format == format.Npy || e.Format == format.Text) {
		return nil, &graph.ParamError{Param: "format", Err: fmt.Errorf("?whole fills the last datagram with zeros, which would spoil %s; choose a raw format such as f32", e.Format)}
	}
	if cmp.Or(e.Format, e.Fallback) == format.Packed {
		s.Align("in", 8)
	}
	s.Memory(bridge.Memory(e.Signal))
	if e.Format == format.SigMF && e.metadata == "" {
		return nil, &graph.ParamError{Param: "path", Err: errors.New("a SigMF archive can be read but not written; end the name with .sigmf-data")}
	}
	if err := e.CheckWrite(); err != nil {
		return nil, &graph.ParamError{Param: "format", Err: err}
	}
	return func(env *graph.Env) (graph.Block, error) { return openWriter(env, e) }, bridge.CheckOutflow(e.Signal)
}

// writer waits for each batch to be written, so that a run which fails has put
// out all that came before.
type writer struct {
	outflow bridge.Outflow
	sink    *sink
	piece   piece
}

func openWriter(env *graph.Env, e end) (graph.Block, error) {
	if inlet, ok := env.Stdout.(streams.Inlet); ok && e.takesElements() {
		return bridge.ToSlices(env, inlet.In(), e.Gain), nil
	}
	if e.place.Scheme == transport.Standard && transport.IsTerminal(env.Stdout) {
		e.Format = cmp.Or(e.Format, format.Text)
	}
	e.Format = cmp.Or(e.Format, e.Fallback, format.Plain(e.Signal))
	s, err := openSink(env, e)
	if err != nil {
		return nil, err
	}
	w := &writer{sink: s}
	w.outflow.Element = func(values []float32) any {
		w.piece.values = values
		return &w.piece
	}
	if e.place.Reconnect && e.Format != format.Msgpack {
		w.outflow.Step = env.In[0].Period // so that a new reader's first value starts a period
	}
	w.outflow.Open(env, e.Signal, s.In())
	return w, nil
}

func (w *writer) Work(c *graph.Call) error {
	if w.piece.values = nil; c.Start && w.sink.Signal.Streams > 0 {
		w.piece.broken, w.piece.position = true, c.Position
	}
	if err := w.outflow.Work(c); err != nil || w.piece.values == nil {
		return err
	}
	err := <-w.sink.written
	w.piece.broken = false
	return err
}

func (w *writer) Close() error {
	close(w.sink.In())
	w.sink.AwaitCompletion()
	return w.sink.err
}
