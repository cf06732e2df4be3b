package graph_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/softflow-fec/softflow/graph"
	"golang.org/x/text/encoding/unicode"
)

// outline lists the nodes in order; * marks those in a loop, and # an output in fixed point.
func outline(plan *graph.Plan) string {
	var names []string
	for _, n := range plan.View().Nodes {
		name := n.Name
		if n.Loop != nil {
			name += "*"
		}
		if len(n.Out) > 0 && n.Out[0].Fixed {
			name += "#"
		}
		names = append(names, name)
	}
	return strings.Join(names, " ")
}

func TestPlans(t *testing.T) {
	for want, source := range map[string]string{
		"src split dec1* dec2* back* out":                                               turbo,
		"src split dec1* dec2* back* check* out":                                        edited(t, "stop: off", "stop: on"),
		"src split dec1* dec2* back* out*":                                              edited(t, "type: sink", "type: watch"),
		"src src.out# split# dec1*# dec2*# dec2.posterior back*# out":                   edited(t, "algorithm: map", "algorithm: max-log"),
		"src split split.out# dec1*# dec1.extrinsic* dec2* dec2.extrinsic*# back*# out": edited(t, "algorithm: $algorithm", "algorithm: max-log"),
	} {
		if got := outline(mustCompile(t, source)); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestLengthsTravelUpstream(t *testing.T) {
	plan := mustCompile(t, edited(t, "k: 8", "k: 0", "split: {type: pass}", "split: {type: halve, code: x, gives: 50}"))
	if source, decoder := plan.View().Nodes[0].Out[0], plan.View().Nodes[2].In[1]; source.Len != 100 || decoder.Len != 50 {
		t.Errorf("the source gives %v and the prior is %v", source, decoder)
	}
}

func TestKeysFollowTheRandomBlocks(t *testing.T) {
	key := func(name, value string) uint64 {
		return mustCompile(t, turbo, graph.Var{Name: name, Value: value}).View().Nodes[0].Key
	}
	if key("snr", "0.5") != key("snr", "1/2 dB") || key("algorithm", "map") != key("algorithm", "max-log") {
		t.Error("the same point has two keys")
	}
	if key("snr", "0.5") == key("snr", "0.6") {
		t.Error("two points have one key")
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(turbo)
	if err != nil {
		t.Fatal(err)
	}
	describe := func(plan *graph.Plan) string {
		return fmt.Sprint(outline(plan), plan.View().Nodes[0].Key, plan.View().Nodes[0].Out, plan.View().Loops[0].Iterations)
	}
	want := describe(mustCompile(t, turbo))
	for name, source := range map[string]string{
		"CRLF":            strings.ReplaceAll(turbo, "\n", "\r\n"),
		"byte-order mark": "\ufeff" + turbo,
		"UTF-16":          utf16,
		"no-break spaces": strings.ReplaceAll(turbo, "  ", "\u00a0\u00a0"),
		"arrows":          strings.ReplaceAll(turbo, " -> ", "→"),
		"letter case":     edited(t, "algorithm: map", "algorithm: MAP", "type: siso", "type: SISO", "stop: off", "stop: Off"),
		"numbers":         edited(t, "k: 8", "k: 0.8e1", "snr: 1", "snr: 2/2 dB", "iterations: 4", `iterations: "4"`),
	} {
		if got := describe(mustCompile(t, source)); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestPoints(t *testing.T) {
	flow, err := graph.Parse("f.yaml", []byte(turbo))
	if err != nil {
		t.Fatal(err)
	}
	if want := (graph.Stop{Errors: 100, Frames: 1e6, Time: 2 * time.Minute}); flow.Stop != want {
		t.Errorf("it stops at %+v", flow.Stop)
	}
	list := func(pinned graph.Vars, axes ...graph.Axis) (got []string) {
		points, err := flow.Points(pinned, axes)
		if err != nil {
			return []string{err.Error()}
		}
		for _, point := range points {
			got = append(got, point[0].Value+"@"+point[1].Value)
		}
		return got
	}
	k := graph.Axis{Var: "k", Values: []string{"2", "4"}}
	for want, got := range map[string][]string{
		"8@0 8@0.1 8@0.2 8@0.3": list(nil),
		"8@7":                   list(graph.Vars{{Name: "snr", Value: "7"}}),
		"2@0 2@0.1 2@0.2 2@0.3 4@0 4@0.1 4@0.2 4@0.3":               list(nil, k),
		"f.yaml: sweep: k is already pinned or swept; give it once": list(graph.Vars{{Name: "k", Value: "7"}}, k),
	} {
		if strings.Join(got, " ") != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestParseAxis(t *testing.T) {
	for text, want := range map[string][]string{
		"-0.2:0.1:0.1":    {"-0.2", "-0.1", "0", "0.1"},
		"3:-1:1":          {"3", "2", "1"},
		"map, max-log":    {"map", "max-log"},
		"5,7|171,133":     {"5,7", "171,133"},
		"s-random:12,qpp": {"s-random:12", "qpp"},
		"0:1":             nil,
		"0:0,5:1":         nil,
		"0,5,1,5":         nil,
		"1,,2":            nil,
	} {
		if axis, err := graph.ParseAxis("x", text); !slices.Equal(axis.Values, want) || (err != nil) != (want == nil) {
			t.Errorf("%q gives %q, %v", text, axis.Values, err)
		}
	}
}

func TestALoopThatOnlyFeedsATestKeepsItsOwn(t *testing.T) {
	plan := mustCompile(t, `version: 1
blocks: {src: source, inner: siso, settled: test, outer: siso, check: test, out: sink}
edges: [src -> inner, inner.posterior -> settled, inner.posterior -> check.also, src -> outer, outer.posterior -> check, outer.posterior -> out]
feedback:
  - {edge: inner.extrinsic -> inner.prior, iterations: 2, until: settled}
  - {edge: outer.extrinsic -> outer.prior, iterations: 2, until: check}`)
	if got, want := outline(plan), "src inner* settled* outer* check* out"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
