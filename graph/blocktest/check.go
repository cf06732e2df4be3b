package blocktest

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/softflow-fec/softflow/graph"
)

// Check is [Block.Run], after which it runs new instances of the block under other
// conditions. It returns an error unless each gives the very same values:
//
//   - with stale values in the outputs, so the block sets every value;
//   - with each frame alone in its batch, or with 32 streams in other lanes, so no result
//     depends on a lane or a neighbour (not for a [graph.Spec.Random] block);
//   - with frames in tiles, if the block is a [graph.Tiler];
//   - with a stream in one piece and in short ones, so none depends on how it is cut;
//   - on an instance that has had the stream before, so it starts afresh at [graph.Call.Start].
//
// A check sees only what the data brings out, so give it several frames, or a stream that
// is longer than the block's memory.
func (b Block) Check(in Ports) (Result, error) {
	node, err := b.compile(in)
	if err != nil {
		return Result{}, err
	}
	want, err := b.run(node, in, conditions{})
	if err != nil {
		return want, err
	}
	for _, t := range trials(node) {
		got, err := b.run(node, in.mapped(t.before), t.conditions)
		if err == nil {
			err = resultsDiffer(want, Result{got.Out.mapped(t.after), got.Readings}, t.after == nil)
		}
		if err != nil {
			return want, fmt.Errorf("%s: %w", t.rule, err)
		}
	}
	return want, nil
}

// A trial is a run that must give what the plain one does.
type trial struct {
	rule string
	conditions
	before, after func(Data) Data // change each input and each output, unless they are nil
}

func trials(node *graph.Node) []trial {
	all := []trial{{rule: "it must set every value of its outputs, but with stale ones there", conditions: conditions{staleOutputs: true}}}
	lead := slices.IndexFunc(node.In, func(s graph.Signal) bool { return s.Kind != 0 })
	if lead < 0 {
		return all
	}
	streams := node.In[lead].Streams
	if streams == 0 && !node.Spec.Random {
		all = append(all, trial{rule: "a frame's result must not depend on its lane or its neighbours, but with each frame alone", conditions: conditions{alone: true}})
	}
	if streams == 0 && !slices.ContainsFunc(node.Out, func(s graph.Signal) bool { return s.Streams > 0 }) {
		all = append(all, trial{rule: "a Tiler's result must not depend on its tiles, but in short ones", conditions: conditions{tiles: true, staleOutputs: true}})
	}
	if streams == graph.Lanes && !node.Spec.Random && !slices.ContainsFunc(node.Out, func(s graph.Signal) bool { return s.Streams != streams }) {
		all = append(all, trial{rule: "a stream's result must not depend on its lane, but with the lanes reversed", before: reverseLanes, after: reverseLanes})
	}
	if streams > 0 {
		const cutting = "its result must not depend on how a stream is cut, but "
		all = append(all,
			trial{rule: cutting + "in one piece", before: func(d Data) Data { return d.recut(func(int) int { return math.MaxInt }) }},
			trial{rule: cutting + "in pieces of 1, 2, 3 and more positions", before: func(d Data) Data { return d.recut(func(i int) int { return i + 1 }) }},
			trial{rule: "it must start afresh at Call.Start, but given the stream a second time", conditions: conditions{again: true}})
	}
	return all
}

func (p Ports) mapped(f func(Data) Data) Ports {
	if f == nil {
		return p
	}
	mapped := Ports{}
	for name, data := range p {
		mapped[name] = f(data)
	}
	return mapped
}

// recut returns the same stream with size(i) positions in the ith piece after a break.
func (d Data) recut(size func(i int) int) Data {
	cut := Data{Signal: d.Signal}
	for i, part := range d.unbroken() {
		if i > 0 {
			cut.Breaks = append(cut.Breaks, len(cut.Rows))
		}
		values, gains := part.Floats(), slices.Concat(part.Gains...)
		for i := 0; len(values) > 0; i++ {
			n := min(size(i), len(values)/d.width())
			cut.Rows, values = append(cut.Rows, values[:n*d.width()]), values[n*d.width():]
			if n *= d.Signal.Streams; d.Signal.Faded {
				cut.Gains, gains = append(cut.Gains, gains[:n]), gains[n:]
			}
		}
	}
	return cut
}

func reverseLanes(d Data) Data {
	for _, pieces := range []*[][]float32{&d.Rows, &d.Gains} {
		*pieces = slices.Clone(*pieces)
		for i, piece := range *pieces {
			(*pieces)[i] = slices.Clone(piece)
			for row := range slices.Chunk((*pieces)[i], graph.Lanes) {
				slices.Reverse(row)
			}
		}
	}
	return d
}

// resultsDiffer describes the first difference between two results, however their streams
// are cut and their readings are grouped.
func resultsDiffer(want, got Result, withReadings bool) error {
	for _, name := range slices.Sorted(maps.Keys(want.Out)) {
		if err := dataDiffer(want.Out[name], got.Out[name]); err != nil {
			return fmt.Errorf("its output %s differs: %w", name, err)
		}
	}
	if !withReadings {
		return nil
	}
	return firstDifference("readings", measured(want.Readings), measured(got.Readings))
}

func dataDiffer(want, got Data) error {
	what := "frame"
	if want.Signal.Streams > 0 {
		whole := func(int) int { return math.MaxInt }
		want, got, what = want.recut(whole), got.recut(whole), "unbroken stream"
	}
	if len(got.Rows) != len(want.Rows) {
		return fmt.Errorf("it has %d %ss in place of %d", len(got.Rows), what, len(want.Rows))
	}
	for i := range want.Rows {
		err := firstDifference(fmt.Sprint(what, " ", i), want.Rows[i], got.Rows[i])
		if err == nil && want.Signal.Faded {
			err = firstDifference(fmt.Sprint("the gains of ", what, " ", i), want.Gains[i], got.Gains[i])
		}
		if err != nil {
			return err
		}
	}
	for name, a := range want.Attributes {
		if err := firstDifference("the attribute "+name, a.Values, got.Attributes[name].Values); err != nil {
			return err
		}
	}
	return nil
}

// measured lists the bits, the errors and the value of each frame that was read.
func measured(readings []graph.Reading) (values []float64) {
	for _, r := range readings {
		for l := range min(r.Frames, graph.Lanes) {
			values = append(values, float64(r.Bits), float64(r.Errors[l]), r.Values[l])
		}
	}
	return values
}

func firstDifference[T float32 | float64](what string, want, got []T) error {
	if len(got) != len(want) {
		return fmt.Errorf("%s: %d values in place of %d", what, len(got), len(want))
	}
	for i := range want {
		if !same(got[i], want[i]) {
			return fmt.Errorf("%s: value %d is %v in place of %v", what, i, got[i], want[i])
		}
	}
	return nil
}
