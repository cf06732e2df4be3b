package ends

import (
	"cmp"
	"errors"
	"slices"

	"github.com/reugn/go-streams"

	kit "github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/blocks/internal/format"
	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/blocks/internal/transport"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/bridge"
)

func (f family) write() graph.Spec {
	return graph.Spec{
		Type: "write",
		About: "Writes bits, symbols or LLRs to a file, a pipe or a socket.\n\n" +
			"An existing file is replaced only once there is data for it, or the input has ended well without any.",
		Inputs: []graph.Port{{Name: "in", Kind: shared.AnyKind, Help: "frames, or one stream"}},
		Params: slices.Concat(f.softParams(), []graph.Param{
			{Name: "attributes", Type: graph.Bool, Default: "off", Help: "stores the attributes of each frame with it, as records of version 2 do"},
			{Name: "attributes_path", Help: "a second place, as for path, that gets a line of attributes for each frame"},
			{Name: "attributes_format", Choices: []string{csvLines, jsonLines}, Help: "the form of those lines; by default json for .json, .jsonl and .ndjson, and else csv"},
		}),
		TakesStreams: true,
		Sequential:   true,
		Setup:        f.setUpWriter,
	}
}

func (f family) setUpWriter(s *graph.Setup) (graph.Maker, error) {
	e, err := f.newEnd(s, true)
	if err != nil {
		return nil, err
	}
	e.Signal, e.Gain = s.Input("in"), gain(s)
	e.Signal.Faded = e.Signal.Faded && e.Spec().Holds&kit.Gains != 0
	if e.Spec().Raw.Packed || e.Format == "" && e.Fallback == format.Packed {
		s.Align("in", 8)
	}
	s.Memory(bridge.Memory(e.Signal))
	stored := s.Bool("attributes")
	if stored {
		if err := cmp.Or(checkFrames(e.Signal), e.CheckAttributes()); err != nil {
			return nil, blame("attributes", err)
		}
		e.Attributes = e.Signal.Attributes()
	}
	if err := e.CheckWrite(); err != nil {
		return nil, blame("format", err)
	}
	lines, err := f.linesEnd(s, e.Signal)
	if err != nil {
		return nil, err
	}
	return func(env *graph.Env) (graph.Block, error) { return openWriter(env, e, stored, lines) }, bridge.CheckOutflow(e.Signal)
}

// writer waits for each batch to be written, so that a run which fails has put
// out all that came before.
type writer struct {
	outflow *bridge.Outflow
	// sink is nil for slices, and lines unless attributes_path is set.
	sink, lines *sink
	piece       kit.Piece
	attributes  []graph.Attribute // nil unless they are written
	rows        []float64         // their values, frame after frame
}

func openWriter(env *graph.Env, e end, stored bool, lines *end) (_ graph.Block, err error) {
	w := &writer{}
	if stored || lines != nil {
		// Only here does the signal have those that a feedback edge brings.
		if w.attributes = env.In[0].Attributes(); len(w.attributes) == 0 {
			return nil, errors.New("its frames have no attributes to write; crc_check and frame_sync give some, and so does a reader with position: on")
		}
	}
	if stored {
		e.Attributes = w.attributes
	}
	if err := w.openData(env, e); err != nil {
		return nil, err
	}
	if lines != nil {
		e := *lines
		e.Attributes = w.attributes
		if w.lines, err = openSink(env, e); err != nil {
			return nil, errors.Join(err, w.sink.abandon())
		}
	}
	return w, nil
}

func (w *writer) openData(env *graph.Env, e end) (err error) {
	if inlet, ok := env.Stdout.(streams.Inlet); ok && e.takesElements() {
		w.outflow = bridge.ToSlices(env, inlet.In(), e.Gain)
		return nil
	}
	if e.isStandard() && transport.IsTerminal(env.Stdout) {
		e.Format = cmp.Or(e.Format, format.Text)
	}
	e.Format = cmp.Or(e.Format, e.Fallback, format.Plain(e.Signal))
	if w.sink, err = openSink(env, e); err != nil {
		return err
	}
	w.outflow = &bridge.Outflow{Element: func(values []float32) any {
		w.piece.Values = values
		return &w.piece
	}}
	if e.place.Reconnect && !e.Spec().Records {
		w.outflow.Step = env.In[0].Period // so that a new reader's first value starts a period
	}
	w.outflow.Open(env, e.Signal, w.sink.In())
	return nil
}

func (w *writer) Work(c *graph.Call) error {
	w.rows = w.rows[:0]
	for lane := 0; lane < c.Frames && w.attributes != nil; lane++ {
		for _, a := range w.attributes {
			w.rows = append(w.rows, c.In[0].Attribute(a.Name)[lane])
		}
	}
	if err := w.writeData(c); err != nil || w.lines == nil || len(w.rows) == 0 {
		return err
	}
	w.piece = kit.Piece{Attributes: w.rows}
	select {
	case w.lines.In() <- &w.piece:
		return <-w.lines.written
	case <-w.lines.env.Context.Done():
		return w.lines.env.Context.Err()
	}
}

func (w *writer) writeData(c *graph.Call) error {
	if w.sink == nil {
		return w.outflow.Work(c)
	}
	if w.piece.Values, w.piece.Attributes = nil, nil; w.sink.Attributes != nil {
		w.piece.Attributes = w.rows
	}
	if c.Start && w.sink.Signal.Streams > 0 {
		w.piece.Start, w.piece.Position = true, c.Position
	}
	if err := w.outflow.Work(c); err != nil || w.piece.Values == nil {
		return err
	}
	err := <-w.sink.written
	w.piece.Start = false
	return err
}

func (w *writer) Close() error { return errors.Join(w.sink.close(), w.lines.close()) }
